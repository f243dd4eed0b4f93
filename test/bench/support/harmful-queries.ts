// Seeded queries whose skew costs real time, on tables whose hot keys and shares are drawn.
import { join } from 'node:path';
import type { Job } from '../../fix/support/fixing.js';
import { lots } from '../../integration/fidelity/tables.js';
import { cachedFolder } from '../../integration/queries/cache.js';
import { writeTables, type Draw, type StarTable } from '../../support/star/tables.js';

export const CORES = 32;
const EVENTS = 1_200_000;
const USERS = 200_000;
const SHOPS = 2000;
const PERIODS = 150;
const TICKS = 1_500_000;

/** Executors this small make skew harmful at a size that two cores can run many times. */
const EXECUTORS = { 'spark.executor.memory': '512m', 'spark.executor.cores': '8' };
const SESSION = {
  'spark.sql.autoBroadcastJoinThreshold': '-1',
  'spark.sql.shuffle.partitions': '64',
  'spark.sql.files.minPartitionNum': String(CORES),
};

function drawTables(draw: Draw): StarTable[] {
  const salt = draw.between(1, 1e9);
  const even = (topic: string, keys: number) =>
    `(1 + hash(i, ${salt}, '${topic}') % ${keys})::bigint`;
  const chance = (topic: string, low: number, high: number) =>
    `${even(`${topic}?`, 100)} <= ${draw.between(low, high)}`;
  const hot = (topic: string, keys: number) =>
    `if(${chance(topic, 35, 70)}, ${draw.between(1, keys)}, ${even(topic, keys)})`;
  const hotShop = draw.between(1, SHOPS);
  // The hot shop's prices change often, and the last of each shop's is still valid.
  const [place, count] = [
    `if(i <= ${PERIODS}, i - 1, i % 4)`,
    `if(i <= ${PERIODS}, ${PERIODS}, 4)`,
  ];
  return [
    {
      name: 'events',
      rows: EVENTS,
      files: CORES,
      columns: {
        id: 'i',
        user_id: hot('user', USERS),
        referrer_id: `if(${chance('direct', 50, 90)}, NULL, ${even('referrer', USERS)})`,
        shop_id: `if(${chance('shop', 35, 60)}, ${hotShop}, ${even('shop', SHOPS)})`,
        email: `['u', 'U'][${even('case', 2)}] || ${hot('email', USERS)} || '@example.com'`,
        tick: even('tick', TICKS),
        amount: `(${even('amount', 50_000)} / 100)::decimal(10,2)`,
        status: `if(${chance('status', 3, 10)}, 's' || ${even('status', 9)}, NULL)`,
        payload: `md5((i + ${salt})::varchar)`,
      },
    },
    {
      name: 'users',
      rows: USERS,
      files: 8,
      columns: {
        user_id: 'i',
        contact: `'u' || i || '@example.com'`,
        segment: `${even('segment', 50)}::int`,
        profile: `md5(i::varchar) || md5((-i)::varchar) || md5((i + ${salt})::varchar)`,
      },
    },
    {
      name: 'prices',
      rows: PERIODS + SHOPS * 4,
      files: 1,
      columns: {
        shop_id: `if(i <= ${PERIODS}, ${hotShop}, 1 + (i - ${PERIODS} - 1) // 4)::bigint`,
        valid_from: `${place} * (${TICKS} // ${count})`,
        valid_to: `if(${place} = ${count} - 1, NULL, (${place} + 1) * (${TICKS} // ${count}))`,
        price: `${even('price', 900)}::int`,
      },
    },
  ];
}

const COLUMNS = 'SELECT e.id, e.payload, e.amount, u.profile';
const BY_USER = 'users u ON e.user_id = u.user_id';

const QUERIES: Readonly<Record<string, (draw: Draw) => string>> = {
  'inner or left join': (draw) =>
    `${COLUMNS}\nFROM events e\n${draw.one(['JOIN', 'LEFT JOIN'])} ${BY_USER}`,
  'right or full join': (draw) =>
    `${COLUMNS}\nFROM users u\n${draw.one(['RIGHT', 'FULL'])} JOIN events e ON e.user_id = u.user_id`,
  'computed key': (draw) =>
    `${COLUMNS}\nFROM events e\n${draw.one(['JOIN', 'LEFT JOIN'])} users u ON lower(e.email) = u.contact`,
  'null keys': () => `${COLUMNS}\nFROM events e\nLEFT JOIN users u ON e.referrer_id = u.user_id`,
  'range join': (draw) => `SELECT e.id, e.payload, p.price
FROM events e
${draw.one(['JOIN', 'LEFT JOIN'])} prices p ON e.shop_id = p.shop_id
  AND e.tick >= p.valid_from AND (e.tick < p.valid_to OR p.valid_to IS NULL)`,
  'hot outside a subquery': (draw) => `SELECT e.id, e.payload
FROM events e
WHERE ${draw.one(['', 'NOT '])}EXISTS (SELECT 1 FROM users u WHERE u.user_id = e.user_id AND u.segment > 5)`,
  'hot inside a subquery': () => `SELECT u.user_id, u.profile
FROM users u
WHERE u.contact IN (SELECT lower(email) FROM events)`,
  'set operation': (draw) => `SELECT lower(email), status FROM events
${draw.one(['EXCEPT', 'INTERSECT'])}
SELECT lower(email), status FROM events WHERE amount > 100`,
  window: (draw) => `SELECT id, payload,
  ${draw.one(['sum(amount)', 'row_number()', 'lag(amount)', 'last(status, true)'])} OVER (PARTITION BY user_id ORDER BY tick, id) AS x
FROM events`,
  'window with no key': (draw) => `SELECT id, payload,
  ${draw.one(['sum(amount)', 'rank()', 'row_number()'])} OVER (ORDER BY tick, id) AS x
FROM events`,
  'join, then aggregate': () => `SELECT e.user_id, max(e.payload), max(u.profile), sum(e.amount)
FROM events e
JOIN ${BY_USER}
GROUP BY e.user_id`,
  'two joins': () => `SELECT e.id, e.payload, u.segment, r.segment AS referrer_segment
FROM events e
JOIN ${BY_USER}
LEFT JOIN users r ON e.referrer_id = r.user_id`,
};

export interface HarmfulQuery extends Job {
  readonly name: string;
  readonly conf: Readonly<Record<string, string>>;
}

export async function harmfulQueries(seed: number): Promise<HarmfulQuery[]> {
  const draw = lots(seed);
  const drawn = drawTables(draw);
  const folder = await cachedFolder(`harmful${seed}`, drawn, (into) =>
    writeTables(drawn, join(into, 'tables')),
  );
  // Each kind has AQE on in one of two seeds that follow each other.
  return Object.entries(QUERIES).map(([kind, query], at) => {
    const isAdaptive = (seed + at) % 2 === 0;
    const conf = { ...SESSION, 'spark.sql.adaptive.enabled': String(isAdaptive) };
    return {
      name: `${kind}${isAdaptive ? '' : ', no AQE'} (${seed})`,
      sql: `${query(draw)}\n`,
      tables: join(folder, 'tables'),
      conf,
      options: { conf: { ...conf, ...EXECUTORS }, cores: CORES, spark: '4.3' },
    };
  });
}
