import { analyzeSession } from '../../../src/api/analysis.js';
import { toArray } from '../../../src/api/options/merge.js';
import { resolveCluster } from '../../../src/api/options/resolve.js';
import { sparkBackend, type SparkBackend } from '../../../src/api/spark-backend.js';
import type { Tables } from '../../../src/api/workload.js';
import type { AnalyzeOptions } from '../../../src/contract/options.js';
import { environmentVariables } from './python.js';
import { LOOPBACK_CONF } from './standalone.js';

/** One spark-submit for many jobs, where a command would start its own for each. */
export function startEngine(master: string, conf: Record<string, string> = LOOPBACK_CONF) {
  const env = environmentVariables('spark4');
  return sparkBackend({ master, cluster: resolveCluster({ conf }), read: {}, env }, { threads: 1 });
}

export async function openOnSpark(engine: SparkBackend, options: AnalyzeOptions) {
  const cluster = resolveCluster(options);
  const backend = engine.describing(cluster);
  const data = await backend.open('data', toArray(options.data));
  const tables: Tables = options.join
    ? [data, await backend.open('other', toArray(options.join))]
    : [data];
  return { engine: 'spark', backend, tables, cluster, context: { threads: 1 } } as const;
}

export async function analyzeOnSpark(engine: SparkBackend, options: AnalyzeOptions) {
  const session = await openOnSpark(engine, options);
  return { backend: session.backend, ...(await analyzeSession(session, options)) };
}
