import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { profileKey } from '../profile/support.js';
import { duckdb, sqlText, writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';
import { keyRows, lastProfile, type Run } from './queries.js';

const at = scratchFolder();

/** The filter keeps every row, and takes DuckDB. */
async function read(table: string, keys: string, run?: Run, where = 'true') {
  const sql = `SELECT count(*) FROM ${table} WHERE id % 2 < 2 AND ${where} GROUP BY ${keys}`;
  return (await lastProfile(at(), sql, run)).left;
}

async function writeParts(table: string, parts: Record<string, string>) {
  for (const [name, query] of Object.entries(parts)) {
    mkdirSync(at(table, name, '..'), { recursive: true });
    await writeParquet(at(table, name), query);
  }
}

describe('Parquet', () => {
  it('has the columns of its folders, by which it is pruned', async () => {
    await writeParts('days', {
      'day=2024-01-31/a.parquet': 'SELECT range id FROM range(3)',
      'day=2024-02-01/a.parquet': 'SELECT range id FROM range(5)',
      'day=__HIVE_DEFAULT_PARTITION__/a.parquet': 'SELECT range id FROM range(7)',
    });
    expect(keyRows(await read('days', 'day'))).toEqual({
      '2024-01-31': 3,
      '2024-02-01': 5,
      null: 7,
    });
    const pruned = await read('days', 'day', {}, `(day IS NULL OR day > DATE '2024-01-31')`);
    expect([pruned.input.files!.count, pruned.inputRows.value]).toEqual([2, 12]);
    expect((await read('days', 'day', {}, `day < DATE '2000-01-01'`)).rows.value).toBe(0);
  });

  it('has merged, missing and widened columns', async () => {
    await writeParts('merged', {
      'a.parquet': `SELECT 1 id, 5::INT k, 'old' AS Name`,
      'b.parquet': `SELECT 6::BIGINT k, 2 id, true flag, 'new' AS name`,
    });
    expect(keyRows(await read('merged', 'name, flag'))).toEqual({ 'old|null': 1, 'new|true': 1 });
    expect(keyRows(await read('merged', 'k'))).toEqual({ 5: 1, 6: 1 });
  });

  it('is read as Spark types it, where DuckDB would differ', async () => {
    const path = await writeParquet(
      at('odd.parquet'),
      `SELECT 1 id, 18446744073709551615::UBIGINT big, 255::UTINYINT small, TIME '01:00:00' clock,
         TIMESTAMP_NS '2020-01-01 00:00:00.000000001' nanos, '00000000-0000-0000-0000-000000000001'::UUID uid`,
    );
    for (const key of ['big', 'small', 'clock', 'nanos', 'uid'])
      expect((await read('odd', key)).top).toEqual((await profileKey(path, key)).left.top);
  });

  it('takes --type', async () => {
    await writeParquet(at('texts.parquet'), `FROM (VALUES (1, '07'), (2, '7')) t(id, k)`);
    expect(keyRows(await read('texts', 'k', { read: { types: { k: { kind: 'long' } } } }))).toEqual(
      { 7: 2 },
    );
  });

  it('may have quotes, patterns and the names that DuckDB adds', async () => {
    await writeParts('quoted', { "it's.parquet": `SELECT 1 id, 4 "a""b"` });
    expect(keyRows(await read('quoted', '`a"b`'))).toEqual({ 4: 1 });
    await writeParts('starred', {
      'a.parquet': 'SELECT 1 id',
      '[a].parquet': 'SELECT 3 id',
      '*.parquet': 'SELECT 5 id',
    });
    expect(keyRows(await read('starred', 'id'))).toEqual({ 1: 1, 3: 1, 5: 1 });
    await writeParts('added', {
      'a.parquet': 'SELECT 1 id, 9 file_index',
      'b.parquet': 'SELECT 1 id, 9 file_index',
    });
    expect((await read('added', 'file_index')).partials!.largest.value).toBe(2);
  });

  it('has nested values', async () => {
    await writeParquet(
      at('nested.parquet'),
      `SELECT 1 id, {ts: TIMESTAMPTZ '2020-01-02 03:04:05Z', xs: [1.50, NULL]} s`,
    );
    const [json] = (await read('nested', 's')).top[0]!.value;
    expect(json).toMatch(/^\{"ts":"2020-01-02.03:04:05Z?","xs":\[1\.50,null\]\}$/);
  });

  it('is refused in the words of our own reader when it is damaged', async () => {
    const path = await writeParquet(at('damaged.parquet'), 'SELECT range id FROM range(5000)');
    writeFileSync(path, readFileSync(path).fill(0xff, 4, 200));
    const failure = await read('damaged', 'id').catch((error: unknown) => error);
    expect(failure).toBeInstanceOf(InputError);
    expect(String(failure)).toContain('damaged.parquet');
  });
});

describe('text', () => {
  it('gives the values, map tasks and partials that flags find', async () => {
    const path = at('lines.csv');
    await duckdb(
      `COPY (SELECT range id, 'k' || range % 7 k FROM range(300000)) TO ${sqlText(path)}`,
    );
    const { left } = await profileKey(path, 'k', { operation: 'aggregate' });
    const own = await read('lines', 'k');
    expect([own.top, own.partials, own.input.mapTasks]).toEqual([
      left.top,
      left.partials,
      left.input.mapTasks,
    ]);
  });

  it('keeps nested JSON', async () => {
    writeFileSync(
      at('events.json'),
      '{"id":1,"user":{"tags":["a","b"]}}\n{"id":2,"user":{"tags":["a"]}}\n{"id":3}\n',
    );
    const sql = 'SELECT count(*) FROM events LATERAL VIEW explode(user.tags) t AS tag GROUP BY tag';
    expect(keyRows((await lastProfile(at(), sql)).left)).toEqual({ a: 2, b: 1 });
  });

  it('is read again when a late row contradicts the guess of a type', async () => {
    const notes: string[] = [];
    const rows = `SELECT range id, CASE WHEN range = 1234567 THEN 'late' ELSE '1' END k FROM range(2000000)`;
    await duckdb(`COPY (${rows}) TO ${sqlText(at('late.csv'))}`);
    const onProgress: Run['onProgress'] = (step) => step.kind === 'note' && notes.push(step.text);
    expect(keyRows(await read('late', 'k', { onProgress }))).toEqual({ 1: 1_999_999, late: 1 });
    expect(notes).toEqual([expect.stringContaining('first rows were not enough')]);
  });
});
