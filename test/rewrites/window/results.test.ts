import { writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { lastProfile } from '../../backends/queries.js';
import { writeParquet } from '../../support/duckdb.js';
import { scratchFolder } from '../../support/scratch.js';
import { CASES, EVENTS } from './cases.js';
import { divided, type Division } from './divided.js';

const at = scratchFolder();

beforeAll(() => writeParquet(at('events.parquet'), EVENTS));

function divide(sql: string, division: Division) {
  writeFileSync(at('query.sql'), sql);
  return divided(at('query.sql'), at(), division);
}

/** The original's rows come from DuckDB's own window functions. */
async function distinctRows(...queries: string[]): Promise<number> {
  const all = queries.map((query) => `SELECT * FROM (${query})`).join(' UNION ALL ');
  const sql = `SELECT DISTINCT * FROM (${all}) DISTRIBUTE BY id + 1`;
  return (await lastProfile(at(), sql)).left.rows.value;
}

describe('a divided window', () => {
  it.each(CASES)('keeps $name', async ({ sql, keys }) => {
    const after = await divide(sql, { keys, slices: 9 });
    expect(await distinctRows(sql, after.sql)).toBe(600);
  });
});
