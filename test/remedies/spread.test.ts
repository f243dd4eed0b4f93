import { beforeAll, test } from 'vitest';
import { LocalBackend } from '../../src/backends/local.js';
import { scratchFolder } from '../support/scratch.js';
import { expectSpreadAsPredicted, SPREADS, writeSpreadTables } from './spreads.js';

const scratch = scratchFolder();
let tables: Awaited<ReturnType<typeof writeSpreadTables>>;
beforeAll(async () => void (tables = await writeSpreadTables(scratch)));

test.each(SPREADS)('the engine spreads rows as the cost model predicts: $name', (spread) =>
  expectSpreadAsPredicted(
    (cluster) => new LocalBackend(cluster, {}, { threads: 1 }),
    tables,
    spread,
  ),
);
