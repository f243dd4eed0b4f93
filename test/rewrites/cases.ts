// Plans made by hand, over data that suits them badly: the named keys are on one side, both or
// neither, and other keys are hot too.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { KeyValue } from '../../src/contract/terms.js';
import type { Branch, Plan, Routing } from '../../src/remedies/plan.js';
import { writeParquet } from '../support/duckdb.js';
import type { RewriteCase } from './rewritten.js';

const SCORES = `['nan', '-0.0', '0.0', NULL, 'inf', '1.5', '-2']`;

// Key 1 is on both sides, 2 only in `a` and 3 only in `b`. Key 2 has no `x`, and `a` repeats rows.
// Spark 3.5 cannot read a page of DuckDB's with under 256 values.
const TABLES = {
  a: `SELECT i // 2 AS id, [1, 1, 1, 2, NULL, 7, 7, 10 + i % 5][1 + i // 2 % 8]::INTEGER AS k,
      ['p', 'Q', NULL][1 + i // 2 % 3] AS tag, ${SCORES}[1 + i // 2 % 7]::DOUBLE AS score,
      (CASE WHEN k IS DISTINCT FROM 2 AND i % 5 > 0 THEN i // 2 * 7 % 23 - 3 END)::INTEGER AS x,
      (x * 1.37)::DECIMAL(7, 2) AS price, (x * 1000003.11)::DECIMAL(18, 2) AS amount,
      (x || '.000000000000000007')::DECIMAL(38, 18) AS fine, [x, 1] AS items, 0 AS salt
    FROM range(600) t(i)`,
  b: `SELECT IF(i < 24, [1, 1, 3, NULL, 7, 11][1 + i % 6], i)::BIGINT AS j,
      ['p', 'q', NULL, 'p'][1 + i % 4] AS mark,
      ${SCORES}[1 + i % 5]::DOUBLE AS level, (CASE WHEN i % 7 > 0 THEN i % 29 END)::INTEGER AS y,
      MAP {'m': i % 2} AS pairs
    FROM range(600) t(i)`,
};

export async function writeTables(folder: string): Promise<void> {
  mkdirSync(join(folder, 'lake'));
  for (const [name, rows] of Object.entries(TABLES))
    await writeParquet(join(folder, 'lake', `${name}.parquet`), rows);
}

const HOT: KeyValue[] = [['1'], ['2'], ['3'], ['99']];

export function salted(leftSalts: number, rightSalts = 1, keys = HOT): Routing {
  return { step: 'salted', keys: keys.map((value) => ({ value, leftSalts, rightSalts })) };
}

const REST: Branch = { rows: { kind: 'rest' }, routing: { step: 'hash' } };
const BYPASS: Branch = { rows: { kind: 'null-keys' }, routing: { step: 'bypass' } };

export const whole = (routing: Routing): Partial<Plan> => ({ branches: [{ ...REST, routing }] });

export const apart = (routing: Routing, keys = HOT, ...before: Branch[]): Partial<Plan> => ({
  branches: [...before, { rows: { kind: 'keys', keys }, routing }, REST],
});

const NULLS: Partial<Plan> = { spreadNulls: { sides: ['left', 'right'], by: 'test' } };
const LEFT_NULLS: Partial<Plan> = { spreadNulls: { sides: ['left'], by: 'test' } };
const [KEY, TESTED] = ['k = j', 'k = j AND x > y'];
const PAIR = 'lower(tag) <=> mark AND k = j';
const PAIRS: KeyValue[] = [
  [null, '1'],
  ['q', '1'],
  ['p', null],
];
const ZEROS: KeyValue[] = [['0'], ['NaN']];

function joined(name: string, how: string, on: string, plan: Partial<Plan>): RewriteCase {
  const right = how === 'semi' || how === 'anti' ? '' : ', j, mark, level, y';
  const sql = `SELECT id, k, tag, score, x, items${right} FROM a ${how} JOIN b ON ${on}`;
  return { name: `${how} on ${on}: ${name}`, sql, plan };
}

