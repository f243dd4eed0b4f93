import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BIN } from '../../support/cli.js';
import { writeParquet } from '../../support/duckdb.js';

export const HOT_KEY = '東京😀';
export const ORDERS = 20_000;

/** Half of the orders are of one shop. */
export async function writeShop(lake: string) {
  mkdirSync(join(lake, 'orders'), { recursive: true });
  const shop = `CASE WHEN i % 2 = 0 THEN '${HOT_KEY}' ELSE 's' || (i % 4001) END`;
  await writeParquet(
    join(lake, 'orders/part-0.parquet'),
    `SELECT i AS id, ${shop} AS shop, i AS "番号" FROM range(${ORDERS}) t(i)`,
  );
  await writeParquet(
    join(lake, 'shops.parquet'),
    `SELECT CASE WHEN i = 4001 THEN '${HOT_KEY}' ELSE 's' || i END AS name, i % 7 AS region FROM range(4002) t(i)`,
  );
}

export const QUERY = `-- Orders by région
SET spark.sql.autoBroadcastJoinThreshold = -1;
SET spark.sql.adaptive.enabled = false;
SELECT o.id,\ts.region  
FROM orders o
LEFT JOIN shops s ON o.shop = s.name
WHERE o.id >= 0 -- café
`;

export const EVEN_QUERY = 'SELECT id, count(*) FROM orders GROUP BY id -- café\r\n';

export function save(file: string, content: string | Uint8Array) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
}

export function initRepository(folder: string) {
  mkdirSync(folder, { recursive: true });
  execFileSync('git', ['init', '-q', folder]);
}

/** Runs a line as it would be typed. Its output stays bytes. */
export function shell(line: string, cwd: string, cache = join(cwd, '.cache')) {
  const { status, stdout, stderr } = spawnSync(
    'sh',
    ['-c', `skewdoc() { "$NODE" "$BIN" "$@"; }; ${line}`],
    {
      cwd,
      env: {
        ...process.env,
        NODE: process.execPath,
        BIN,
        XDG_CACHE_HOME: cache,
        GIT_CONFIG_GLOBAL: '/dev/null',
        GITHUB_STEP_SUMMARY: undefined,
      },
    },
  );
  return { code: status, stdout, stderr: stderr.toString() };
}

export const nextLine = (report: Buffer) => /^Next +(.*)/m.exec(report.toString())![1];
