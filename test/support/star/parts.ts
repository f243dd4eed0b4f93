// The pieces of Spark SQL that drawn queries share. `s` is always the table `sales`.
import type { Draw } from './tables.js';

export const saleFilter = (draw: Draw) =>
  draw.one([
    "s.channel = 'app'",
    "s.channel IN ('app', 'phone')",
    "s.channel <> 'web' AND s.amount > 20",
    `s.quantity >= ${draw.between(1, 8)}`,
    `s.sold_on >= date '2024-0${draw.between(2, 9)}-01'`,
    `month(s.sold_on) BETWEEN 2 AND ${draw.between(4, 11)}`,
    "s.email LIKE '%shop.example' OR s.amount < 100",
    "s.device.os = 'android'",
    'size(s.tags) > 1',
    `s.sale_id % ${draw.between(2, 5)} = 0`,
  ]);

export const plainKey = (draw: Draw) =>
  draw.one(['s.customer_id', 's.product_id', 's.store_id', 's.sold_on']);

export const computedKey = (draw: Draw) =>
  draw.one([
    'lower(trim(s.email))',
    "split(s.email, '@')[1]",
    "regexp_extract(s.email, '@([a-z]+)', 1)",
    'to_date(s.sold_at)',
    "date_trunc('week', s.sold_at)",
    "date_format(s.sold_at, 'yyyy-MM-dd')",
    'coalesce(s.customer_id, -1)',
    "get_json_object(s.payload, '$.account')",
    "s.attributes['source']",
    's.device.model',
    "concat_ws('-', s.channel, s.store_id)",
    'CASE WHEN s.amount < 300 THEN 0 ELSE s.product_id END',
    'cast(s.amount / (s.quantity * s.quantity * 40) AS int)',
    'pmod(hash(s.store_id), 50)',
  ]);

export const anyKey = (draw: Draw) => draw.one([plainKey, computedKey])(draw);

export const aggregate = (draw: Draw) =>
  draw.one(['count(*)', 'sum(s.amount)', 'max(s.sold_at)', 'avg(s.quantity)', 'min(s.sale_id)']);

export const joinType = (draw: Draw) =>
  draw.one(['JOIN', 'JOIN', 'LEFT JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN']);
