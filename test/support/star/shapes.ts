// One query for each way in which skew hides from the raw columns, or that a planner rule changes.
import { aggregate, anyKey, computedKey, joinType, plainKey, saleFilter } from './parts.js';
import type { Draw } from './tables.js';

type Shapes = Readonly<Record<string, (draw: Draw) => string>>;

const JOINS: Shapes = {
  'behind-filter': (draw) => `
    SELECT s.sale_id, c.country
    FROM sales s ${joinType(draw)} customers c ON s.customer_id = c.customer_id
    WHERE s.channel = 'app'`,
  'inferred-filter': (draw) => `
    SELECT s.sale_id, p.sku
    FROM sales s ${draw.one(['JOIN', 'LEFT JOIN'])} products p ON s.product_id = p.product_id
    WHERE s.product_id ${draw.one(['<', '>', '<>'])} ${draw.between(1, 200)}`,
  'computed-join-key': (draw) => `
    SELECT s.sale_id, c.segment
    FROM sales s ${joinType(draw)} customers c ON lower(trim(s.email)) = c.contact`,
  'json-join-key': (draw) => `
    SELECT s.sale_id, a.tier
    FROM sales s
    ${joinType(draw)} accounts a ON cast(get_json_object(s.payload, '$.account') AS int) = a.account_id`,
  'outer-nulls': (draw) => `
    SELECT s.sale_id, m.campaign
    FROM sales s
    LEFT JOIN promos o ON s.promo_id = o.promo_id
    ${draw.one(['LEFT JOIN', 'FULL JOIN'])} campaigns m ON o.campaign_id = m.campaign_id`,
  'outer-made-inner': (draw) => `
    SELECT s.sale_id, c.country
    FROM sales s ${draw.one(['LEFT', 'FULL'])} JOIN customers c ON s.customer_id = c.customer_id
    WHERE ${draw.one(["c.segment = 'trade'", "upper(c.segment) <> 'STAFF'", 'c.account_id > 3'])}`,
  'third-join': (draw) => `
    SELECT t.region, a.tier, s.amount
    FROM sales s
    JOIN stores t ON s.store_id = t.store_id
    ${joinType(draw)} customers c ON s.customer_id = c.customer_id
    ${joinType(draw)} accounts a ON c.account_id = a.account_id`,
  'comma-joins': (draw) => `
    SELECT b.brand, ${aggregate(draw)} AS total
    FROM brands b, stores t, sales s, products p
    WHERE s.product_id = p.product_id AND p.brand_id = b.brand_id AND s.store_id = t.store_id
      AND (${saleFilter(draw)})
    GROUP BY b.brand`,
  'join-then-group': (draw) => `
    SELECT s.product_id, p.category, ${aggregate(draw)} AS total
    FROM sales s ${joinType(draw)} products p ON s.product_id = p.product_id
    GROUP BY 1, 2`,
  'group-then-join': (draw) => `
    WITH totals AS (SELECT s.store_id, ${aggregate(draw)} AS total FROM sales s GROUP BY s.store_id)
    SELECT s.sale_id, totals.total
    FROM sales s ${joinType(draw)} totals ON s.store_id = totals.store_id`,
  'two-keys': (draw) => `
    SELECT s.amount, r.refunded
    FROM sales s
    ${joinType(draw)} refunds r ON s.sale_id = r.sale_id AND r.customer_id = s.customer_id`,
  'reused-exchange': (draw) => `
    WITH daily AS (SELECT s.store_id, s.sold_on, ${aggregate(draw)} AS total FROM sales s GROUP BY 1, 2)
    SELECT a.total AS today, b.total AS before
    FROM daily a JOIN daily b ON a.store_id = b.store_id AND a.sold_on = date_add(b.sold_on, 1)`,
  'range-condition': (draw) => `
    SELECT s.sale_id, p.price
    FROM sales s ${draw.one(['JOIN', 'LEFT JOIN'])} prices p
      ON s.product_id = p.product_id AND s.sold_on BETWEEN p.valid_from AND p.valid_to`,
  'range-then-group': (draw) => `
    SELECT p.valid_from, count(*) AS sold
    FROM sales s LEFT JOIN prices p
      ON s.product_id = p.product_id AND s.sold_on >= p.valid_from AND s.sold_on < p.valid_to
    WHERE ${saleFilter(draw)}
    GROUP BY p.valid_from`,
  'null-safe': (draw) => `
    SELECT s.sale_id, c.country
    FROM sales s ${joinType(draw)} customers c ON s.customer_id <=> c.customer_id`,
  using: (draw) => `
    SELECT product_id, brand_id, brand, amount
    FROM sales ${joinType(draw)} products USING (product_id) ${joinType(draw)} brands USING (brand_id)`,
  'join-hint': (draw) => `
    SELECT /*+ ${draw.one(['BROADCAST', 'MERGE', 'SHUFFLE_HASH'])}(${draw.one(['c', 't'])}) */ c.country, t.region
    FROM sales s
    ${draw.one(['JOIN', 'LEFT JOIN'])} customers c ON s.customer_id = c.customer_id
    JOIN stores t ON s.store_id = t.store_id`,
  salted: (draw) => {
    const salts = draw.between(4, 32);
    return `
    SELECT s.sale_id, t.region
    FROM sales s
    JOIN (SELECT *, explode(sequence(0, ${salts - 1})) AS salt FROM stores) t
      ON s.store_id = t.store_id AND pmod(${draw.one(['hash', 'xxhash64'])}(s.sale_id), ${salts}) = t.salt`;
  },
  'lateral-view': (draw) => `
    SELECT e.sale_id, topics.topic
    FROM (SELECT sale_id, tag FROM sales LATERAL VIEW ${draw.one(['', 'OUTER '])}explode(tags) x AS tag) e
    ${joinType(draw)} topics ON e.tag = topics.tag`,
  'semi-anti': (draw) => `
    SELECT s.sale_id
    FROM sales s LEFT ${draw.one(['SEMI', 'ANTI'])} JOIN refunds r
      ON s.customer_id = r.customer_id AND r.reason = 'broken'
    WHERE ${saleFilter(draw)}`,
};

