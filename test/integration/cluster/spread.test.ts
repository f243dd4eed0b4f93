import { afterAll, beforeAll, test } from 'vitest';
import { SparkBackend } from '../../../src/backends/spark.js';
import type { Driver } from '../../../src/cluster/driver.js';
import { expectSpreadAsPredicted, SPREADS, writeSpreadTables } from '../../remedies/spreads.js';
import { scratchFolder } from '../../support/scratch.js';
import { startEngine } from '../support/spark-engine.js';

const scratch = scratchFolder();
let tables: Awaited<ReturnType<typeof writeSpreadTables>>;
let engine: Driver;
beforeAll(async () => {
  tables = await writeSpreadTables(scratch);
  engine = await startEngine('local[2]');
});
afterAll(() => engine?.close());

test.each(SPREADS)('the emitted code spreads rows as the cost model predicts: $name', (spread) =>
  expectSpreadAsPredicted(
    (cluster) => new SparkBackend(engine, cluster, {}, { threads: 1 }),
    tables,
    spread,
  ),
);
