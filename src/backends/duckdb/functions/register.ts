import type { DuckDBConnection } from '@duckdb/node-api';
import { ROW_FUNCTIONS } from './families.js';
import { rowFunction } from './row-function.js';

/** What the SQL of codegen/duckdb/ needs. The dialect is in that SQL, so any may run here. */
export async function registerSparkFunctions(connection: DuckDBConnection): Promise<void> {
  for (const [name, definition] of Object.entries(ROW_FUNCTIONS))
    connection.registerScalarFunction(rowFunction(name, definition));
  await connection.run('SELECT setseed(0.42)');
}