const SUBQUERIES: Shapes = {
  in: (draw) => `
    SELECT c.contact FROM customers c
    WHERE c.customer_id IN (SELECT s.customer_id FROM sales s WHERE ${saleFilter(draw)})`,
  'not-in': (draw) => `
    SELECT s.store_id, count(*) AS sold FROM sales s
    WHERE s.product_id NOT IN (SELECT product_id FROM products WHERE list_price > ${draw.between(100, 450)})
    GROUP BY s.store_id`,
  exists: (draw) => `
    SELECT p.sku FROM products p
    WHERE ${draw.one(['', 'NOT '])}EXISTS (
      SELECT 1 FROM sales s WHERE s.product_id = p.product_id AND s.amount > p.list_price)`,
  'exists-or': (draw) => `
    SELECT s.sale_id FROM sales s
    WHERE s.quantity > ${draw.between(2, 20)}
      OR EXISTS (SELECT 1 FROM refunds r WHERE r.customer_id = s.customer_id)`,
  'correlated-filter': (draw) => `
    SELECT s.sale_id FROM sales s
    WHERE s.amount > (
      SELECT ${draw.one(['avg', 'min'])}(x.amount) FROM sales x WHERE x.product_id = s.product_id)`,
  'correlated-column': (draw) => `
    SELECT s.sale_id, (
      SELECT ${draw.one(['count(*)', 'sum(r.refunded)'])} FROM refunds r WHERE r.customer_id = s.customer_id
    ) AS refunds
    FROM sales s WHERE ${saleFilter(draw)}`,
  scalar: (draw) => `
    SELECT s.sale_id, t.region
    FROM sales s JOIN stores t ON s.store_id = t.store_id
    WHERE s.amount > (SELECT ${draw.one(['avg', 'min'])}(refunded) FROM refunds)`,
};

