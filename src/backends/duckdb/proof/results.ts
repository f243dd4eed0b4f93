// Computes the whole result of a query on DuckDB, and gives it to some SQL that sums it up.
import { columnName } from '../../../codegen/duckdb/rows-sql.js';
import type { Context } from '../../../pool/context.js';
import type { Dialect } from '../../../query/dialect.js';
import type { Relation } from '../../../query/relation.js';
import {
  listRelations,
  mapChildren,
  mapSubqueries,
  memoised,
  outputIds,
  outputOf,
} from '../../../query/walk.js';
import type { LocalBackend } from '../../local.js';
import { Database } from '../database.js';
import { Evaluator } from '../evaluator.js';
import { mayRetry, sparkFailureOf } from '../failures.js';
import { KeptRows } from '../kept-rows.js';
import { duckPath } from '../parquet-groups.js';
import { QueryFacts } from '../query-facts.js';
import { TableScans } from '../table-scans.js';
import { JoinLimit } from './join-limit.js';

export interface ResultWork {
  readonly files: LocalBackend;
  /** Planned. They tell which tables and columns will be read. */
  readonly roots: readonly Relation[];
  readonly memoryBytes: number;
  readonly context: Context;
}

/** A SELECT, and its columns in the order of the query's. */
export interface ResultSql {
  readonly sql: string;
  readonly columns: readonly string[];
}

/** The result does not depend on which task holds a row, so that is not followed. */
const withoutTasks: (node: Relation) => Relation = memoised((node) =>
  node.kind === 'exchange' || node.kind === 'group limit'
    ? withoutTasks(node.child)
    : mapSubqueries(mapChildren(node, withoutTasks), withoutTasks),
);

function columnsRead(roots: readonly Relation[]): Map<string, Set<string>> {
  const columns = new Map<string, Set<string>>();
  for (const node of roots.flatMap((root) => listRelations(root))) {
    if (node.kind !== 'scan') continue;
    const known = columns.get(node.table.name) ?? [];
    columns.set(node.table.name, new Set([...known, ...node.output.map(({ name }) => name)]));
  }
  return columns;
}

export class Results {
  private readonly scans: TableScans;
  private readonly kept: KeptRows;
  private evaluator!: Evaluator;

  private constructor(
    readonly database: Database,
    { files, context }: ResultWork,
    columns: ReadonlyMap<string, ReadonlySet<string>>,
  ) {
    this.kept = new KeptRows(database);
    this.scans = new TableScans({
      files,
      database,
      context,
      neededColumns: ({ name }) => columns.get(name)!,
      listValues: async (rows, { id }) =>
        (await database.numbers((await this.evaluator.rows(rows, new Set([id]))).sql)).flat(),
    });
  }

  static async open(work: ResultWork): Promise<Results> {
    const columns = columnsRead(work.roots);
    const files = [...columns.keys()].flatMap((name) => work.files.dataset(name).files);
    const readablePaths = new Set(files.flatMap((file) => duckPath(file) ?? []));
    const options = { memoryBytes: work.memoryBytes, readablePaths };
    return new Results(await Database.open(options, work.context), work, columns);
  }

  /** An error may be due to DuckDB's order of evaluation, or to its reader. Both are ruled out. */
  async use<T>(
    plan: Relation,
    dialect: Dialect,
    work: (result: ResultSql) => Promise<T>,
  ): Promise<T> {
    const { database, scans, kept } = this;
    const root = withoutTasks(plan);
    const facts = new QueryFacts(() => 1);
    const parts = { dialect, database, scans, kept, facts, tasksOf: async () => [0] };
    const evaluator = (this.evaluator = new Evaluator(parts));
    for (;;) {
      try {
        await new JoinLimit(database, evaluator).check(root);
        const { sql } = await evaluator.rows(root, outputIds(root));
        return await work({ sql, columns: outputOf(root).map(({ id }) => columnName(id)) });
      } catch (error) {
        if (!mayRetry(error)) throw error;
        if (!evaluator.isInOrder) evaluator.isInOrder = true;
        else if (scans.hasReadDirectly && !sparkFailureOf(error as Error))
          scans.stopReadingDirectly();
        else throw error;
      }
    }
  }
}
