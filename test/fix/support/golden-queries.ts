// One query for each rewrite, and for each way of writing what it rewrites.
import type { Request } from './fixing.js';

const joined = (type: string, on = 'f.k = d.k') => `-- Each fact with its label.
SELECT f.id, f.amount, d.label
FROM facts f
${type} dims d ON ${on}
WHERE f.id > 10 OR f.id IS NULL`;

const filtered = (test: string) => `SELECT f.id, f.amount\nFROM facts f\nWHERE ${test}`;
const EXISTS = 'EXISTS (SELECT 1 FROM dims d WHERE d.k = f.k AND d.w > 5)';
const EXCEPT = 'SELECT name FROM facts\nEXCEPT\nSELECT name FROM facts WHERE v > 100';

const windowed = (...calls: string[]) => `SELECT\n  id,\n  ${calls.join(',\n  ')}\nFROM facts`;
const BY_KEY = 'OVER (PARTITION BY k ORDER BY t, id)';

const JOINS = {
  aqe: { setting: joined('JOIN') },
  broadcast: { hint: joined('LEFT JOIN'), exists: filtered(EXISTS) },
  salt: {
    inner: joined('JOIN'),
    left: joined('LEFT JOIN', 'f.k = d.k AND f.v < d.w'),
    full: joined('FULL JOIN'),
    'computed-key': joined('LEFT JOIN', 'lower(f.name) = lower(d.name)'),
    'null-safe': joined('LEFT JOIN', 'f.k <=> d.k AND f.k2 = d.k2'),
    star: 'SELECT *\nFROM facts\nLEFT JOIN dims ON facts.k = dims.k',
    using: 'SELECT k, id, label\nFROM facts\nLEFT JOIN dims USING (k)',
    comma: 'SELECT f.id, d.label\nFROM facts f, dims d\nWHERE f.k = d.k\n  AND f.v > 0',
    in: filtered('f.k IN (SELECT k FROM dims)'),
    'not-exists': filtered(`NOT ${EXISTS}`),
    'cte-and-chain': `WITH labelled AS (
    SELECT f.id, d.label, o.label AS other /* may be null */
    FROM facts AS f
    LEFT JOIN dims AS d
        ON f.k = d.k
    LEFT JOIN dims AS o
        ON f.v = o.rid
)

SELECT * FROM labelled;`,
  },
  isolate: { left: joined('LEFT JOIN'), full: joined('FULL JOIN') },
  nulls: { left: joined('LEFT JOIN'), 'not-exists': filtered(`NOT ${EXISTS}`) },
  bin: {
    range: joined('LEFT JOIN', 'f.k = d.k AND f.t BETWEEN d.lo AND d.hi'),
    tolerance: joined('JOIN', 'f.k = d.k AND abs(f.t - d.lo) <= 3'),
    'open-ended': joined('LEFT JOIN', 'f.k = d.k AND f.day BETWEEN d.from_day AND d.to_day'),
  },
  dedupe: {
    in: 'SELECT d.rid, d.label\nFROM dims d\nWHERE d.k IN (SELECT k FROM facts WHERE v > 0)',
    exists: 'SELECT d.rid\nFROM dims d\nWHERE EXISTS (SELECT 1 FROM facts f WHERE f.k = d.k)',
    'semi-join': 'SELECT d.rid\nFROM dims d\nLEFT SEMI JOIN facts f ON f.k = d.k',
    except: EXCEPT,
    intersect: EXCEPT.replace('EXCEPT', 'INTERSECT'),
  },
};

const WINDOWS = {
  'row-number': windowed(`row_number() ${BY_KEY} AS n`),
  rank: windowed('rank() OVER (PARTITION BY k ORDER BY t DESC) AS place'),
  'sum-and-lag': windowed(`sum(amount) ${BY_KEY} AS balance`, `lag(v) ${BY_KEY} AS previous`),
  'fill-forward': windowed(`last(note, true) ${BY_KEY} AS note`),
  'whole-partition': windowed('amount / sum(amount) OVER (PARTITION BY k) AS share'),
  'no-key': windowed('sum(v) OVER (ORDER BY id) AS running'),
};

const AGGREGATES = {
  group: 'SELECT k, size(collect_list(v)) AS n, sum(amount) AS total\nFROM facts\nGROUP BY k',
};

const listed = (
  queries: Record<string, string>,
  strategy: string,
  operations: Request['operations'],
) =>
  Object.entries(queries).map(([name, sql]) => ({
    name: `${strategy}-${name}`,
    sql: `${sql}\n`,
    request: { strategy, operations },
  }));

export const GOLDEN_QUERIES = [
  ...Object.entries(JOINS).flatMap(([strategy, queries]) => listed(queries, strategy, ['join'])),
  ...listed(WINDOWS, 'isolate', ['window']),
  ...listed(AGGREGATES, 'salt', ['aggregate', 'group']),
];
