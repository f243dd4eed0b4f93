// Range joins over awkward values, and each one's text with bins. DuckDB and Spark both judge them.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { withQuery, type OpenQuery } from '../../src/api/query/open-query.js';
import { printQuery } from '../../src/codegen/spark/print-query.js';
import { findRange } from '../../src/query/ranges/find-range.js';
import { unitOf } from '../../src/query/ranges/positions.js';
import { listRelations, outputOf } from '../../src/query/walk.js';
import type { Plan } from '../../src/remedies/plan.js';
import { rewriteSite } from '../../src/rewrites/rewrite.js';
import type { Binning, Bins, RangeUnit } from '../../src/spark/bins.js';
import type { SideName } from '../../src/spark/shuffle.js';
import { writeParquet } from '../support/duckdb.js';

// New York skips from 02:00 to 03:00 on 2024-03-10, and repeats an hour from 06:00 UTC on 2024-11-03.
const TIMES = `0001-01-02 00:00:00,1969-12-31 23:59:59.5,2024-03-09 07:30:00,2024-03-10 02:30:00,2024-03-10 03:10:00,2024-03-10 06:59:00,2024-03-10 07:01:00,2024-03-11 06:30:00,2024-11-03 05:30:00,2024-11-03 06:30:00.5,2024-11-04 06:30:00,9999-12-30 00:00:00`;
/** Twelve values of each type, and then null. */
const VALUES = {
  i: ['INT', '-1000000000,-3,-1,0,1,2,3,7,9,10,12,1000000000'],
  l: [
    'BIGINT',
    '-4000000000000000000,-1,0,2,5,9,9007199254740992,9007199254740993,9007199254740995,9007199254740997,9007199254740999,4000000000000000000',
  ],
  f: ['FLOAT', '-inf,-0.0,0,0.9,1,1.1,1.9,2,2.1,3e38,inf,nan'],
  d: [
    'DOUBLE',
    '-inf,-0.0,0.19999999999999998,0.2,0.30000000000000004,0.9,0.9999999999999999,1,1.1,1e308,inf,nan',
  ],
  n: ['DECIMAL(12,2)', '-9999999999.99,-0.1,0,0.1,0.2,0.3,0.9,1,1.1,2.9,3,9999999999.99'],
  day: [
    'DATE',
    '0001-02-01,1969-12-31,2024-01-31,2024-02-28,2024-02-29,2024-03-01,2024-03-09,2024-03-10,2024-03-11,2024-03-31,2030-01-01,9999-10-31',
  ],
  ts: ['TIMESTAMPTZ', TIMES.replaceAll(',', '+00,') + '+00'],
  ntz: ['TIMESTAMP', TIMES],
  s: [
    'TEXT',
    ',0001-01-01,2024-02-29,2024-02-30,2024-03-01,2024-03-01 10:00,2024-03-01T09,2024-03-1,2024-03-11,2024-3-5,9999-12-31,n/a',
  ],
};

/** `i` and `i2` hold every pair of the values, so intervals are also empty, reversed and open. */
export async function writeRanges(folder: string) {
  const columns = Object.entries(VALUES).flatMap(([name, [type, values]]) => [
    `split('${values}', ',')[1 + id % 13]::${type} AS ${name}`,
    `split('${values}', ',')[1 + id // 13 % 13]::${type} AS ${name}2`,
  ]);
  // DuckDB pads a page to 256 values, and Spark refuses one that has fewer rows than that.
  const rows = `SELECT id, nullif(id % 5, 4) // 3 AS k, ${columns.join(', ')} FROM range(256) t(id)`;
  for (const name of ['a', 'b']) await writeParquet(join(folder, `${name}.parquet`), rows);
}

const MARCH = Date.UTC(2024, 2, 9) / 1000;
/** Their edges lie on and among the values, and some values lie beyond them. */
const BINS: Record<RangeUnit, Bins> = {
  number: { min: 0, max: 10, count: 100 },
  day: { min: 19_750, max: 19_810, count: 60 },
  second: { min: MARCH, max: MARCH + 3 * 86_400, count: 216 },
};
const NOVEMBER = Date.UTC(2024, 10, 3) / 1000;
const IN_NOVEMBER: Bins = { min: NOVEMBER, max: NOVEMBER + 2 * 86_400, count: 144 };

export interface RangeCase {
  on: string;
  how?: string;
  bins?: Bins;
  copied?: SideName;
}

const between = (column: string) => `a.${column} BETWEEN b.${column} AND b.${column}2`;
const bothWays = (on: string, bins?: Bins): RangeCase[] => [
  { on, bins, how: 'LEFT' },
  { on, bins, how: 'RIGHT', copied: 'left' },
];

