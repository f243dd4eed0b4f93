// Aggregates and windows over `facts`. Every order is total but for rows that are wholly equal.
import type { Draw } from '../../support/star/tables.js';

const drawKey = (draw: Draw) =>
  draw.one(['k', 'k', 'name', 'lower(name)', 'k, k2', 'ratio', 'k % 10']);

const several = (draw: Draw, one: () => string) =>
  Array.from({ length: draw.one([1, 1, 2, 3]) }, (_, at) => `${one()} AS x${at}`).join(',\n  ');

const AGGREGATES = [
  'count(*)',
  'count(v)',
  'sum(v)',
  'sum(amount)',
  'avg(amount)',
  'avg(v)',
  'min(note)',
  'max(ts)',
  'max(ratio)',
  'sum(v) / count(*)',
  'count(DISTINCT t)',
  'count_if(v > 10)',
  'sum(v) FILTER (WHERE t > 500)',
  'bool_or(v > 148)',
  'max_by(note, id)',
  'sort_array(collect_list(v))',
  'size(collect_set(t))',
];

export function drawAggregate(draw: Draw): string {
  const key = drawKey(draw);
  const by = key.includes(',') ? key : draw.one([key, key, '1', 'ALL']);
  return `SELECT ${key},
  ${several(draw, () => draw.one(AGGREGATES))}
FROM facts${draw.one(['', '\nWHERE id % 7 > 0'])}
GROUP BY ${by}${draw.one(['', '', '\nHAVING count(*) > 2', '\nORDER BY x0'])}`;
}

const TOTAL_ORDERS = [
  'id',
  'id DESC',
  't, id',
  't DESC, id',
  'ts, id',
  'day NULLS LAST, id DESC',
  't DESC NULLS FIRST, id',
  'amount * 2, id',
  'note, id',
];
/** Rows tie under these, which ranks and RANGE frames take in their stride. */
const TIED_ORDERS = ['t', 'day DESC', 'v NULLS LAST', 'k2, t'];

const RANKS = ['rank()', 'dense_rank()', 'percent_rank()', 'cume_dist()'];
const POSITIONS = [
  'row_number()',
  'row_number()',
  'ntile(7)',
  'lag(v)',
  'lead(note)',
  'lag(v, 3, -1)',
  'lead(id, 2)',
];
const TOTALS = ['count(*)', 'count(v)', 'sum(v)', 'sum(amount)', 'min(v)', 'max(note)', 'avg(v)'];
const PICKS = ['last(note, true)', 'last_value(v) IGNORE NULLS', 'first(v)', 'first(note, true)'];

const RUNNING = ' ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW';
const ROW_FRAMES = [
  '',
  RUNNING,
  RUNNING,
  ' ROWS UNBOUNDED PRECEDING',
  ' ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING',
  ' ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING',
  ' ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING',
  ' ROWS BETWEEN 2 PRECEDING AND CURRENT ROW',
];
const RANGE_FRAMES = ['', ' RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW'];

type Call = readonly [call: string, frame: string];

/** An order, and what draws the calls that have one answer under it. */
function drawOrder(draw: Draw): { order: string; call: () => Call } {
  const plain = (calls: string[]) => (): Call => [draw.one(calls), ''];
  const framed = (calls: string[], frames: string[]) => (): Call => [
    draw.one(calls),
    draw.one(frames),
  ];
  const total = {
    order: `ORDER BY ${draw.one(TOTAL_ORDERS)}`,
    calls: [plain(POSITIONS), plain(RANKS), framed(TOTALS, ROW_FRAMES), framed(PICKS, ROW_FRAMES)],
  };
  const tied = {
    order: `ORDER BY ${draw.one(TIED_ORDERS)}`,
    calls: [plain(RANKS), framed(TOTALS, RANGE_FRAMES)],
  };
  const { order, calls } = draw.one([
    total,
    total,
    total,
    tied,
    { order: '', calls: [plain(TOTALS)] },
  ]);
  return { order, call: () => draw.one(calls)() };
}

export function drawWindow(draw: Draw, hasKey: boolean): string {
  const { order, call } = drawOrder(draw);
  const spec = [hasKey ? `PARTITION BY ${drawKey(draw)}` : '', order].filter(Boolean).join(' ');
  const isNamed = draw.one([false, false, true]);
  const calls = several(draw, () => {
    const [text, frame] = call();
    return `${text} OVER ${isNamed && !frame ? 'w' : `(${spec}${frame})`}`;
  });
  const select = `SELECT ${draw.one(['*', 'id, k', 'id, v + 1 AS more'])},
  ${calls}
FROM ${draw.one(['facts', 'facts a', 'facts\nWHERE id % 7 > 0'])}${isNamed ? `\nWINDOW w AS (${spec})` : ''}`;
  const indented = `(\n  ${select.replaceAll('\n', '\n  ')}\n)`;
  return draw.one([
    select,
    select,
    `WITH numbered AS ${indented}\nSELECT * FROM numbered WHERE id % 3 = 0`,
    `SELECT x0, count(*) AS n FROM ${indented} s GROUP BY x0`,
  ]);
}
