import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readingStatements } from '../../../src/api/fix/query/proof/spark-text.js';
import { withTexts } from '../../support/prove.js';
import { scratchFolder } from '../../support/scratch.js';

const scratch = scratchFolder();
mkdirSync(scratch('lake'));
writeFileSync(scratch('lake', 't.csv'), 'id,k\n1,2\n');
writeFileSync(scratch('lake', 'd.csv'), 'k,name\n2,two\n');

const options = { tables: scratch('lake'), var: { db: 'shop', least: '1 + 1' } };
const statementsOf = (sql: string) =>
  withTexts([sql, sql], options, async (own) => readingStatements(own));

test.each([
  ['SELECT shop.t.id, shop.t.* FROM shop.t', 'SELECT t.id, t.* FROM skewdoc_1_t AS t'],
  [
    'SELECT /*+ MERGE(shop.t) */ 1 FROM ${db}.t WHERE id > ${least}',
    'SELECT /*+ MERGE(t) */ 1 FROM skewdoc_1_t AS t WHERE id > 1 + 1',
  ],
  [
    'SELECT 1 FROM t TABLESAMPLE (1 ROWS), d x',
    'SELECT 1 FROM skewdoc_1_t TABLESAMPLE (1 ROWS) AS t, skewdoc_2_d x',
  ],
  ['WITH t AS (TABLE shop.t) SELECT id FROM t', 'WITH t AS (TABLE skewdoc_1_t) SELECT id FROM t'],
  ['INSERT OVERWRITE t SELECT id FROM t x', 'SELECT id FROM skewdoc_1_t x'],
  ['CREATE TABLE o USING parquet AS SELECT id FROM t x', 'SELECT id FROM skewdoc_1_t x'],
  [
    'WITH c(n) AS (SELECT id FROM t x) INSERT INTO o SELECT n FROM c',
    'WITH c (n) AS (SELECT id FROM skewdoc_1_t x) (SELECT n FROM c)',
  ],
  [
    'MERGE INTO t USING d ON (t.k = d.k) WHEN NOT MATCHED THEN INSERT *',
    'SELECT * FROM skewdoc_2_d AS d anti JOIN skewdoc_1_t AS t ON (t.k = d.k)',
  ],
])('%s', async (sql, select) => {
  expect((await statementsOf(sql)).select.replace(/ +/g, ' ')).toBe(select);
});

test('a statement that could change a catalog or a table is not run', async () => {
  const { setup } = await statementsOf(
    `DROP TABLE t; TRUNCATE TABLE d; CREATE TABLE o (n int); CREATE FUNCTION f AS 'a.F';
     CREATE TEMPORARY FUNCTION g AS 'a.G'; CREATE VIEW shop.v (n) AS SELECT id FROM t x;
     CACHE TABLE w AS SELECT n FROM shop.v y; SELECT * FROM w`,
  );
  expect(setup.map((text) => text.trim())).toEqual([
    "CREATE TEMPORARY FUNCTION g AS 'a.G'",
    'CREATE TEMPORARY VIEW skewdoc_2_v (n) AS SELECT id FROM skewdoc_3_t x',
    'CREATE TEMPORARY VIEW skewdoc_1_w AS SELECT n FROM skewdoc_2_v y',
  ]);
});
