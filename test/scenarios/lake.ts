// The tables of the scenarios for whole queries.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { duckdb, writeParquet } from '../support/duckdb.js';

const TABLES = {
  // EV flies 30% of the flights and never west. UA flies 20%, and all of those west.
  flights: `SELECT i AS id, ['EWR', 'JFK', 'LGA'][1 + i % 3] AS origin, i // 3 AS ts, (i % 97)::INT AS delay,
      CASE WHEN i % 10 < 3 THEN 'EV' WHEN i % 10 < 5 THEN 'UA' ELSE 'C' || i % 251 END AS carrier,
      CASE WHEN i % 10 IN (3, 4, 5) THEN 'W' ELSE 'E' END || i % 7 AS dest,
      CASE WHEN i % 10 < 5 THEN repeat(' ', (i // 10 % 40)::INT) || ['ev', 'Ev'][1 + i % 2] ELSE 'c' || i % 251 END AS typed,
      ['all', 't' || i % 500] AS tags
    FROM range(30000) t(i)`,
  airports: `SELECT side || i AS faa, CASE side WHEN 'W' THEN -8 ELSE -5 END AS tz FROM range(7) t(i), (VALUES ('W'), ('E')) s(side)`,
  airlines: `SELECT unnest(['EV', 'UA'] || ['C' || n FOR n IN range(251)]) AS carrier, 'name' AS name`,
  // Periods of 100 that cover only the first nine tenths of the flights' times.
  periods: `SELECT origin, i * 100 AS valid_from, i * 100 + 99 AS valid_to FROM range(90) t(i), (VALUES ('EWR'), ('JFK'), ('LGA')) o(origin)`,
  topics: `SELECT unnest(['all'] || ['t' || n FOR n IN range(500)]) AS tag, 1 AS weight`,
  events: `SELECT i AS id, CASE WHEN i % 10 < 6 THEN 77 ELSE 100 + i END AS k, md5(i::TEXT) AS note,
      CASE WHEN i % 20 = 0 THEN 'm' || i END AS meta FROM range(60000) t(i)`,
  labels: `SELECT i AS k, md5(i::TEXT) AS label FROM range(20000) t(i)`,
  docs: `SELECT i AS rid, CASE WHEN i % 10 = 0 THEN '{"ref":"k' || i || '"}' ELSE '{"other":' || i || '}' END AS doc FROM range(20000) t(i)`,
  refs: `SELECT 'k' || i AS ref FROM range(5000) t(i)`,
  towns: `SELECT i AS id, CASE WHEN i % 10 = 0 THEN 'cent' ELSE lpad((i % 5000)::TEXT, 4, '0') END || md5(i::TEXT) AS name FROM range(10000) t(i)`,
  sparse: `SELECT CASE WHEN i % 10 = 0 THEN 'v' || i END AS c, i AS n FROM range(20000) t(i)`,
  parts: `SELECT CASE WHEN i % 10 = 0 THEN 0 ELSE i % 1000 END AS line, (i * 7 % 3000)::INT AS size FROM range(6000) t(i)`,
};

export async function writeLake(folder: string) {
  mkdirSync(folder);
  for (const [name, query] of Object.entries(TABLES))
    await writeParquet(join(folder, `${name}.parquet`), query, 'ROW_GROUP_SIZE 2048');
}

/** By plain DuckDB SQL, in which `$name` is a table. */
export async function countIn(folder: string, from: string) {
  const sql = from.replace(/\$(\w+)/g, (_, name) => `'${join(folder, `${name}.parquet`)}'`);
  return (await duckdb(`SELECT count(*)::INT AS n FROM ${sql}`))[0].n;
}
