// Two texts of a query on real Spark.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { runWithDriver } from '../../../src/api/fix/query/proof/on-spark.js';
import { startDriver, type Driver } from '../../../src/cluster/driver.js';
import { writeParquet } from '../../support/duckdb.js';
import { withTexts } from '../../support/prove.js';
import { scratchFolder } from '../../support/scratch.js';
import { environmentVariables } from '../support/python.js';
import { LOOPBACK_CONF } from '../support/standalone.js';

const scratch = scratchFolder();
beforeAll(async () => {
  mkdirSync(scratch('lake'));
  await writeParquet(
    scratch('lake', 'orders.parquet'),
    'SELECT i::INT AS id, (i % 3)::INT AS k, i / 777 AS x FROM range(600) r(i)',
  );
  writeFileSync(scratch('lake', 'kinds.csv'), 'k;name\n0;zero\n1;one\n');
});

describe.each([
  ['spark4', '4.3'],
  ['spark3', '3.5'],
] as const)('%s', (environment, spark) => {
  let driver: Driver;
  const conf = {
    ...LOOPBACK_CONF,
    'spark.sql.shuffle.partitions': '2',
    'spark.sql.codegen.wholeStage': 'false',
    'spark.sql.warehouse.dir': scratch('warehouse'),
  };
  beforeAll(async () => {
    const env = environmentVariables(environment);
    driver = await startDriver({ master: 'local[2]', conf, env }, { threads: 1 });
  });
  afterAll(() => driver.close());

  const options = { tables: scratch('lake'), spark, cores: 2, var: { db: 'shop' } };
  const run = (before: string, after: string) =>
    withTexts([before, after], options, (ours, theirs) => runWithDriver(driver, ours, theirs, 1));

  test('a write is proven and timed under its own settings, and leaves nothing', async () => {
    const view = 'CREATE VIEW shop.v AS SELECT shop.orders.* FROM ${db}.orders';
    const insert = 'INSERT OVERWRITE shop.orders SELECT k,';
    const { proof, timing } = await run(
      `SET spark.sql.adaptive.enabled = false; ${view};
       ${insert} sum(x) s, collect_list(id) ids, map(1, k, 2, 0) m FROM shop.v GROUP BY k`,
      `SET spark.sql.adaptive.enabled = false; SET spark.sql.shuffle.partitions = 3; ${view};
       ${insert} sum(s) s, flatten(collect_list(ids)) ids, map(2, 0, 1, k) m
       FROM (SELECT k, sum(x) s, collect_list(id) ids FROM shop.v GROUP BY k, id % 7) GROUP BY k`,
    );
    expect(proof).toMatchObject({ engine: 'spark', outcome: 'same', rowsBefore: 3, rowsAfter: 3 });
    expect(proof.notes).toHaveLength(2);
    expect(timing!.timed).toMatch(new RegExp(`Spark ${spark}.*nothing was written`));
    const [before, after] = [timing!.before.stages, timing!.after.stages];
    expect(before.map(({ tasks }) => tasks.length).slice(1)).toEqual([2]);
    expect(after.map(({ tasks }) => tasks.length).slice(1)).toEqual([3, 3]);
    expect(before[0]!.tasks.reduce((rows, task) => rows + task.rows, 0)).toBe(600);
    expect(readdirSync(scratch())).toEqual(['lake']);
  });

  test('a MERGE that joins other rows is different', async () => {
    const merge = (on: string) =>
      `MERGE INTO orders o USING kinds ON ${on} WHEN MATCHED THEN UPDATE SET x = length(name)`;
    expect(await run(merge('o.k = kinds.k'), merge('o.k = 1 - kinds.k'))).toEqual({
      proof: expect.objectContaining({ engine: 'spark', outcome: 'different', rowsAfter: 400 }),
    });
  });

  test('what the query leaves open is settled on DuckDB', async () => {
    const sql = "SELECT id, named_struct('r', rand()) r FROM orders";
    expect((await run(sql, sql)).proof).toMatchObject({ engine: 'duckdb', outcome: 'same' });
  });

  test("an error is the fix's fault only if the original runs", async () => {
    const sound = 'SELECT id FROM orders';
    const failing = 'SET spark.sql.ansi.enabled = true; SELECT int(id / k) id FROM orders';
    expect((await run(sound, failing)).proof).toMatchObject({
      outcome: 'different',
      notes: [expect.stringContaining('DIVIDE_BY_ZERO')],
    });
    await expect(run(failing, sound)).rejects.toThrow(/Spark failed: \[DIVIDE_BY_ZERO\]/);
  });
});
