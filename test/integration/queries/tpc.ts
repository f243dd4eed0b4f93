// TPC-H and TPC-DS, whose data and query texts come from DuckDB's extensions on PyPI.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { runPythonFile } from '../support/spark.js';
import { cachedFolder } from './cache.js';
import { queriesIn, type Query } from './cases.js';

const SCRIPT = fileURLToPath(new URL('make_tpc.py', import.meta.url));

/** Small, but most queries still have rows at their last join. */
const JUDGED_SCALES = { tpch: 0.05, tpcds: 0.1 };
const BROADCAST_BYTES = 200 * 1024;

export async function tpcQueries(
  suite: keyof typeof JUDGED_SCALES,
  scale = JUDGED_SCALES[suite],
): Promise<Query[]> {
  const folder = await cachedFolder(`${suite}-${scale}`, readFileSync(SCRIPT, 'utf8'), (into) =>
    runPythonFile('tpc', SCRIPT, [suite, String(scale), into]),
  );
  return queriesIn(folder, suite, BROADCAST_BYTES);
}
