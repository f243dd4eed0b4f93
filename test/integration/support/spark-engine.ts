import { analyzeSession } from '../../../src/api/analysis.js';
import { resolveCluster } from '../../../src/api/options/resolve.js';
import { namedPaths } from '../../../src/api/session.js';
import { SparkBackend } from '../../../src/backends/spark.js';
import { startDriver, type Driver } from '../../../src/cluster/driver.js';
import type { AnalyzeOptions } from '../../../src/contract/options.js';
import { environmentVariables } from './python.js';
import { LOOPBACK_CONF } from './standalone.js';

const CONTEXT = { threads: 1 };

/** One spark-submit for many jobs, where a command would start its own for each. */
export function startEngine(master: string, conf: Record<string, string> = LOOPBACK_CONF) {
  return startDriver({ master, conf, env: environmentVariables('spark4') }, CONTEXT);
}

export async function openOnSpark(engine: Driver, options: AnalyzeOptions) {
  const backend = new SparkBackend(engine, resolveCluster(options), {}, CONTEXT);
  return { backend, tables: await backend.open(namedPaths(options)), context: CONTEXT };
}

export async function analyzeOnSpark(engine: Driver, options: AnalyzeOptions) {
  const session = await openOnSpark(engine, options);
  return { backend: session.backend, ...(await analyzeSession(session, options)) };
}
