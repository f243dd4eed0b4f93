import { once } from 'node:events';
import { beforeAll, describe, expect, it } from 'vitest';
import { hashInt, hashLong, hashPartition } from '../../src/spark/hash.js';
import { sum } from '../../src/spark/statistics.js';
import { duckdb, sqlText, writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';
import { exactly, holds, profileKey, profileKeys, widthOf } from './support.js';

const at = scratchFolder();

async function countsIn(path: string, key: string, where = 'true') {
  const texts = key.split(',').map((name) => `${name}::varchar`);
  const rows = await duckdb(
    `SELECT [${texts}] AS value, count(*)::int AS n FROM ${sqlText(path)} WHERE ${where} GROUP BY ${key}`,
  );
  return new Map(rows.map(({ value, n }) => [JSON.stringify(value), n as number]));
}

describe('up to 100,000 keys', () => {
  const KEYS = ['id', 'name', 'day', 'wide', 'id,name', 'name,day', 'many', 'many,name', 'a,b'];
  beforeAll(async () => {
    const query = `SELECT nullif(hash(i) % 50 * (i % 3), 7)::int AS id,
      CASE WHEN i % 11 > 0 THEN repeat('é', i % 7) END AS name,
      DATE '2024-02-27' + (i % 5)::int AS day, (i % 9 * 1e20)::decimal(38, 2) AS wide,
      i % 20000 AS many, nullif(i % 2, 0) AS a, nullif(1 - i % 2, 0) AS b FROM range(30000) t(i)`;
    await writeParquet(at('coded.parquet'), query, 'ROW_GROUP_SIZE 8192');
    await writeParquet(at('plain.parquet'), query, 'DICTIONARY_SIZE_LIMIT 1');
  });

  it.each(['coded.parquet', 'plain.parquet'])('counts %s as DuckDB does', async (file) => {
    const profiles = await profileKeys(at(file), KEYS);
    for (const [index, { left }] of profiles.entries()) {
      const expected = await countsIn(at(file), KEYS[index]!);
      expect(left.distinct).toEqual(exactly(expected.size));
      expect(left.top.map(({ rows }) => rows.value)).toEqual(
        [...expected.values()].sort((a, b) => b - a).slice(0, 1000),
      );
      expect(left.top.map(({ rows }) => rows)).toEqual(
        left.top.map(({ value }) => exactly(expected.get(JSON.stringify(value))!)),
      );
      expect(sum(left.partitionRows)).toBe(30_000);
    }
  });

  it('filters before it counts', async () => {
    const { left } = await profileKey(at('coded.parquet'), 'name', { where: [['id', '>', '40']] });
    const counted = left.top.map(({ value, rows }) => [JSON.stringify(value), rows.value] as const);
    expect(new Map(counted)).toEqual(await countsIn(at('coded.parquet'), 'name', 'id > 40'));
    expect(left.inputRows).toEqual(exactly(30_000));
  });

  it('keeps apart two keys with one hash', async () => {
    const { top } = (await profileKey(at('plain.parquet'), 'a,b')).left;
    expect(top.map(({ value }) => value)).toEqual([
      [null, '1'],
      ['1', null],
    ]);
    expect(top[0]!.hash).toBe(top[1]!.hash);
  });
});

it("puts keys in Spark's partitions, and knows which map task sent them", async () => {
  await writeParquet(at('part-1.parquet'), 'SELECT 1::int AS k FROM range(30)');
  await writeParquet(at('part-2.parquet'), 'SELECT nullif(i % 2, 0)::int AS k FROM range(10) t(i)');
  const { left } = await profileKey(at('part-*.parquet'), 'k', { operation: 'aggregate' });
  expect([left.partitionRows[43], left.partitionRows[42]]).toEqual([35, 5]);
  expect(left.heavyPartitions[0]!.partition).toBe(43);
  expect(left.heavyPartitions[0]!.rowsByTask.toSorted()).toEqual([30, 5]);
  expect([left.partials!.partitionRows[43], left.partials!.partitionRows[42]]).toEqual([2, 1]);
  expect(left.nullRows).toEqual(exactly(5));
});

it('counts both zeros as one key, and every NaN', async () => {
  const values = `unnest(['0', '-0.0', 'nan', '-nan', 'nan', '1'])::double`;
  const { left } = await profileKey(await writeParquet(at('f.parquet'), `SELECT ${values} k`), 'k');
  expect(left.top.map(({ value, rows }) => `${value}:${rows.value}`)).toEqual([
    'NaN:3',
    '0:2',
    '1:1',
  ]);
});

it('profiles a table with no rows', async () => {
  const { left } = await profileKey(await writeParquet(at('e.parquet'), 'SELECT 1 k LIMIT 0'), 'k');
  expect([left.rows, left.distinct, left.top]).toEqual([exactly(0), exactly(0), []]);
});

it('weighs each key, and lists one that is heavy only in bytes', async () => {
  const query = `SELECT i % 5000 AS k, CASE WHEN i % 5000 = 4999 THEN repeat('x', 800) ELSE 'y' END AS text,
    CASE WHEN i % 5000 = 0 THEN i END AS varied FROM range(14999) t(i)`;
  const { left } = await profileKey(await writeParquet(at('w.parquet'), query), 'k', {
    weigh: true,
  });
  // 8 bytes of null bits, three slots of 8, and the text padded to 8.
  expect(left.top.at(-1)).toMatchObject({ value: ['4999'], rowBytes: 832, identical: true });
  expect(left.top[0]).toMatchObject({ rowBytes: 40 });
  expect(sum(left.partitionBytes!)).toBe(14_997 * 40 + 2 * 832);
  const varied = await profileKey(at('w.parquet'), 'text', { weigh: true });
  expect(varied.left.top.map(({ identical }) => identical)).toEqual([false, true]);
});

describe('beyond 100,000 keys', () => {
  const ROWS = 1_200_000;
  const path = at('many.parquet');
  const cluster = { conf: { 'spark.sql.files.maxPartitionBytes': '2m' } };
  beforeAll(() =>
    writeParquet(
      path,
      `SELECT i AS id, CASE WHEN i % 4 = 0 THEN -1 WHEN i % 2000 = 1 THEN -2
        WHEN i > 1000000 AND i % 100 = 3 THEN -3 ELSE i END AS k,
        exp((hash(i) % 100000) / 100000 * 15)::int + i % 2 * i AS zipf, i // 8 AS sorted
       FROM range(${ROWS}) t(i)`,
    ),
  );

  it('bounds every figure, and keeps the partitions exact', async () => {
    const [unique, hot] = await profileKeys(path, ['id', 'k'], { cluster });
    const expected = new Array(200).fill(0);
    for (let id = 0; id < ROWS; id++) expected[hashPartition(hashLong(id, 0, 42), 200)]++;
    expect(unique!.left.partitionRows).toEqual(expected);
    expect(unique!.left.top).toEqual([]);
    expect(holds(unique!.left.distinct, ROWS)).toBe(true);
    expect(widthOf(unique!.left.distinct)).toBeLessThan(0.04 * ROWS);
    expect(hot!.left.top.map(({ value }) => value[0])).toEqual(['-1', '-3', '-2']);
    for (const [index, truth] of [300_000, 2000, 600].entries()) {
      expect(holds(hot!.left.top[index]!.rows, truth)).toBe(true);
      expect(widthOf(hot!.left.top[index]!.rows)).toBeLessThanOrEqual(ROWS / 10_000);
    }
  });

  it('recounts exactly when the bounds do not settle the matter', async () => {
    const truth = await countsIn(path, 'zipf', 'zipf < 5000');
    const rough = (await profileKey(path, 'zipf', { cluster })).left.top;
    expect(rough.some(({ rows }) => rows.kind === 'estimate')).toBe(true);
    expect(rough.every(({ value, rows }) => holds(rows, truth.get(JSON.stringify(value))!))).toBe(
      true,
    );
    const { top } = (await profileKey(path, 'zipf', { cluster, isSettled: () => false })).left;
    expect(top.map(({ rows }) => rows)).toEqual(
      top.map(({ value }) => exactly(truth.get(JSON.stringify(value))!)),
    );
  });

  it('gives the same profile on any number of threads', async () => {
    const keys = ['id', 'k', 'zipf', 'sorted', 'k,zipf', 'zipf,sorted'];
    const job = { cluster, operation: 'aggregate' } as const;
    const alone = await profileKeys(path, keys, job);
    const started = once(process, 'worker');
    expect(await profileKeys(path, keys, { ...job, threads: 3 })).toEqual(alone);
    expect(await Promise.race([started, 'no worker started'])).toHaveLength(1);
    // 150,000 sorted keys, of which none is cut by a row group's end.
    expect(sum(alone[3]!.left.partials!.partitionRows) / 150_000).toBeCloseTo(1, 1);
  });

  it('stops when it is told to', async () => {
    const stop = new AbortController();
    const onProgress = () => stop.abort(new Error('stopped'));
    const job = { cluster, threads: 2, signal: stop.signal, onProgress };
    await expect(profileKeys(path, ['id', 'k', 'zipf', 'sorted'], job)).rejects.toThrow('stopped');
  });
});

it('hashes the type that a join casts to, and notices what the cast loses', async () => {
  await writeParquet(at('text.parquet'), `SELECT unnest(['1', '01', 'x', 'y', NULL]) AS k`);
  const join = {
    path: await writeParquet(at('int.parquet'), 'SELECT 1 AS k'),
    how: 'inner',
  } as const;
  const profile = await profileKey(at('text.parquet'), 'k', { join, keyTypes: [{ kind: 'int' }] });
  expect(profile.left).toMatchObject({
    uncastableRows: 2,
    castMergesKeys: true,
    nullRows: exactly(1),
  });
  expect(profile.left.partitionRows[hashPartition(hashInt(1, 42), 200)]).toBe(2);
  expect(profile.left.partitionRows[42]).toBe(2);
  expect(profile.join!.outputRows).toEqual(exactly(2));
});