export const RANGE_CASES: RangeCase[] = [
  ...Object.keys(VALUES).map((column) => ({ on: between(column) })),
  ...['LEFT', 'SEMI', 'ANTI'].map((how) => ({ how, on: `a.k = b.k AND ${between('i')}` })),
  { on: 'a.k <=> b.k AND b.d > a.d AND a.d2 > b.d', how: 'RIGHT' },
  { on: 'a.i >= b.l AND b.d > a.i' },
  { on: 'a.day >= b.day AND a.day < b.ts' },
  { on: 'NOT (a.n < b.i OR a.n > b.f)' },
  { on: 'a.i >= b.i AND (b.i2 IS NULL OR a.i < b.i2)', how: 'LEFT' },
  ...['i', 'd', 's'].map((x) => ({
    on: `(b.${x} IS NULL OR b.${x} <= a.${x}) AND (a.${x} < b.${x}2 OR b.${x}2 IS NULL)`,
  })),
  { on: `a.day BETWEEN b.day AND coalesce(b.day2, DATE '9999-12-31')` },
  { on: 'a.ts BETWEEN coalesce(b.ts, a.ts) AND coalesce(b.ts2, a.ts)' },
  { on: `a.i IS NULL OR ${between('i')}` },
  { on: 'a.day BETWEEN b.day - 1 AND add_months(b.day2, 1)' },
  ...bothWays('abs(a.i - b.i) <= 2'),
  ...bothWays('abs(a.l - b.l) <= 2', { min: 2 ** 53 - 8, max: 2 ** 53 + 16, count: 12 }),
  ...bothWays('abs(a.d - b.d) <= 0.1'),
  ...bothWays('a.f BETWEEN b.f - 0.1F AND b.f + 0.1F'),
  ...bothWays('a.d BETWEEN b.d - 0.1 AND b.d + 0.1'),
  ...bothWays('a.n - b.n BETWEEN -0.1 AND 0.2'),
  ...bothWays('a.d - b.d BETWEEN 0 AND 0.1'),
  ...bothWays('a.i + 1 <= b.i AND b.i - 3 <= a.i'),
  ...bothWays('abs(datediff(a.day, b.day)) < 3'),
  ...bothWays('a.day BETWEEN b.day AND b.day + INTERVAL 1 MONTH'),
  ...bothWays('a.day - b.day BETWEEN INTERVAL 1 DAY AND INTERVAL 2 DAYS'),
  ...bothWays('a.ts BETWEEN b.ts - INTERVAL 2 MINUTES AND b.ts + INTERVAL 2 MINUTES'),
  ...bothWays('a.ntz BETWEEN b.ntz + INTERVAL 40 MINUTES AND b.ntz + INTERVAL 1 DAY'),
  ...bothWays('a.ts BETWEEN b.ts AND b.ts + INTERVAL 1 DAY', IN_NOVEMBER),
  ...bothWays('abs(a.ts - b.ts) <= INTERVAL 1 SECOND', IN_NOVEMBER),
  { on: 'a.ts >= b.ts AND a.ts - b.ts <= INTERVAL 1 SECOND', bins: IN_NOVEMBER },
  { on: 'timestampdiff(MINUTE, b.ts, a.ts) BETWEEN 0 AND 62' },
  ...['i', 'd', 'day', 's'].map((x) => ({ on: `a.${x} <= b.${x}2 AND b.${x} < a.${x}2` })),
  { on: 'a.k = b.k AND a.i <= b.i2 + 1 AND b.i <= a.i2 - 2' },
  { on: '(a.i <= b.i2 OR b.i2 IS NULL) AND (a.i2 IS NULL OR b.i <= a.i2)' },
];

export function rangeQuery({ on, how = '' }: RangeCase) {
  const columns = how === 'SEMI' || how === 'ANTI' ? 'a.id AS x, 0 AS y' : 'a.id AS x, b.id AS y';
  return `SELECT ${columns} FROM a ${how} JOIN b ON ${on}`;
}

/** Runs `work` with both tables open. */
export async function withRanges<T>(
  folder: string,
  options: { spark?: string; conf?: Record<string, string> },
  work: (query: OpenQuery) => T | Promise<T>,
): Promise<T> {
  const file = join(folder, 'both.sql');
  await writeFile(file, 'SELECT 1 FROM a, b');
  return withQuery({ query: file, tables: folder, ...options }, async (query) => work(query));
}

export function binnedQuery(query: OpenQuery, given: RangeCase) {
  const { root, files } = query.read(rangeQuery(given));
  const operator = listRelations(root).find((node) => node.kind === 'join')!;
  const range = findRange(operator);
  const bins = given.bins ?? BINS[range ? unitOf(range.axis) : 'number'];
  const binning = { bins, copied: [given.copied ?? 'right'] } as unknown as Binning;
  const routing = { step: 'binned', binning, broadcast: null };
  const branches = [{ rows: { kind: 'rest' }, routing }];
  const plan = { branches, dedupes: [], spreadScans: [], strategies: ['bin'] } as unknown as Plan;
  const takenNames = new Set(['a', 'b']);
  const site = { operator, key: [], saltColumns: { left: [], right: [] }, takenNames };
  const target = { cluster: files.cluster, canRepartitionById: false, isTimed: false };
  const rewrite = rewriteSite(site, plan, target);
  const inputs = [operator.left, operator.right].map((rows, at) => ({
    rows,
    name: 'ab'[at]!,
    columns: outputOf(rows).map(({ name }) => name),
  }));
  const ids = outputOf(operator).filter(({ name }) => name === 'id');
  const outputNames = outputOf(operator).map((column, at) => 'xy'[ids.indexOf(column)] ?? `c${at}`);
  const { definitions, select } = printQuery(rewrite, inputs, {
    outputNames,
    takenNames,
    width: 100,
  });
  const steps = definitions.map((lines) => lines.join('\n')).join(',\n');
  const columns = ids.length > 1 ? 'x, y' : 'x, 0 AS y';
  const sql = `SELECT ${columns} FROM (${steps && `WITH ${steps}`}\n${select.join('\n')}\n) binned`;
  return { sql, caveats: rewrite.caveats };
}
