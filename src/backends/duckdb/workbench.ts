// The parts that evaluate one query, put together.
import { dealingOf, SLOT } from '../../codegen/duckdb/needs.js';
import { selectFrom, WEIGHT } from '../../codegen/duckdb/rows-sql.js';
import type { QueryShuffle } from '../../planner/planned-query.js';
import type { Context } from '../../pool/context.js';
import { dialectOf } from '../../query/dialect.js';
import type { Attribute, Relation, RelationOf } from '../../query/relation.js';
import { childrenOf, listRelations } from '../../query/walk.js';
import { sum } from '../../spark/statistics.js';
import type { LocalBackend } from '../local.js';
import { Database } from './database.js';
import { Demand } from './demand.js';
import { Evaluator } from './evaluator.js';
import { plainSize, type ExchangeSize } from './exchange-size.js';
import { asFileScan } from './file-scan.js';
import { KeptRows } from './kept-rows.js';
import { duckPath } from './parquet-groups.js';
import type { QueryFacts } from './query-facts.js';
import { RowWidths } from './row-widths.js';
import { TableScans } from './table-scans.js';
import { TaskLayouts } from './task-layout.js';

export interface QueryWork {
  readonly files: LocalBackend;
  readonly facts: QueryFacts;
  readonly shuffles: readonly QueryShuffle[];
  /** DuckDB is allowed to read the files of these relations' tables. */
  readonly roots: readonly Relation[];
  readonly memoryBytes: number;
  readonly context: Context;
}

function readablePaths({ roots, files }: QueryWork): Set<string> {
  const scans = roots.flatMap((root) => listRelations(root)).filter((node) => node.kind === 'scan');
  const names = [...new Set(scans.map(({ table }) => table.name))];
  const all = names.flatMap((name) => files.dataset(name).files);
  return new Set(all.flatMap((file) => duckPath(file) ?? []));
}

export class Workbench {
  readonly demand: Demand;
  readonly kept: KeptRows;
  readonly scans: TableScans;
  readonly layouts: TaskLayouts;
  readonly evaluator: Evaluator;
  readonly widths: RowWidths;
  readonly facts: QueryFacts;

  private constructor(
    readonly database: Database,
    { files, facts, shuffles, context }: QueryWork,
  ) {
    this.facts = facts;
    this.demand = new Demand(shuffles);
    this.kept = new KeptRows(database);
    this.scans = new TableScans({
      files,
      database,
      context,
      neededColumns: (table) => this.demand.columnsOf(table),
      listValues: (rows, column) => this.listValues(rows, column),
    });
    this.layouts = new TaskLayouts(files.cluster, {
      scan: (scan) => this.scans.scanned(scan),
      exchange: (node) => this.exchangeSize(node),
    });
    this.evaluator = new Evaluator({
      dialect: dialectOf(files.cluster),
      database,
      scans: this.scans,
      kept: this.kept,
      facts,
      tasksOf: async (node) => (await this.layouts.of(node)).tasks,
    });
    this.widths = new RowWidths(files, database, this.evaluator);
  }

  static async open(work: QueryWork): Promise<Workbench> {
    const options = { memoryBytes: work.memoryBytes, readablePaths: readablePaths(work) };
    return new Workbench(await Database.open(options, work.context), work);
  }

  /** A bound on its rows, from the footers and the shuffles so far. */
  async mostRows(node: Relation): Promise<number> {
    if (node.kind === 'generate') return Infinity;
    if (node.kind === 'join') return this.facts.joinSize(node)?.outputRows ?? Infinity;
    if (this.facts.exchanges.has(node))
      return sum(this.facts.exchanges.get(node)!.partitions.map(({ rows }) => rows));
    if (asFileScan(node) || childrenOf(node).length === 0)
      return sum((await this.layouts.of(node)).input.mapTasks.map(({ rows }) => rows));
    let rows = 0;
    for (const child of childrenOf(node)) rows += await this.mostRows(child);
    return node.kind === 'expand' ? rows * node.projections.length : rows;
  }

  private async listValues(rows: Relation, { id }: Attribute): Promise<number[]> {
    const { sql } = await this.evaluator.rows(rows, new Set([id]));
    return (await this.database.numbers(sql)).flat();
  }

  /** An exchange that is no shuffle of the report, such as a sort's, is counted here. */
  private async exchangeSize(node: RelationOf<'exchange'>): Promise<ExchangeSize> {
    const { exchanges } = this.facts;
    if (exchanges.has(node)) return exchanges.get(node)!;
    const by = dealingOf(node);
    const rows = new Array<number>(by.kind === 'single' ? 1 : by.count).fill(0);
    const needs = new Set([SLOT]);
    const source = selectFrom(await this.evaluator.rows(node, needs), needs);
    const count = source.isWeighted ? `sum(${WEIGHT})` : 'count(*)';
    const sql = `SELECT slot, ${count} FROM (${source.sql}) GROUP BY slot`;
    for (const [slot, own] of await this.database.numbers(sql)) rows[slot!] = own!;
    const { shuffleBytes } = await this.widths.of(node.child);
    const bytes = rows.map((own) => own * shuffleBytes);
    const size = plainSize(rows, bytes, this.facts.scaleBelow(node));
    exchanges.set(node, size);
    return size;
  }
}
