import { mkdirSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Profile, SideProfile } from '../../src/profile/profile.js';
import { sum } from '../../src/spark/statistics.js';
import { profileKey } from '../profile/support.js';
import { duckdb, sqlText, writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';
import { keyRows, lastProfile, NO_AQE, NO_BROADCAST, profilesOf } from './queries.js';

const at = scratchFolder();
const SPLITS = {
  'spark.sql.files.maxPartitionBytes': '150k',
  'spark.sql.files.openCostInBytes': '1k',
};
const conf = { ...SPLITS, ...NO_BROADCAST };
/** True of every row, but no condition that a scan can test. */
const ALL_SALES = '(SELECT * FROM sales WHERE id % 2 < 2)';

beforeAll(async () => {
  mkdirSync(at('sales'));
  for (const part of [0, 1, 2])
    await writeParquet(
      at('sales', `${part}.parquet`),
      `SELECT i id, CASE WHEN i % 3 = 0 AND i > 30000 THEN 7 WHEN i % 50 = 1 THEN NULL ELSE (hash(i) % 3000)::BIGINT END k,
         CASE WHEN i % 3 = 0 THEN 'none' ELSE md5(i::VARCHAR) END note
       FROM range(${part * 20_000}, ${(part + 1) * 20_000}) t(i)`,
      'ROW_GROUP_SIZE 4096',
    );
  await writeParquet(
    at('shops.parquet'),
    `SELECT i % 2500 + 5 k, 'shop' || i AS name FROM range(4000) t(i)`,
  );
});

function counts({ top, input, ...side }: SideProfile) {
  return {
    ...side,
    ordinaryRows: null,
    input: { ...input, plannerBytes: 0 },
    top: top.map((key) => ({ ...key, sampled: null })),
  };
}

const joinCounts = ({ left, join }: Profile) => [counts(left), { ...join, right: 0 }];

describe('the same shuffle as flags describe', () => {
  const cluster = { conf };

  it('as a join', async () => {
    const path = at('shops.parquet');
    const expected = await profileKey(at('sales'), 'k', { join: { path, how: 'full' }, cluster });
    const sql = `SELECT * FROM ${ALL_SALES} s FULL JOIN shops ON s.k = shops.k`;
    const profile = await lastProfile(at(), sql, { conf });
    expect(profile.left.input.mapTasks.length).toBeGreaterThan(3);
    expect(joinCounts(profile)).toEqual(joinCounts(expected));
    expect(keyRows(profile.join!.right)).toEqual(keyRows(expected.join!.right));
    const [own, theirs] = [profile, expected].map(({ left }) => left.top[0]!.sampled!);
    expect(own!.rowBytes).toBeCloseTo(theirs!.rowBytes, 0);
    expect(own!.compression.at(-1)! / theirs!.compression.at(-1)!).toBeCloseTo(1, 0.5);
  });

  it.each([150, 10])('as an aggregate, in splits of %i KiB', async (kibibytes) => {
    const conf = { ...SPLITS, 'spark.sql.files.maxPartitionBytes': `${kibibytes}k` };
    const { left } = await profileKey(at('sales'), 'k', {
      operation: 'aggregate',
      cluster: { conf },
    });
    const profile = await lastProfile(at(), `SELECT k, count(*) FROM ${ALL_SALES} GROUP BY k`, {
      conf,
    });
    expect(profile.left.partials).toEqual(left.partials);
  });

  it('weighed', async () => {
    const expected = await profileKey(at('sales'), 'k', { weigh: true, cluster });
    const { left } = await lastProfile(at(), `SELECT * FROM ${ALL_SALES} DISTRIBUTE BY k`, {
      conf,
      weigh: true,
    });
    expect(left.partitionBytes).toEqual(expected.left.partitionBytes);
    expect(counts(left).top).toEqual(counts(expected.left).top);
  });

  it('is left to that scan when it only reads files', async () => {
    const labels = new Set<string>();
    const onProgress = (progress: object) => labels.add((progress as { label: string }).label);
    const sql = `SELECT k, count(*) FROM sales WHERE 100 > id AND note NOT IN ('none', 'x') GROUP BY k`;
    const { left } = await lastProfile(at(), sql, { onProgress });
    expect(left.rows.value).toBe(66);
    expect([...labels]).toEqual([at('sales')]);
  });
});

it('spells and hashes a key of each type as the reader of files does', async () => {
  const values = {
    a: 'true',
    b: '-3::TINYINT',
    c: '-300::SMALLINT',
    d: '0.1::FLOAT',
    e: '1e21::DOUBLE',
    f: '-1.5::DECIMAL(3,1)',
    g: '-1.50::DECIMAL(9,2)',
    h: '12.345::DECIMAL(18,3)',
    i: '-1.5::DECIMAL(30,4)',
    j: `DATE '1500-02-03'`,
    l: `TIMESTAMPTZ '1960-01-02 03:04:05.678901Z'`,
    m: `TIMESTAMP '2020-01-02 03:04:05'`,
    n: `'\\xFF\\x00'::BLOB`,
    o: `'longer than twelve bytes: é'`,
  };
  const columns = Object.entries(values).map(
    ([name, value]) => `CASE WHEN range > 0 THEN ${value} END ${name}`,
  );
  const path = await writeParquet(at('typed.parquet'), `SELECT range id, ${columns} FROM range(3)`);
  const keys = Object.keys(values).join();
  const { left } = await lastProfile(
    at(),
    `SELECT count(*) FROM typed WHERE id % 2 < 2 GROUP BY ${keys}`,
  );
  expect(left.top).toEqual((await profileKey(path, keys)).left.top);
});

describe('the map tasks after a shuffle', () => {
  const twice = (inner: string) => `SELECT id % 2, count(*) FROM (${inner}) GROUP BY 1`;
  const RANKED = `SELECT id + count(*) OVER (PARTITION BY k) id FROM sales`;

  it('are its partitions', async () => {
    // Spark puts the int 1 in partition 43 of 200, and null in 42.
    const inner = `SELECT count(*) OVER (PARTITION BY k) id FROM VALUES (1), (1), (NULL) t(k)`;
    const { left } = await lastProfile(at(), twice(inner), { conf: NO_AQE });
    expect(left.input.mapTasks.flatMap(({ rows }, task) => (rows ? [[task, rows]] : []))).toEqual([
      [42, 1],
      [43, 2],
    ]);
    expect(left.input.files).toBeNull();
    const wide = await lastProfile(at(), twice(RANKED), { conf: NO_AQE });
    expect(sum(wide.left.partials!.partitionRows)).toBe(2 * 200);
  });

  it('are coalesced by AQE, unless the user sized them', async () => {
    const coalesced = await lastProfile(at(), twice(RANKED));
    expect(coalesced.left.input.mapTasks.map(({ rows }) => rows)).toEqual([60_000]);
    expect(sum(coalesced.left.partials!.partitionRows)).toBe(2);
    const sized = await lastProfile(at(), twice('SELECT /*+ REPARTITION(5, k) */ * FROM sales'));
    expect(sum(sized.left.partials!.partitionRows)).toBe(2 * 5);
  });

  it('lie side by side in a union, and are merged by COALESCE', async () => {
    const union = 'SELECT id FROM range(0, 8, 1, 2) UNION ALL SELECT id FROM range(0, 9, 1, 3)';
    const tasksOf = async (inner: string) => {
      const { left } = await lastProfile(at(), twice(inner));
      return [left.input.mapTasks.map(({ rows }) => rows), sum(left.partials!.partitionRows)];
    };
    expect(await tasksOf(union)).toEqual([[4, 4, 3, 3, 3], 10]);
    expect(await tasksOf(`SELECT /*+ COALESCE(2) */ * FROM (${union})`)).toEqual([[8, 9], 4]);
  });

  it('show that one task holds a key that was hot before', async () => {
    const sql = `SELECT * FROM (SELECT s.k + 1 j FROM sales s JOIN shops ON s.k = shops.k) q JOIN shops ON j = k`;
    const [, { left }] = (await profilesOf(at(), sql, { conf: { ...conf, ...NO_AQE } })) as [
      Profile,
      Profile,
    ];
    const [{ rows }] = (await duckdb(
      `SELECT count(*)::INT AS rows FROM ${sqlText(at('sales', '*.parquet'))} JOIN ${sqlText(at('shops.parquet'))} USING (k) WHERE k = 7`,
    )) as [{ rows: number }];
    expect(left.top[0]).toMatchObject({ value: ['8'], rows: { value: rows } });
    expect(Math.max(...left.heavyPartitions[0]!.rowsByTask)).toBeGreaterThanOrEqual(rows);
  });

  it('are the pieces into which AQE splits a skewed partition', async () => {
    const sql = `SELECT * FROM (SELECT s.k + 1 j, id FROM sales s JOIN shops ON s.k = shops.k) q JOIN shops ON j = k`;
    // The hot key lies in the last two of three files. With a target of one byte, no blocks merge.
    const splitting = {
      ...NO_BROADCAST,
      'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': '1',
      'spark.sql.adaptive.skewJoin.skewedPartitionFactor': '2',
      'spark.sql.adaptive.advisoryPartitionSizeInBytes': '1',
    };
    const largestShare = async (conf: Record<string, string>) => {
      const { left } = await lastProfile(at(), sql, { conf });
      return Math.max(...left.heavyPartitions[0]!.rowsByTask) / left.top[0]!.rows.value;
    };
    expect(await largestShare(NO_BROADCAST)).toBeGreaterThanOrEqual(1);
    expect(await largestShare(splitting)).toBeLessThan(0.7);
  });

  // Spark learns that a rank is past the limit only after it has sent the row.
  it.each([
    ['row_number', 12],
    ['rank', 16],
  ])('each send a top-N window by %s only their first rows of a key', async (fn, rows) => {
    const sql = `SELECT * FROM (SELECT ${fn}() OVER (PARTITION BY id % 2 ORDER BY id) r FROM range(0, 100, 1, 4)) WHERE r <= 3`;
    expect(keyRows((await lastProfile(at(), sql)).left)).toEqual({ 0: rows, 1: rows });
  });
});

it('gives a keyless shuffle one partition and one key', async () => {
  const { left } = await lastProfile(at(), 'SELECT rank() OVER (ORDER BY id) FROM sales');
  expect(left.partitionRows).toEqual([60_000]);
  expect(left.top.map(({ value }) => value)).toEqual([[]]);
});

it('counts the keys that a join loses or merges in its cast', async () => {
  const sql = `SELECT * FROM VALUES ('1'), ('01'), ('x'), (NULL) t(s) LEFT JOIN shops ON s = k`;
  const { left } = await lastProfile(at(), sql, { conf: { 'spark.sql.ansi.enabled': 'false' } });
  expect(left).toMatchObject({ nullRows: { value: 1 }, uncastableRows: 1, castMergesKeys: true });
});

it('measures the width of a computed column', async () => {
  const sql = `SELECT id, cast(1000000000 + id AS string) text FROM range(100) DISTRIBUTE BY id`;
  // The null bits, two slots and ten bytes padded to sixteen.
  expect((await lastProfile(at(), sql)).left.width.rowBytes).toBe(8 + 16 + 16);
});

describe.each([
  ['close together', 'range // 3 - 5'],
  ['close together, as ints', '(range // 3 - 5)::INT'],
  ['far apart', 'range // 3 * 1000003 - 5'],
  ['close together but for a late one', 'if(range = 140000, -(2 ** 40)::BIGINT, range // 3)'],
])('many integer keys that lie %s', (_, key) => {
  const rows = `SELECT range id, if(range % 100 = 0, NULL, ${key}) k FROM range(150000)`;
  const FACTS = '(SELECT * FROM facts WHERE id % 2 < 2)';

  it('are counted as flags count them', async () => {
    const path = await writeParquet(at('facts.parquet'), rows, 'ROW_GROUP_SIZE 4096');
    const small = { ...conf, 'spark.sql.files.maxPartitionBytes': '20k' };
    const cluster = { conf: small };
    const grouped = await lastProfile(at(), `SELECT count(*) FROM ${FACTS} GROUP BY k`, cluster);
    const { left } = await profileKey(path, 'k', { operation: 'aggregate', cluster });
    expect(left.input.mapTasks.length).toBeGreaterThan(32);
    expect([grouped.left.top, grouped.left.partials]).toEqual([left.top, left.partials]);
    const sql = `SELECT * FROM ${FACTS} a FULL JOIN facts b ON a.k = b.k`;
    const { join } = await profileKey(path, 'k', { join: { path, how: 'full' } });
    const joined = await lastProfile(at(), sql, cluster);
    expect(joined.join!.partitionOutputRows).toEqual(join!.partitionOutputRows);
    expect(joined.join!.keys.slice(0, 100)).toEqual(join!.keys.slice(0, 100));
  });
});
