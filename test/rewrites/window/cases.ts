// Windows whose result does not depend on the order of rows that tie.
import type { KeyValue } from '../../../src/contract/terms.js';

/** In DuckDB's SQL. `x` has long runs of nulls, so that whole slices hold no value. */
export const EVENTS = `
  SELECT i::INTEGER AS id,
    CASE WHEN i % 10 < 5 THEN 'a' WHEN i % 10 < 7 THEN NULL WHEN i % 10 < 8 THEN 'b' ELSE 'k' || i % 7 END AS k,
    (i % 3)::INTEGER AS part,
    CASE WHEN i % 17 > 0 THEN i * 37 % 101 END AS ts,
    DATE '2024-01-01' + (CASE WHEN i % 13 > 0 THEN i % 4 END)::INTEGER AS day,
    ['nan', '-0.0', '0.0', NULL, 'inf', '-inf', '1.5', '-2', '7'][1 + i * 7 % 9]::DOUBLE AS score,
    CASE WHEN i % 11 > 0 THEN 's' || i * 31 % 53 END AS label,
    (CASE WHEN i * 37 % 101 // 20 % 2 = 1 AND i % 3 > 0 THEN i * 13 % 41 - 20 END)::INTEGER AS x,
    (CASE WHEN i % 9 > 0 THEN (i * 7919 % 20011 - 9000) / 100 END)::DECIMAL(7, 2) AS price,
    (CASE WHEN i % 9 > 0 THEN (i * 7919 % 20011 - 9000) / 100 END)::DECIMAL(18, 2) AS amount,
    (CASE WHEN i % 8 > 0 THEN i || '.000000000000000007' END)::DECIMAL(38, 18) AS fine,
    CASE WHEN i % 19 > 0 THEN [CASE WHEN i % 2 = 0 THEN i % 5 END, i % 3] END AS items
  FROM range(600) t(i)`;

const rows = (from: string, to: string) => `ROWS BETWEEN ${from} AND ${to}`;
const [START, END, HERE] = ['UNBOUNDED PRECEDING', 'UNBOUNDED FOLLOWING', 'CURRENT ROW'];

/** `@` stands for the window's PARTITION BY and ORDER BY. */
const over = (calls: string[], frame = '') => calls.map((call) => `${call} OVER (@ ${frame})`);

const AGGREGATES = ['count(*)', 'count(x)', 'sum(x)', 'avg(x)', 'min(label)', 'max(score)'];
const PICKS = ['first(x)', 'last(x)', 'first(x, true)', 'last(x) IGNORE NULLS'];
/** Rows that tie get the same value from these. */
const OF_PEERS = [
  ...over(['rank()', 'dense_rank()', 'percent_rank()', 'cume_dist()', ...AGGREGATES]),
  ...over(['sum(x)'], `RANGE BETWEEN ${HERE} AND ${END}`),
  ...over(['sum(x)'], `RANGE BETWEEN ${HERE} AND ${HERE}`),
];
const NEIGHBOURS = over(['lag(x)', 'lead(x)', 'lag(label, 1, k)', 'lead(x, -1, 7)', 'lag(x, 0)']);
const DISTANT = over([
  ...['lag(x, 3)', 'lead(x, 2, id)', 'lag(x, 70, -1)', 'lead(x, 70)', 'lag(x) IGNORE NULLS'],
  ...['lead(x, 1, 5) IGNORE NULLS', 'lag(x, 4) IGNORE NULLS', 'lead(x, 20, 0) IGNORE NULLS'],
]);
const NUMBERS = over(['row_number()', 'ntile(7)', 'ntile(1000)']);
const DECIMALS = ['sum(price)', 'avg(price)', 'sum(amount)', 'avg(amount)', 'sum(fine)'];
const LOGIC = ['count_if(x > 0)', 'bool_and(x < 20)', 'bool_or(x = 3)', 'bit_xor(x)', 'bit_or(x)'];
const TOTALS = over([...AGGREGATES, ...DECIMALS, 'max_by(label, id)']);

const FRAMES = [
  rows(START, HERE),
  rows(START, '1 PRECEDING'),
  rows(HERE, END),
  rows('1 FOLLOWING', END),
  rows(START, END),
];

const HOT: KeyValue[] = [['a'], [null], ['absent']];

export interface WindowCase {
  name: string;
  sql: string;
  keys: KeyValue[];
}

function windowCase(name: string, window: string, calls: string[], keys = HOT): WindowCase {
  const columns = calls.map((call, at) => `${call.replace('@', window)} AS f${at}`);
  return {
    name: `${name} over (${window})`,
    sql: `SELECT id, ${columns.join(', ')} FROM events`,
    keys: window.startsWith('PARTITION') ? keys : [[]],
  };
}

const BY_TIME = 'PARTITION BY k ORDER BY ts, id';
const MIXED = 'PARTITION BY k ORDER BY ts DESC NULLS FIRST, id';

export const CASES: WindowCase[] = [
  ...['ts', 'ts DESC', 'score NULLS LAST', 'score DESC NULLS FIRST', 'day, label', 'items']
    .concat('day DESC, score DESC', 'label, day DESC')
    .map((order) => windowCase('ranks and ranges', `PARTITION BY k ORDER BY ${order}`, OF_PEERS)),
  windowCase('ranks and ranges', 'ORDER BY score', OF_PEERS),
  ...[BY_TIME, MIXED, 'ORDER BY label DESC, id DESC'].flatMap((window) => [
    windowCase('numbers and neighbours', window, [...NUMBERS, ...NEIGHBOURS]),
    windowCase('distant neighbours', window, DISTANT),
  ]),
  ...FRAMES.map((frame, at) =>
    windowCase(frame, at % 2 ? MIXED : BY_TIME, over([...AGGREGATES, ...PICKS], frame)),
  ),
  windowCase('decimals', BY_TIME, over(DECIMALS)),
  windowCase('logic', BY_TIME, over(LOGIC)),
  windowCase('one hot key', BY_TIME, [...NUMBERS, ...NEIGHBOURS], [['a']]),
  windowCase('a hot null', BY_TIME, NUMBERS, [[null]]),
  windowCase('no hot row', BY_TIME, [...NUMBERS, ...DISTANT], [['absent']]),
  windowCase('computed keys', 'PARTITION BY upper(k), part % 2 ORDER BY -id', NUMBERS, [
    ['A', '0'],
    [null, '1'],
  ]),
  windowCase('a floating-point key', 'PARTITION BY score ORDER BY id', NUMBERS, [['0'], ['NaN']]),
  windowCase('totals', 'PARTITION BY k', TOTALS),
  windowCase('totals of one key', 'PARTITION BY k', TOTALS, [[null]]),
  windowCase('totals', '', TOTALS),
];
