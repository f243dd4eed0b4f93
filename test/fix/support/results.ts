// A query's whole result on DuckDB, compared row by row here, apart from the proof that `fix` gives.
import type { QueryVersion } from '../../../src/api/query/open-query.js';
import { QueryFacts } from '../../../src/backends/duckdb/query-facts.js';
import { Workbench } from '../../../src/backends/duckdb/workbench.js';
import { columnName } from '../../../src/codegen/duckdb/rows-sql.js';
import { outputIds, outputOf } from '../../../src/query/walk.js';
import { withJob, type Job } from './fixing.js';

const MEMORY_BYTES = 2 * 1024 ** 3;
const SHOWN = 3;

/** Sums of floats depend on their order. Adding 0 makes one value of the two zeros, as Spark does. */
const cellText = (value: unknown) =>
  value === null ? 'NULL' : typeof value === 'number' ? (value + 0).toPrecision(10) : `'${value}'`;

async function rowsOf({ files, plan, context }: QueryVersion): Promise<string[]> {
  const { root, shuffles } = plan;
  const facts = new QueryFacts(() => 1);
  const work = { files, facts, shuffles, roots: [root], memoryBytes: MEMORY_BYTES, context };
  const { database, evaluator } = await Workbench.open(work);
  try {
    const { sql } = await evaluator.rows(root, outputIds(root));
    const columns = outputOf(root).map(({ id }) => columnName(id));
    const rows: string[] = [];
    await database.stream(`SELECT ${columns.join()} FROM (${sql})`, (chunk) => {
      for (const row of chunk.getRows()) rows.push(row.map(cellText).join(', '));
    });
    return rows;
  } finally {
    database.close();
  }
}

/** Spark's name for `k % 10` has parentheses and skewdoc's has none. Spark's tests check those. */
const schemaOf = ({ root }: QueryVersion) =>
  JSON.stringify(outputOf(root).map(({ name, type }) => [name.replace(/[()]/g, ''), type]));

function rowDifferences(before: readonly string[], after: readonly string[]): string[] {
  const surplus = new Map<string, number>();
  for (const row of before) surplus.set(row, (surplus.get(row) ?? 0) - 1);
  for (const row of after) surplus.set(row, (surplus.get(row) ?? 0) + 1);
  const changed = [...surplus].filter(([, count]) => count !== 0);
  const lost = changed.filter(([, count]) => count < 0).slice(0, SHOWN);
  const gained = changed.filter(([, count]) => count > 0).slice(0, SHOWN);
  return [
    ...lost.map(([row, count]) => `lost ${-count} of ${before.length}: ${row}`),
    ...gained.map(([row, count]) => `gained ${count} of ${after.length}: ${row}`),
  ];
}

export interface Comparison {
  /** Of the original's result. */
  readonly rows: number;
  readonly differences: readonly string[];
}

export const compareOnDuckDb = (job: Job, fixed: string): Promise<Comparison> =>
  withJob(job, async (query) => {
    const versions = [query.original, query.read(fixed)];
    const [before, after] = [await rowsOf(versions[0]), await rowsOf(versions[1])];
    const [was, is] = versions.map(schemaOf);
    const differences =
      was === is ? rowDifferences(before, after) : [`columns ${was} became ${is}`];
    return { rows: before.length, differences };
  });
