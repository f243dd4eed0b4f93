import { mkdirSync, readdirSync } from 'node:fs';
import { afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { Database, DatabaseError } from '../../src/backends/duckdb/database.js';
import { sqlText, writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';
import { keyRows, lastProfile, lastReason, profilesOf, runQuery } from './queries.js';

const at = scratchFolder();
const temporary = scratchFolder();

beforeAll(async () => {
  await writeParquet(at('big.parquet'), 'SELECT range id, 1 k, range % 4 g FROM range(100000)');
  await writeParquet(
    at('mixed.parquet'),
    `FROM (VALUES ('n', '12'), ('n', '7'), ('t', 'secret')) t(kind, v)`,
  );
  await writeParquet(at('kinds.parquet'), `SELECT 'n' kind, 1 factor`);
  mkdirSync(at('other'));
});

beforeEach(() => void vi.stubEnv('TMPDIR', temporary()));

afterEach(() => {
  vi.unstubAllEnvs();
  expect(readdirSync(temporary())).toEqual([]);
});

describe('an exploding join', () => {
  const JOIN = 'big a JOIN big b ON a.k = b.k';

  it('is counted, and so is a shuffle after it that has few kinds of rows', async () => {
    const [join, group] = await profilesOf(at(), `SELECT count(*) FROM ${JOIN} GROUP BY a.g + b.g`);
    expect(join!.join!.outputRows.value).toBe(1e10);
    const ways = { 0: 1, 1: 2, 2: 3, 3: 4, 4: 3, 5: 2, 6: 1 };
    expect(keyRows(group!.left)).toEqual(
      Object.fromEntries(Object.entries(ways).map(([key, count]) => [key, count * 25_000 ** 2])),
    );
  });

  it('gives its count to an aggregate, and its condition a count of returned rows', async () => {
    const sql = `SELECT count(*) FROM (SELECT count(*) n FROM ${JOIN} AND a.g < b.g GROUP BY a.g) GROUP BY n`;
    const profiles = await profilesOf(at(), sql);
    const pairs = 25_000 ** 2;
    expect(profiles[0]!.join!.returnedRows).toBe(6 * pairs);
    expect(keyRows(profiles[2]!.left)).toEqual({ [pairs]: 1, [2 * pairs]: 1, [3 * pairs]: 1 });
  });

  it('is made in full where a window needs its rows', async () => {
    const sql = `SELECT count(*) FROM (SELECT row_number() OVER (PARTITION BY a.g ORDER BY b.g) r FROM ${JOIN}
      WHERE a.id < 1500 AND b.id < 1500) GROUP BY r > 1`;
    expect(keyRows((await lastProfile(at(), sql)).left)).toEqual({ false: 4, true: 1500 ** 2 - 4 });
  });

  it('spoils no shuffle for the sake of a sum that only a later one needs', async () => {
    const sums = `SELECT a.g, sum(b.g) total FROM ${JOIN} GROUP BY a.g`;
    const sql = `SELECT count(*) FROM (SELECT total, count(*) OVER (PARTITION BY g % 2) n FROM (${sums})) GROUP BY total, n`;
    const { results } = await runQuery(at(), sql);
    expect(results.map((result) => 'reason' in result)).toEqual([false, false, false, true]);
  });

  it('ends the analysis past the limit', async () => {
    const sql = `SELECT count(*) FROM ${JOIN} AND a.id < b.id GROUP BY a.id + b.id`;
    const [join, group] = (await runQuery(at(), sql)).results;
    expect(join).toMatchObject({ join: { outputRows: { value: 1e10 }, returnedRows: null } });
    expect(group).toMatchObject({
      reason: expect.stringContaining('explodes into 10,000,000,000 pairs'),
      span: { start: sql.indexOf('JOIN') },
    });
  });
});

describe('a cast that fails under ANSI', () => {
  it('is reported, without the value', async () => {
    const reason = await lastReason(at(), 'SELECT count(*) FROM mixed GROUP BY cast(v AS int)');
    expect(reason).toMatch(/^Spark would fail/);
    expect(reason).not.toContain('secret');
  });

  it.each([
    `mixed WHERE concat(kind, kind) = 'nn' AND cast(v AS int) > 10`,
    `mixed WHERE v = '12' OR (concat(kind, kind) = 'nn' AND cast(v AS int) > 10)`,
    `mixed JOIN kinds USING (kind) WHERE cast(v AS int) > 10 * factor`,
  ])('is not met in a row that Spark leaves out first: %s', async (rows) => {
    const { left } = await lastProfile(
      at(),
      `SELECT count(*) FROM ${rows} GROUP BY cast(v AS int)`,
    );
    expect(keyRows(left)).toEqual({ 12: 1 });
  });
});

it('reports a scalar subquery of several rows', async () => {
  const sql = 'SELECT count(*) FROM big WHERE id > (SELECT g FROM big) GROUP BY g';
  expect(await lastReason(at(), sql)).toContain('more than one row');
});

it('spills, and says so when even that is not enough', async () => {
  const sql = 'SELECT count(*) FROM range(3000000) GROUP BY id * 3';
  const { left } = await lastProfile(at(), sql, { memoryBytes: 100 * 2 ** 20, threads: 1 });
  expect(left.distinct.value).toBe(3_000_000);
  expect(await lastReason(at(), sql, { memoryBytes: 2 ** 20 })).toContain('--memory');
});

it('stops a long statement when it is interrupted', async () => {
  const controller = new AbortController();
  const reason = new Error('interrupted');
  let steps = 0;
  const onProgress = () => ++steps > 2 && controller.abort(reason);
  const sql = 'SELECT count(*) FROM range(1000000000000) GROUP BY id % 7';
  await expect(runQuery(at(), sql, { signal: controller.signal, onProgress })).rejects.toBe(reason);
});

describe('the database', () => {
  async function withDatabase(use: (database: Database) => Promise<void>) {
    const options = { memoryBytes: 2 ** 28, readablePaths: new Set([at('big.parquet')]) };
    const database = await Database.open(options, { threads: 1 });
    await use(database).finally(() => database.close());
  }

  it('reads the files that it was given, and no other', () =>
    withDatabase(async (database) => {
      const count = (name: string) => database.number(`SELECT count(*) FROM ${sqlText(at(name))}`);
      expect(await count('big.parquet')).toBe(100_000);
      await expect(count('mixed.parquet')).rejects.toThrow(/Permission/);
      const copy = `COPY (SELECT 1) TO ${sqlText(at('other', 'out.csv'))}`;
      await expect(database.run(copy)).rejects.toThrow(/Permission/);
    }));

  it('fetches no extension, and cannot be set to', () =>
    withDatabase(async (database) => {
      const names = [
        'autoinstall_known_extensions',
        'autoload_known_extensions',
        'enable_external_access',
      ];
      for (const name of names) {
        expect(await database.number(`SELECT current_setting('${name}')::INT`)).toBe(0);
        await expect(database.run(`SET ${name} = true`)).rejects.toThrow(/locked/);
      }
    }));

  it('does not take a stream that fails halfway for a short one', () =>
    withDatabase(async (database) => {
      const sql = `SELECT CASE WHEN range = 5000000 THEN error('halfway') ELSE range END FROM range(6000000)`;
      let rows = 0;
      const streaming = database.stream(sql, (chunk) => void (rows += chunk.rowCount));
      await expect(streaming).rejects.toThrow(DatabaseError);
      expect(rows).toBeGreaterThan(0);
      expect(await database.number('SELECT 1')).toBe(1);
    }));
});