const GROUPS: Shapes = {
  'computed-group': (draw) => `
    SELECT ${computedKey(draw)} AS k, ${aggregate(draw)} AS total
    FROM sales s WHERE ${saleFilter(draw)} GROUP BY 1`,
  collect: (draw) => `
    SELECT ${anyKey(draw)} AS k, ${draw.one(['collect_list', 'collect_set'])}(s.sale_id) AS sales
    FROM sales s GROUP BY 1`,
  distinct: (draw) => `SELECT DISTINCT ${anyKey(draw)} AS k, s.channel FROM sales s`,
  'count-distinct': (draw) => `
    SELECT ${anyKey(draw)} AS k, count(DISTINCT s.promo_id) AS promos, ${aggregate(draw)} AS total
    FROM sales s GROUP BY 1`,
  'two-distincts': (draw) => `
    SELECT ${plainKey(draw)} AS k, count(DISTINCT s.promo_id) AS promos, count(DISTINCT s.email) AS buyers
      ${draw.one(['', ', sum(s.amount) AS total'])}
    FROM sales s GROUP BY 1`,
  'grouping-sets': (draw) => `
    SELECT s.store_id, s.channel, ${aggregate(draw)} AS total FROM sales s
    GROUP BY ${draw.one([
      'ROLLUP (s.store_id, s.channel)',
      'CUBE (s.store_id, s.channel)',
      'GROUPING SETS ((s.store_id), (s.channel), ())',
    ])}`,
  'group-of-groups': (draw) => `
    SELECT sold, count(*) AS n
    FROM (SELECT ${anyKey(draw)} AS k, count(*) AS sold FROM sales s GROUP BY 1 HAVING count(*) > 1)
    GROUP BY sold ORDER BY n DESC ${draw.one(['', 'LIMIT 10'])}`,
  'explode-group': (draw) => `
    SELECT tag, ${aggregate(draw)} AS total
    FROM sales s LATERAL VIEW posexplode(s.tags) x AS place, tag
    WHERE place < ${draw.one([1, 2])} GROUP BY tag`,
  'set-operation': (draw) => `
    SELECT s.customer_id FROM sales s WHERE ${saleFilter(draw)}
    ${draw.one(['INTERSECT', 'EXCEPT'])}
    SELECT customer_id FROM refunds`,
  'set-operation-all': (draw) => `
    SELECT s.customer_id FROM sales s WHERE ${saleFilter(draw)}
    ${draw.one(['UNION', 'INTERSECT ALL', 'EXCEPT ALL'])}
    SELECT customer_id FROM refunds`,
  'union-then-join': (draw) => `
    SELECT c.country, u.amount
    FROM (SELECT customer_id, amount FROM sales UNION ALL SELECT customer_id, -refunded FROM refunds) u
    ${joinType(draw)} customers c ON u.customer_id = c.customer_id`,
};

const WINDOWS_AND_WRITES: Shapes = {
  window: (draw) => `
    SELECT s.sale_id, ${draw.one(['sum', 'lag', 'max'])}(s.amount) OVER (PARTITION BY ${anyKey(draw)} ORDER BY s.sold_at) AS w
    FROM sales s WHERE ${saleFilter(draw)}`,
  'two-windows': (draw) => `
    SELECT sum(s.amount) OVER (PARTITION BY s.store_id) AS a,
      rank() OVER (PARTITION BY ${draw.one(['s.store_id, s.sold_on', 's.product_id'])} ORDER BY s.amount) AS b
    FROM sales s`,
  'window-without-key': (draw) => `
    SELECT s.sale_id, sum(s.amount) OVER (ORDER BY s.sold_at) AS running
    FROM sales s WHERE ${saleFilter(draw)}`,
  'top-n': (draw) => `
    SELECT * FROM (
      SELECT s.sale_id,
        ${draw.one(['row_number', 'rank', 'dense_rank'])}() OVER (PARTITION BY ${anyKey(draw)} ORDER BY s.amount DESC) AS place
      FROM sales s)
    WHERE place ${draw.one(['= 1', '<= 3', '< 20', '<= 5000'])}`,
  'latest-then-join': (draw) => `
    WITH ranked AS (
      SELECT s.*, row_number() OVER (PARTITION BY s.customer_id ORDER BY s.sale_id DESC) AS place FROM sales s)
    SELECT r.sale_id, t.region
    FROM ranked r ${draw.one(['JOIN', 'LEFT JOIN'])} stores t ON r.store_id = t.store_id
    WHERE r.place = 1`,
  qualify: (draw) => `
    SELECT s.sale_id FROM sales s
    QUALIFY row_number() OVER (PARTITION BY ${plainKey(draw)} ORDER BY s.sale_id) <= ${draw.between(1, 9)}`,
  'distribute-by': (draw) => `
    SELECT ${anyKey(draw)} AS k, s.amount FROM sales s WHERE ${saleFilter(draw)}
    ${draw.one(['DISTRIBUTE', 'CLUSTER'])} BY k`,
  'repartition-hint': (draw) => `
    SELECT store_id, sum(amount) AS total
    FROM (SELECT /*+ REPARTITION(${draw.one(['', '24, '])}${draw.one(['store_id', 'product_id'])}) */ * FROM sales)
    GROUP BY store_id`,
};

export const SHAPES: Shapes = { ...JOINS, ...SUBQUERIES, ...GROUPS, ...WINDOWS_AND_WRITES };
