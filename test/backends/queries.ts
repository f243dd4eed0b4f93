import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { withTables } from '../../src/backends/backend.js';
import { LocalBackend } from '../../src/backends/local.js';
import { QueryBackend } from '../../src/backends/query.js';
import type { ReadOptions } from '../../src/data/dataset.js';
import { planQuery } from '../../src/planner/plan-query.js';
import type { Context } from '../../src/pool/context.js';
import type { Profile, SideProfile } from '../../src/profile/profile.js';
import { dialectOf } from '../../src/query/dialect.js';
import { resolveScript } from '../../src/query/resolve/resolve-script.js';
import type { BlindSpot } from '../../src/query/span.js';
import { parseScript } from '../../src/query/sql/script.js';
import { DEFAULT_CLUSTER, type Cluster } from '../../src/spark/cluster.js';
import type { Table } from '../../src/spark/shuffle.js';
import { sum } from '../../src/spark/statistics.js';

export interface Run extends Partial<Context> {
  cluster?: Partial<Cluster>;
  conf?: Record<string, string>;
  read?: ReadOptions;
  weigh?: boolean;
  memoryBytes?: number;
}

export const NO_BROADCAST = { 'spark.sql.autoBroadcastJoinThreshold': '-1' };
export const NO_AQE = { 'spark.sql.adaptive.enabled': 'false' };

/** The result for each shuffle of a query over the entries of `folder`, in the order of their ids. */
export async function runQuery(folder: string, sql: string, run: Run = {}) {
  const context = { threads: 2, ...run };
  const cluster = { ...DEFAULT_CLUSTER, conf: run.conf ?? {}, ...run.cluster };
  const script = parseScript(sql, { variables: {}, conf: cluster.conf });
  const names = script.tables.map(({ name }) => name[0]);
  const paths = readdirSync(folder)
    .map((entry) => ({ name: parse(entry).name, paths: [join(folder, entry)] }))
    .filter(({ name }) => names.includes(name));
  const files = new LocalBackend(cluster, run.read ?? {}, context);
  const sizes = ({ name }: Table) => {
    const all = files.dataset(name).files;
    const folderColumns = [...(all[0]?.constants.keys() ?? [])];
    return { bytes: sum(all.map(({ bytes }) => bytes)), folderColumns };
  };
  return withTables(files, paths, async (tables) => {
    const find = ({ name }: { name: readonly string[] }) =>
      tables.find((table) => table.name === name[0])!;
    const { shuffles } = planQuery(resolveScript(script, find, dialectOf(cluster)), cluster, sizes);
    const backend = new QueryBackend(files, { memoryBytes: run.memoryBytes ?? 2 ** 30 }, context);
    const scan = { fraction: 1, seed: 1, weigh: run.weigh ?? false, isSettled: () => true };
    const results: (Profile | BlindSpot)[] = [];
    backend.prepare(shuffles);
    try {
      for (const planned of shuffles) results.push(await backend.profile(planned, scan));
      return { results, notes: backend.notes() };
    } finally {
      await backend.close();
    }
  });
}

export async function profilesOf(folder: string, sql: string, run?: Run): Promise<Profile[]> {
  return (await runQuery(folder, sql, run)).results.map((result) => {
    if ('reason' in result) throw new Error(result.reason);
    return result;
  });
}

export async function lastProfile(folder: string, sql: string, run?: Run): Promise<Profile> {
  return (await profilesOf(folder, sql, run)).at(-1)!;
}

export async function lastReason(folder: string, sql: string, run?: Run) {
  return ((await runQuery(folder, sql, run)).results.at(-1) as Partial<BlindSpot>).reason;
}

/** The rows of each listed key, as `{ 'a|null': 2 }`. */
export function keyRows({ top }: SideProfile): Record<string, number> {
  return Object.fromEntries(
    top.map(({ value, rows }) => [value.map(String).join('|'), rows.value]),
  );
}
