// The cost model, the engine and the emitted code hash salts and cut ranges each in its own way.
// These plans check that the rows of their tasks come out alike all the same.
import { expect } from 'vitest';
import { analyzeSession } from '../../src/api/analysis.js';
import { resolveCluster } from '../../src/api/options/resolve.js';
import { namedPaths } from '../../src/api/session.js';
import type { Backend } from '../../src/backends/backend.js';
import { predict } from '../../src/remedies/cost-model/predict.js';
import type { Routing } from '../../src/remedies/plan.js';
import type { Cluster } from '../../src/spark/cluster.js';
import { maximum, sum } from '../../src/spark/statistics.js';
import { all, HASH, plan, salted, sliced } from '../codegen/plans.js';
import { writeParquet } from '../support/duckdb.js';

const PARTITIONS = 8;
const TABLE: Routing = { step: 'table', keys: [{ value: ['1'], partition: 7 }], hashed: 7 };

/** `slack` is how far a task may be from the prediction, as a share of the mean task. */
export const SPREADS = [
  { name: 'hash', op: 'group', routing: HASH, slack: 0 },
  { name: 'table', op: 'group', routing: TABLE, slack: 0 },
  { name: 'apply', op: 'apply', routing: TABLE, slack: 0 },
  { name: 'dealt group', op: 'group', routing: HASH, dealt: ['left'], slack: 0 },
  { name: 'dealt join', op: 'join', routing: HASH, dealt: ['left'], slack: 0 },
  { name: 'salted', op: 'group', routing: salted([['1'], 12]), slack: 0.1 },
  { name: 'salted grid', op: 'join', routing: salted([['1'], 4, 3]), slack: 0.1 },
  { name: 'range', op: 'group', key: 'even', routing: { step: 'range' }, slack: 0.3 },
  { name: 'sliced', op: 'window', routing: sliced([['1'], 12]), slack: 0.3 },
  { name: 'round robin', op: 'write', key: 'few', routing: { step: 'round-robin' }, slack: 0.01 },
] as const;

/** Key 1 has half of the 24,000 left rows, and 90 right rows. All keys are few enough to be listed. */
export async function writeSpreadTables(path: (name: string) => string) {
  const left = `SELECT (CASE WHEN i % 2 = 0 THEN 1 ELSE 2 + i // 2 % 300 END)::INT AS k, i AS id,
    (i % 400)::INT AS even, (i % 3)::INT AS few FROM range(24000) t(i)`;
  const right = 'SELECT greatest(1, i - 88)::INT AS k, i AS other_id FROM range(390) t(i)';
  return {
    data: await writeParquet(path('spread-left.parquet'), left),
    join: await writeParquet(path('spread-right.parquet'), right),
  };
}

export async function expectSpreadAsPredicted(
  backend: (cluster: Cluster) => Backend,
  { data, join }: { data: string; join: string },
  { op, routing, slack, ...rest }: (typeof SPREADS)[number],
) {
  const key = 'key' in rest ? rest.key : 'k';
  const options = { data, key, op, partitions: PARTITIONS, ...(op === 'join' && { join }) };
  const running = backend(resolveCluster(options));
  const tables = await running.open(namedPaths(options));
  const { diagnoses } = await analyzeSession(
    { backend: running, tables, context: { threads: 1 } },
    options,
  );
  const { scaled } = diagnoses[0]!;
  const branches = all(routing);
  const spreadScans = 'dealt' in rest ? rest.dealt : [];
  const spread = plan(scaled.shuffle, branches, { partitions: PARTITIONS, spreadScans });
  const [measured] = await running.measure([spread], { runs: 1, memoryBytes: null, out: null });
  const ascending = (rows: number[]) => rows.toSorted((a, b) => a - b);
  const predicted = ascending(
    predict(spread, scaled).tasks.map(({ rows }) => rows.left + rows.right),
  );
  const work = measured!.stages.filter(({ kind }) => kind === 'work').slice(-branches.length);
  const scans = measured!.stages.filter(({ kind }) => kind === 'scan');
  if ('dealt' in rest) expect(scans).toHaveLength(op === 'join' ? 3 : 2);
  const seen = ascending(work.flatMap(({ tasks }) => tasks.map(({ rows }) => rows)));
  expect(seen).toHaveLength(predicted.length);
  const furthest = maximum(seen.map((rows, at) => Math.abs(rows - predicted[at]!)));
  expect(furthest, `${seen} against ${predicted}`).toBeLessThanOrEqual(
    (slack * sum(seen)) / seen.length,
  );
}
