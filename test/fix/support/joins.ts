// Joins of `facts` and `dims`, in each way that SQL has to write one. `a` is facts and `b` is dims.
import type { Draw } from '../../support/star/tables.js';

const KEYS = {
  plain: ['a.k = b.k', 'b.k = a.k', 'a.name = b.name', 'a.ratio = b.ratio'],
  computed: [
    'lower(a.name) = lower(b.name)',
    'coalesce(a.k, -1) = b.k',
    'a.k % 100 = b.k % 100',
    'a.k + 1 = b.k + 1',
  ],
  cast: ['a.code = b.k', 'CAST(a.code AS BIGINT) = b.k', 'a.k = CAST(b.k AS DECIMAL(12, 2))'],
  nullSafe: ['a.k <=> b.k', 'a.name IS NOT DISTINCT FROM b.name', 'a.k <=> b.k AND a.k2 = b.k2'],
  several: ['a.k = b.k AND a.k2 = b.k2', 'a.name = b.name AND (b.k2 = a.k2)'],
};

const TESTS = {
  inequality: ['a.v < b.w', 'a.id <> b.rid', '(a.v > 100 OR b.w > 100)', 'a.v > 0', 'b.w < 70'],
  range: [
    'a.t BETWEEN b.lo AND b.hi',
    'a.t >= b.lo AND a.t < b.hi',
    'b.hi > a.t AND b.lo < a.t AND a.v <> b.w',
    'a.t <= b.hi AND a.t + 5 >= b.lo',
  ],
  tolerance: [
    'abs(a.t - b.lo) <= 3',
    'a.t BETWEEN b.lo - 4 AND b.lo + 4',
    'a.ts >= b.seen AND a.ts < b.seen + INTERVAL 10 MINUTES',
    'abs(a.amount - b.w) < 1.5',
  ],
  openEnded: [
    'a.day BETWEEN b.from_day AND b.to_day',
    'a.t >= b.lo AND (a.t < b.hi OR b.hi IS NULL)',
    'a.t >= b.lo AND a.t < coalesce(b.hi, 2147483647)',
  ],
};

export interface JoinLimits {
  /** Whether the condition must be one that bins can serve. */
  readonly isRange?: boolean;
  /** Whether null keys must match nothing. */
  readonly dropsNulls?: boolean;
}

function drawKey(draw: Draw, { dropsNulls }: JoinLimits): string {
  const { plain, computed, cast, nullSafe, several } = KEYS;
  return draw.one(draw.one([plain, computed, cast, several, dropsNulls ? plain : nullSafe]));
}

function drawTest(draw: Draw, { isRange }: JoinLimits): string[] {
  const ranges = [TESTS.range, TESTS.tolerance, TESTS.openEnded];
  const tests = draw.one(isRange ? ranges : [null, null, TESTS.inequality, draw.one(ranges)]);
  return tests ? [draw.one(tests)] : [];
}

const drawCondition = (draw: Draw, limits: JoinLimits) =>
  [drawKey(draw, limits), ...drawTest(draw, limits)].join(draw.one([' AND ', '\n  AND ']));

/** Gives the two tables their aliases, or none, in a query written with `facts a` and `dims b`. */
function named(draw: Draw, sql: string): string {
  const style = draw.one(['short', 'short', 'as', 'none']);
  if (style === 'short') return sql;
  if (style === 'as') return sql.replace(/\b(facts|dims) ([ab])\b/g, '$1 AS $2');
  const bare = sql.replace(/\b(facts|dims) [ab]\b/g, '$1');
  return bare.replace(/\ba\./g, 'facts.').replace(/\bb\./g, 'dims.');
}

const OUTER = ['LEFT JOIN', 'LEFT OUTER JOIN', 'RIGHT JOIN', 'FULL JOIN'];
const drawType = (draw: Draw, { dropsNulls }: JoinLimits) =>
  draw.one(dropsNulls ? OUTER : ['JOIN', 'JOIN', 'INNER JOIN', ...OUTER]);

const drawColumns = (draw: Draw) =>
  draw.one(['*', 'a.*, b.label', 'b.*, id', 'id, a.k, rid, label', 'a.k, v + w AS total, note']);

/** The hot side is on the left, or on the right. */
function drawSides(draw: Draw, type: string): string {
  const [left, right] = type === 'RIGHT JOIN' || draw.one([0, 0, 0, 1]) ? [1, 0] : [0, 1];
  const sides = ['facts a', 'dims b'];
  return `${sides[left]}\n${type} ${sides[right]}`;
}

const drawFrom = (draw: Draw, limits: JoinLimits) =>
  `FROM ${drawSides(draw, drawType(draw, limits))} ON ${drawCondition(draw, limits)}`;

const drawWhere = (draw: Draw) =>
  draw.one(['', '', '', '\nWHERE id % 7 > 0 OR id IS NULL', '\nWHERE coalesce(w, 0) < 120']);

type Form = (draw: Draw, limits: JoinLimits) => string;

const on: Form = (draw, limits) =>
  named(draw, `SELECT ${drawColumns(draw)}\n${drawFrom(draw, limits)}${drawWhere(draw)}`);

