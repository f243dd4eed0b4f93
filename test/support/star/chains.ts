// Chains of steps drawn at random, so that a new seed also brings plans that nobody has seen.
// Each step reads the one before it, and gives the same columns as the first.
import { computedKey, joinType, saleFilter } from './parts.js';
import type { Draw } from './tables.js';

const COLUMNS = ['id', 'customer_id', 'product_id', 'store_id', 'label', 'amount'];

const key = (draw: Draw) => draw.one(['customer_id', 'product_id', 'store_id', 'label']);

function columns(replaced: Readonly<Record<string, string>> = {}) {
  return COLUMNS.map((name) =>
    replaced[name] ? `${replaced[name]} AS ${name}` : `x.${name}`,
  ).join(', ');
}

const lookUp = (table: string, id: string, labels: string[]) => (draw: Draw, from: string) =>
  `SELECT ${columns({ label: draw.one(labels) })}
    FROM ${from} x ${joinType(draw)} ${table} d ON x.${id} = d.${id}`;

const STEPS: readonly ((draw: Draw, from: string) => string)[] = [
  lookUp('customers', 'customer_id', ['d.country', "concat('a', d.account_id)"]),
  lookUp('products', 'product_id', ['d.category', 'substr(d.sku, 1, 3)']),
  lookUp('stores', 'store_id', ['d.region', 'coalesce(x.label, d.region)']),
  (draw, from) =>
    `SELECT * FROM ${from} WHERE ${draw.one([
      `amount > ${draw.between(5, 200)}`,
      `product_id < ${draw.between(5, 500)}`,
      `${key(draw)} IS NOT NULL`,
      "label IS NULL OR label NOT LIKE '%7'",
    ])}`,
  (draw, from) => {
    const keys = [key(draw), key(draw)];
    const others = COLUMNS.filter((name) => !keys.includes(name));
    const merged = others.map((name) => [name, `${name === 'amount' ? 'sum' : 'max'}(x.${name})`]);
    return `SELECT ${columns(Object.fromEntries(merged))}
    FROM ${from} x GROUP BY ${[...new Set(keys)].map((name) => `x.${name}`).join(', ')}`;
  },
  (draw, from) =>
    `SELECT ${columns({ amount: `max(x.amount) OVER (PARTITION BY x.${key(draw)})` })} FROM ${from} x`,
  (draw, from) => `SELECT ${columns()}
    FROM (SELECT *, rank() OVER (PARTITION BY ${key(draw)} ORDER BY id) AS place FROM ${from}) x
    WHERE place <= ${draw.between(2, 3000)}`,
  (draw, from) => `SELECT * FROM ${from} x
    WHERE ${draw.one(['', 'NOT '])}EXISTS (SELECT 1 FROM refunds r WHERE r.customer_id = x.customer_id)`,
  (draw, from) => {
    const on = key(draw);
    return `SELECT ${columns({ amount: 'x.amount + g.n' })}
    FROM ${from} x ${draw.one(['JOIN', 'LEFT JOIN'])} (SELECT ${on}, count(*) AS n FROM ${from} GROUP BY ${on}) g
      ON x.${on} = g.${on}`;
  },
  (draw, from) => `SELECT * FROM ${from} ${draw.one(['UNION', 'UNION ALL'])}
    SELECT sale_id, customer_id, 1, 1, reason, refunded FROM refunds`,
  (draw, from) => `SELECT * FROM ${from} DISTRIBUTE BY ${key(draw)}`,
];

export function drawChain(draw: Draw): string {
  const first = `SELECT s.sale_id AS id, s.customer_id, s.product_id, s.store_id,
      cast(${computedKey(draw)} AS string) AS label, s.amount
    FROM sales s WHERE ${saleFilter(draw)}`;
  const later = Array.from({ length: draw.one([2, 3, 4]) }, (_, at) =>
    draw.one(STEPS)(draw, `step${at}`),
  );
  const steps = [first, ...later].map((step, at) => `step${at} AS (\n    ${step})`);
  return `
    WITH ${steps.join(',\n    ')}
    SELECT * FROM step${later.length}`;
}