export const JOINS: RewriteCase[] = [
  ...['inner', 'left', 'semi', 'anti'].map((how) => joined('salt', how, TESTED, whole(salted(4)))),
  joined('salt', 'right', TESTED, whole(salted(1, 4))),
  joined('a grid', 'inner', TESTED, whole(salted(3, 2))),
  joined('salt', 'left', PAIR, whole(salted(4, 1, PAIRS))),
  joined('salt', 'left', 'score = level', whole(salted(4, 1, ZEROS))),
  joined('null keys spread', 'full', TESTED, NULLS),
  joined('null keys spread', 'anti', PAIR, LEFT_NULLS),
  joined('salt, and null keys spread', 'left', KEY, { ...whole(salted(4)), ...NULLS }),
  joined('a bypass', 'full', PAIR, { branches: [BYPASS, REST] }),
  joined('a bypass, and salt', 'anti', PAIR, apart(salted(3, 1, PAIRS), PAIRS, BYPASS)),
  joined('hot keys broadcast', 'semi', TESTED, apart({ step: 'broadcast', side: 'right' })),
  ...[KEY, TESTED].flatMap((on) => [
    joined('the kept side broadcast', 'left', on, apart({ step: 'broadcast', side: 'left' })),
    joined('the kept side copied', 'right', on, apart(salted(4))),
    joined('both kept sides copied', 'full', on, { ...apart(salted(3, 2)), ...NULLS }),
  ]),
  joined('a kept side copied', 'full', PAIR, apart(salted(4, 1, PAIRS), PAIRS)),
  joined('a kept side copied', 'full', `${KEY} AND score >= level`, apart(salted(4))),
  joined('a kept side copied', 'full', `${KEY} AND x > pairs['m']`, apart(salted(4))),
  joined(
    'a kept side copied',
    'left',
    `${KEY} AND length(CAST(score AS STRING)) > 3 + y * 0`,
    apart(salted(1, 4)),
  ),
  joined('dedupe', 'semi', TESTED, { dedupes: ['right'] }),
  joined('dedupe', 'anti', 'score <=> level', { dedupes: ['right'] }),
  joined('dedupe, and salt', 'anti', KEY, { ...whole(salted(4)), dedupes: ['right'] }),
  joined('dedupe under NOT IN', 'anti', 'k = j OR (k = j) IS NULL', { dedupes: ['right'] }),
  joined('a spread scan', 'left', KEY, { spreadScans: ['left'] }),
];

const GROUPS: KeyValue[] = [['1'], ['2'], [null], ['99']];
const SALTED = whole(salted(5, 1, GROUPS));

function grouped(name: string, calls: string[], plan = SALTED, key = 'k'): RewriteCase {
  const columns = calls.map((call, at) => `${call} AS f${at}`).join(', ');
  return { name, sql: `SELECT ${key} AS g, ${columns} FROM a GROUP BY ${key}`, plan };
}

const of = (value: string, ...names: string[]) => names.map((name) => `${name}(${value})`);
const where = (test: string, calls: string[]) =>
  calls.map((one) => `${one} FILTER (WHERE ${test})`);

const PLAIN = [
  ...['count(*)', 'count(x, tag)', 'count_if(x > 3)', 'min(tag)', 'max(score)', 'max(items)'],
  ...of('x', 'count', 'sum', 'try_sum', 'avg', 'try_avg', 'bit_and', 'bit_or', 'bit_xor'),
  ...of('x > 0', 'bool_and', 'bool_or'),
  ...of('tag, CASE WHEN x > 0 THEN id END', 'min_by', 'max_by'),
];
const DECIMALS = ['price', 'amount', 'fine'].flatMap((name) => of(name, 'sum', 'try_sum', 'avg'));
const DISTINCT = [...of('DISTINCT x', 'count', 'sum', 'avg', 'max'), 'count(DISTINCT tag, score)'];
const STATISTICS = [...of('x', 'stddev', 'var_pop'), 'covar_pop(x, id)'].map(
  (call) => `round(${call}, 6)`,
);
const COLLECTIONS = [
  ...of('x', 'collect_list', 'collect_set'),
  'collect_list(DISTINCT tag)',
  'collect_list(items) FILTER (WHERE id = 9)',
].map((call) => `sort_array(${call})`);
/** Every row that may be picked has the same value. */
const PICKS = [
  ...where('id = 16', of('id', 'first', 'last', 'any_value')),
  'first(CASE WHEN id = 17 THEN id END, true)',
  'last(CASE WHEN id = 17 THEN id END) IGNORE NULLS',
  'first(k)',
];

export const AGGREGATES: RewriteCase[] = [
  grouped('plain aggregates', PLAIN),
  grouped('filters, which leave some groups no row', where('x > 15', PLAIN)),
  grouped('decimals', [...DECIMALS, ...where('x > 15', DECIMALS)]),
  grouped('DISTINCT', [...DISTINCT, 'count(*)', 'sum(x)', ...where('id > 50', DISTINCT)]),
  grouped('statistics beside merged aggregates', [...STATISTICS, ...PICKS, ...COLLECTIONS]),
  grouped('collections and picks', [...COLLECTIONS, ...PICKS]),
  grouped('a computed key', PLAIN, SALTED, 'k % 3'),
  grouped('a floating-point key', ['count(*)'], whole(salted(5, 1, ZEROS)), 'score'),
  grouped('hot keys apart', PLAIN, apart(salted(5, 1, GROUPS), GROUPS)),
  grouped('ranges', ['sum(x)'], whole({ step: 'range' })),
  ...['true', 'id < 0'].map((test) => ({
    name: `a distinct count with no key, where ${test}`,
    sql: `SELECT count(DISTINCT k) AS f0, count(*) AS f1, avg(x) AS f2 FROM a WHERE ${test}`,
    plan: apart(salted(5, 1, GROUPS), GROUPS),
  })),
];

export const LAYOUTS: RewriteCase[] = [
  { name: 'a salted DISTRIBUTE BY', sql: 'SELECT id, k FROM a DISTRIBUTE BY k', plan: SALTED },
  { name: 'a salted REBALANCE', sql: 'SELECT /*+ REBALANCE(k) */ id, k FROM a', plan: SALTED },
  {
    name: 'round robin',
    sql: 'SELECT id, k FROM a DISTRIBUTE BY k',
    plan: whole({ step: 'round-robin' }),
  },
];
