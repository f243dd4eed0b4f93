import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { analyze } from '../../src/api/analyze.js';
import { findFixes } from '../../src/api/fix/query/search/find-fixes.js';
import { analyzeQuery } from '../../src/api/query/analyze-query.js';
import { withQuery } from '../../src/api/query/open-query.js';
import { predicted, writeSources, writesOf, type Source, type Write } from '../remedies/writes.js';
import { scratchFolder } from '../support/scratch.js';

type Written = Awaited<ReturnType<typeof predicted>> & Pick<Write, 'name' | 'format' | 'setup'>;

const at = scratchFolder();
let sources: Source[];

function put(path: string, text: string) {
  mkdirSync(dirname(at(path)), { recursive: true });
  writeFileSync(at(path), text);
}

const iceberg = (transform: string, properties = {}) =>
  JSON.stringify({
    schemas: [
      {
        'schema-id': 0,
        fields: [
          { id: 1, name: 'region' },
          { id: 2, name: 'id' },
        ],
      },
    ],
    'current-schema-id': 0,
    'partition-specs': [{ 'spec-id': 0, fields: [{ 'source-id': 1, transform }] }],
    'default-spec-id': 0,
    properties,
  });

beforeAll(async () => {
  sources = await writeSources(at());
  const metaData = {
    schemaString: JSON.stringify({ fields: [{ name: 'region' }, { name: 'id' }] }),
    partitionColumns: ['region'],
    configuration: { 'delta.autoOptimize.optimizeWrite': 'true' },
  };
  put(`optimised/_delta_log/${'0'.repeat(20)}.json`, JSON.stringify({ metaData }));
  put(
    'hashed/metadata/v9.metadata.json',
    iceberg('identity', { 'write.distribution-mode': 'none' }),
  );
  put('hashed/metadata/v10.metadata.json', iceberg('identity'));
  put('bucketed/metadata/v1.metadata.json', iceberg('bucket[4]'));
  put('damaged/metadata/v1.metadata.json', '{');
});

function optionsFor(sql: string) {
  put('model.sql', sql);
  return { query: at('model.sql'), tables: at() };
}

const report = (sql: string) => analyzeQuery(optionsFor(sql));
const created = (using: string, tail = '') =>
  `CREATE TABLE t USING ${using} PARTITIONED BY (part) AS SELECT * FROM numbers ${tail}`;
const UNSHUFFLED = `iceberg TBLPROPERTIES ('write.distribution-mode' = 'none')`;
const OPTIMIZED = 'SET spark.databricks.delta.optimizeWrite.enabled = true;';

describe("a table's format", () => {
  it.each([
    [created('parquet'), []],
    [created('delta'), []],
    [created(UNSHUFFLED), []],
    [created('iceberg'), ['iceberg write by part']],
    [created('iceberg', 'DISTRIBUTE BY id'), ['distribute by by id', 'iceberg write by part']],
    [
      `SET spark.sql.iceberg.distribution-mode = hash; ${created(UNSHUFFLED)}`,
      ['iceberg write by part'],
    ],
    [
      OPTIMIZED + created('delta', 'DISTRIBUTE BY id'),
      ['distribute by by id', 'delta write by part'],
    ],
    ['INSERT INTO optimised SELECT part, id FROM numbers', ['delta write by part']],
    ['INSERT INTO hashed (id, region) SELECT part, day FROM numbers', ['iceberg write by day']],
    [
      'INSERT INTO hashed BY NAME SELECT id, part AS region FROM numbers',
      ['iceberg write by region'],
    ],
    ['INSERT INTO hashed PARTITION (region = 1) SELECT id FROM numbers', []],
  ])('decides the shuffles of %s', async (sql, expected) => {
    const shuffles = (await report(sql)).shuffles.toSorted((a, b) => a.id - b.id);
    expect(shuffles.map(({ label, key }) => `${label} by ${key.join()}`)).toEqual(expected);
  });

  it.each([
    [
      'INSERT INTO elsewhere PARTITION (part) SELECT id, part FROM numbers',
      /taken to be plain files/,
    ],
    ['INSERT INTO damaged SELECT part, id FROM numbers', /metadata of damaged cannot be read/],
    ['INSERT INTO bucketed SELECT part, id FROM numbers', /partitioned by a transform/],
    [created('delta'), /SET spark.databricks.delta.optimizeWrite.enabled=true/],
  ])('says what is assumed of %s', async (sql, expected) => {
    const { notes } = await report(sql);
    expect(notes.join()).toMatch(expected);
  });

  it.each([
    [created(UNSHUFFLED, 'DISTRIBUTE BY part'), /distribution-mode=hash[^]*FROM numbers\s*$/],
    [created('delta', 'DISTRIBUTE BY part'), /optimizeWrite.enabled=true[^]*FROM numbers\s*$/],
    [`SET spark.sql.adaptive.enabled = false; ${created('iceberg')}`, /adaptive.enabled ?= ?true/],
  ])('mends %s', async (sql, expected) => {
    const [{ plan }] = (await report(sql)).shuffles;
    expect(plan[0]).toMatchObject({
      strategy: 'format',
      reason: expect.stringMatching(/predicted/),
    });
    expect(plan[0]!.predictedFiles!.count).toBeGreaterThan(20);
    const choice = { strategies: 'auto', salts: null } as const;
    const { fixed } = await withQuery(optionsFor(sql), (query) =>
      findFixes(query, { choice, shuffle: null }),
    );
    expect(fixed.text).toMatch(expected);
    expect((await report(fixed.text)).shuffles.map(({ impact }) => impact)).toEqual(['handled']);
  });

  it('is named for flags, with its files', async () => {
    const options = { data: [at('numbers.parquet')], key: ['part'], op: 'write' } as const;
    const [{ remarks }] = (await analyze(options)).analyses;
    expect(remarks.join()).toMatch(
      /Iceberg with .*=hash is predicted .* files.* Delta with .*=true is predicted/,
    );
  });

  const url = new URL('../remedies/samples/written-files.json', import.meta.url);
  const recorded: Written[] = JSON.parse(readFileSync(url, 'utf8'));
  const factor = (a: number, b: number) => Math.max(a / b, b / a);

  it.each(recorded)('predicts the files of $name in real $format: $setup', async (real) => {
    const write = sources.flatMap(writesOf)[recorded.indexOf(real)]!;
    const { files, largestBytes } = await predicted(write, at());
    expect(Math.abs(files - real.files)).toBeLessThanOrEqual(1);
    expect(factor(largestBytes, real.largestBytes)).toBeLessThan(2);
  });
});
