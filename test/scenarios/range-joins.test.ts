import { writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { analyze } from '../../src/api/analyze.js';
import { findFixes } from '../../src/api/fix/query/search/find-fixes.js';
import { analyzeQuery } from '../../src/api/query/analyze-query.js';
import { withQuery } from '../../src/api/query/open-query.js';
import { lastProfile, NO_BROADCAST } from '../backends/queries.js';
import { duckdb, writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';

const at = scratchFolder();
const PLACES = `['EWR', 'JFK', 'LGA']`;
const TABLES = {
  parts: `SELECT i AS id, CASE WHEN i % 10 = 0 THEN 0 ELSE i % 1000 END AS line, (hash(i) % 3000)::INT AS size FROM range(20000) t(i)`,
  flights: `SELECT ${PLACES}[1 + i % 3] AS origin, DATE '2024-01-01' + (hash(i) % 360)::INT AS day,
    CASE WHEN i % 2 = 0 THEN DATE '9999-12-31' ELSE day END AS due FROM range(30000) t(i)`,
  rates: `SELECT ${PLACES}[1 + i % 3] AS origin, DATE '2024-01-01' + (i // 3)::INT AS valid_from,
    CASE WHEN i < 1077 THEN valid_from ELSE DATE '9999-12-31' END AS valid_to FROM range(1080) t(i)`,
};
const TOLERANCE = 'a.line = b.line AND abs(a.size - b.size) <= 2';
const rated = (on: string, how = 'LEFT') => `SELECT 1 FROM flights f ${how} JOIN rates r ON ${on}`;
const VALID = 'f.day BETWEEN valid_from AND valid_to';

beforeAll(async () => {
  for (const [name, rows] of Object.entries(TABLES))
    await writeParquet(at(`${name}.parquet`), rows);
});

function optionsFor(sql: string, conf: Record<string, string> = NO_BROADCAST) {
  writeFileSync(at('model.sql'), sql);
  return { query: at('model.sql'), tables: at(), conf };
}

const joinOf = async (sql: string, conf?: Record<string, string>) =>
  (await analyzeQuery(optionsFor(sql, conf))).shuffles[0]!;

describe('bin', () => {
  it.each([
    `SELECT a.id FROM parts a JOIN parts b ON ${TOLERANCE}`,
    `SELECT id FROM parts a WHERE NOT EXISTS (SELECT 1 FROM parts b WHERE ${TOLERANCE})`,
    rated(`f.origin = r.origin AND ${VALID}`),
    rated(VALID, 'INNER'),
  ])('leads for %s', async (sql) => {
    const { plan, findings } = await joinOf(sql);
    expect(findings.map(({ rule }) => rule)).toContain('range-join');
    expect(plan[0]!.strategy).toBe('bin');
  });

  it('leaves an even join that compares few pairs in vain', async () => {
    const options = optionsFor(`SELECT a.id FROM parts a JOIN parts b ON ${TOLERANCE}`);
    const choice = { strategies: 'auto', salts: null } as const;
    const { fixed } = await withQuery(options, (query) =>
      findFixes(query, { choice, shuffle: null }),
    );
    const { severity, findings } = await joinOf(fixed.text);
    expect(severity).not.toBe('severe');
    expect(findings.map(({ rule }) => rule)).not.toContain('range-join');
  });

  it('predicts the pairs that are left from its sample', async () => {
    const sql = rated(`f.origin = r.origin AND ${VALID}`);
    const { binnings } = (await lastProfile(at(), sql, { conf: NO_BROADCAST })).join!.range!;
    for (const { bins, pairShare } of binnings.slice(0, 4)) {
      const bin = (day: string) =>
        `floor((${day} - DATE '1970-01-01' - ${bins.min}) / ${(bins.max - bins.min) / bins.count})`;
      const [{ share }] = await duckdb(
        `SELECT avg((${bin('day')} BETWEEN ${bin('valid_from')} AND ${bin('valid_to')})::INT) AS share
         FROM '${at('flights.parquet')}' JOIN '${at('rates.parquet')}' USING (origin)`,
      );
      expect(pairShare).toBeCloseTo(Number(share), 5);
    }
  });

  it('is not widened by a placeholder date, and says that no bin divides it', async () => {
    const { plan } = await joinOf(
      rated('f.origin = r.origin AND f.due BETWEEN valid_from AND valid_to'),
    );
    expect(plan[0]!.reason).toMatch(
      /bin of [137] days?.*17% of one side's rows have one key and one value/,
    );
  });

  it('says what to do where the intervals are kept', async () => {
    const { rejected, findings } = await joinOf(rated(`f.origin = r.origin AND ${VALID}`, 'RIGHT'));
    expect(rejected.find(({ strategy }) => strategy === 'bin')!.reason).toMatch(/inner join/);
    expect(findings.find(({ rule }) => rule === 'range-join')!.advice).toMatch(/inner join/);
  });

  it('is refused for flags', async () => {
    const paths = [at('parts.parquet')];
    const [{ rejected }] = (await analyze({ data: paths, join: paths, key: ['line'] })).analyses;
    expect(rejected.find(({ strategy }) => strategy === 'bin')!.reason).toMatch(/no condition/);
  });
});
