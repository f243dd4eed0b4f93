import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { proveSame } from '../../src/api/fix/query/proof/on-duckdb.js';
import { withQuery, type QueryVersion } from '../../src/api/query/open-query.js';
import type { QueryOptions } from '../../src/contract/options.js';

/** Opens two texts of a query over a folder of tables. The second reads no other table. */
export async function withTexts<T>(
  [before, after]: readonly [string, string],
  options: Omit<QueryOptions, 'query'>,
  work: (before: QueryVersion, after: QueryVersion) => Promise<T>,
) {
  const folder = mkdtempSync(join(tmpdir(), 'skewdoc-test-'));
  const query = join(folder, 'query.sql');
  writeFileSync(query, before);
  try {
    return await withQuery({ ...options, query }, ({ original, read }) =>
      work(original, read(after)),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Whether two texts of Spark SQL give the same result on a folder of tables. */
export function prove(
  before: string,
  after: string,
  tables: string,
  options: Partial<QueryOptions> = {},
) {
  return withTexts([before, after], { tables, ...options }, proveSame);
}
