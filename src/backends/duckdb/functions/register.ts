import { BIGINT, type DuckDBConnection } from '@duckdb/node-api';
import { ROW_FUNCTIONS } from './families.js';
import { hashFunctions } from './hash-functions.js';
import { rowFunction } from './row-function.js';

/** What the SQL of codegen/duckdb/ needs. The dialect is in that SQL, so any may run here. */
export async function registerSparkFunctions(connection: DuckDBConnection): Promise<void> {
  for (const [name, definition] of Object.entries(ROW_FUNCTIONS))
    connection.registerScalarFunction(rowFunction(name, definition));
  for (const hash of hashFunctions()) connection.registerScalarFunction(hash);
  let nextId = 0n;
  const counter = rowFunction('spark_next_id', {
    takes: [],
    gives: BIGINT,
    compute: () => nextId++,
  });
  counter.setVolatile();
  connection.registerScalarFunction(counter);
  await connection.run('SELECT setseed(0.42)');
}