const using: Form = (draw, limits) =>
  named(
    draw,
    `SELECT ${draw.one(['*', 'k, id, label', 'k, a.k, b.k, rid', 'a.*, label'])}
FROM ${drawSides(draw, drawType(draw, limits))} USING (${draw.one(['k', 'k', 'k, k2', 'name, k'])})`,
  );

const comma: Form = (draw, limits) =>
  named(
    draw,
    `SELECT ${drawColumns(draw)}
FROM ${draw.one(['facts a, dims b', 'dims b, facts a', 'facts a CROSS JOIN dims b'])}
WHERE ${drawCondition(draw, limits)}`,
  );

const withinCte: Form = (draw, limits) => `WITH recent AS (
  SELECT * FROM facts WHERE id % 9 > 0 -- the last days; no more
), joined AS (
  SELECT a.*, b.label, b.rid AS salt
  ${drawFrom(draw, limits).replace('facts a', 'recent a').replaceAll('\n', '\n  ')}
)
${draw.one([
  'SELECT * FROM joined',
  'SELECT label, count(*) AS n, sum(v) AS v FROM joined GROUP BY label',
  'SELECT k, count(salt) AS n, max(note) AS note FROM joined GROUP BY k',
  'SELECT id, salt FROM joined WHERE v > 0 UNION ALL SELECT salt, id FROM joined',
])}`;

const derived: Form = (draw, limits) =>
  `SELECT ${drawColumns(draw)}\n${drawFrom(draw, limits)}`.replace(
    'dims b',
    '(SELECT * FROM dims WHERE rid % 5 > 0) b',
  );

const chain: Form = (draw, limits) => {
  const third = `${draw.one(['JOIN', 'LEFT JOIN', 'FULL JOIN'])} dims c ON ${draw.one(['a.k', 'a.v'])} = c.rid`;
  const second = `${drawType(draw, limits)} dims b ON ${drawCondition(draw, limits)}`;
  return `SELECT ${draw.one(['*', 'a.id, b.rid, c.label', 'c.*, b.w, a.note'])}
FROM facts a
${draw.one([`${second}\n${third}`, `${third}\n${second}`])}`;
};

export const drawJoin: Form = (draw, limits) => {
  const forms = [on, on, on, withinCte, derived, chain];
  if (!limits.isRange) forms.push(using, using);
  if (!limits.dropsNulls) forms.push(comma);
  return draw.one(forms)(draw, limits);
};

/** Semi and anti joins. The repeated keys are outside the subquery, or within it. */
export const drawFilterJoin: Form = (draw, limits) => {
  const [outer, inner, column] = draw.one([
    ['facts a', 'dims b', 'id'],
    ['facts a', 'dims b', 'id'],
    ['dims b', 'facts a', 'rid'],
  ]);
  const [own, other] = [outer.at(-1), inner.at(-1)];
  const from = `SELECT ${draw.one(['*', `${column}, name`, 'k2'])}\nFROM ${outer}`;
  const more = draw.one(['', '', ` AND ${column} % 5 > 0`]);
  const condition = drawCondition(draw, limits);
  const exists = `EXISTS (SELECT ${draw.one(['1', '*'])} FROM ${inner} WHERE ${condition})`;
  const key = draw.one(['#.k', 'lower(#.name)', '#.ratio']);
  const listed = `(SELECT ${key.replace('#', other!)} FROM ${inner}${draw.one(['', ' WHERE k2 = 0'])})`;
  const anti = [`WHERE NOT ${exists}${more}`, `LEFT ANTI JOIN ${inner} ON ${condition}`];
  const semi = [`WHERE ${exists}${more}`, `LEFT SEMI JOIN ${inner} ON ${condition}`];
  const lists = [
    `WHERE ${key.replace('#', own!)} IN ${listed}${more}`,
    `WHERE ${key.replace('#', own!)} IN ${listed}${more}`,
    `WHERE (${own}.k, ${own}.k2) IN (SELECT CAST(k AS BIGINT), k2 FROM ${inner})`,
    `WHERE ${key.replace('#', own!)} NOT IN ${listed}`,
    `WHERE ${column} < 20 OR ${exists}`,
  ];
  const all = limits.dropsNulls ? anti : [...anti, ...semi, ...(limits.isRange ? [] : lists)];
  return named(draw, `${from}\n${draw.one(all)}`);
};

export function drawSetOperation(draw: Draw): string {
  const columns = draw.one(['k', 'name, k2', 'lower(name) AS lowered', 'ratio', 'k, k2, name']);
  const selects = [
    `SELECT ${columns} FROM facts${draw.one(['', ' WHERE id > 100'])}`,
    `SELECT ${columns} FROM ${draw.one(['dims', 'dims WHERE w > 40', 'facts WHERE v > 60'])}`,
  ];
  if (draw.one([false, false, true])) selects.reverse();
  const whole = selects.join(`\n${draw.one(['EXCEPT', 'INTERSECT', 'EXCEPT DISTINCT'])}\n`);
  return draw.one([whole, whole, `SELECT count(*) AS n FROM (\n${whole}\n) s`]);
}
