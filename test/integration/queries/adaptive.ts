// Queries whose skewed join AQE splits or leaves whole, for reasons that only the whole plan shows.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeTables, type StarTable } from '../../support/star/tables.js';
import type { Case } from './cases.js';

const TABLES: StarTable[] = [
  {
    name: 'events',
    rows: 80_000,
    files: 8,
    columns: {
      page_id: 'if(hash(i) % 10 < 6, 7, i % 2000)',
      user_id: '1 + i % 20000',
      device_id: '1 + hash(-i) % 5000',
      trace: 'md5(i::varchar)',
    },
  },
  { name: 'pages', rows: 2000, files: 1, columns: { page_id: 'i', title: "'page ' || i" } },
  { name: 'devices', rows: 5000, files: 1, columns: { device_id: 'i', model: 'i % 40' } },
  {
    name: 'users',
    rows: 20_000,
    files: 1,
    columns: { user_id: 'i', team_id: 'if(hash(i) % 10 < 6, 3, 1 + i % 900)' },
  },
  { name: 'teams', rows: 900, files: 1, columns: { team_id: 'i', team: "'team ' || i" } },
];

/** The hot partitions have over 1 MiB, and the others under 100 KiB. */
const CONF = {
  'spark.sql.shuffle.partitions': '50',
  'spark.sql.autoBroadcastJoinThreshold': '-1',
  'spark.sql.files.minPartitionNum': '8',
  'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': '262144',
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': '65536',
};

const JOIN_THEN_GROUP = `SELECT e.page_id, max(e.trace), max(p.title)
  FROM events e JOIN pages p ON e.page_id = p.page_id GROUP BY e.page_id`;

/** `key` is that of the skewed join. */
export const ADAPTIVE_QUERIES = [
  {
    name: 'a join alone',
    text: 'SELECT e.trace, p.title FROM events e JOIN pages p ON e.page_id = p.page_id',
    key: 'page_id',
    splits: true,
  },
  { name: 'a join, then a group by its key', text: JOIN_THEN_GROUP, key: 'page_id', splits: false },
  {
    name: 'a join, then a group by its key, with the split forced',
    text: JOIN_THEN_GROUP,
    conf: { 'spark.sql.adaptive.forceOptimizeSkewedJoin': 'true' },
    key: 'page_id',
    splits: true,
  },
  {
    name: 'a join with a side that is already partitioned',
    text: `SELECT e.trace, v.views FROM events e
      JOIN (SELECT page_id, count(*) AS views FROM events GROUP BY page_id) v ON e.page_id = v.page_id`,
    key: 'page_id',
    splits: false,
  },
  {
    name: 'a third join, after two even ones',
    text: `SELECT e.trace, d.model, t.team FROM events e
      JOIN devices d ON e.device_id = d.device_id
      JOIN users u ON e.user_id = u.user_id
      JOIN teams t ON u.team_id = t.team_id`,
    key: 'team_id',
    splits: true,
  },
];

/** Writes the tables and the queries into the folder, and gives a case for each query. */
export async function adaptiveCases(folder: string, spark: Case['spark']): Promise<Case[]> {
  const tables = join(folder, 'tables');
  await writeTables(TABLES, tables);
  return ADAPTIVE_QUERIES.map(({ text, conf }, at) => {
    const file = join(folder, `${at}.sql`);
    writeFileSync(file, text);
    return { name: `adaptive/${at}`, file, tables, spark, mode: 'aqe', conf: { ...CONF, ...conf } };
  });
}

/** The first left key of each join that the final plan splits. */
export const splitKeys = (plan: string) =>
  [...plan.matchAll(/Join\(skew=true\) \[(\w+)#/g)].map(([, key]) => key);
