// Only what a plan needs is set. The user's --conf may hold secrets, and is never printed.
import type { Setting } from '../contract/terms.js';
import { shellQuote } from '../quoting.js';
import type { Plan } from '../remedies/plan.js';
import { changedCount, usesSessionCount } from '../rewrites/layout/partition-count.js';
import type { Cluster } from '../spark/cluster.js';
import { configuredPartitions } from '../spark/settings.js';
import { scaleFlags } from '../words.js';

export const PARTITIONS = 'spark.sql.shuffle.partitions';
export const INITIAL_PARTITIONS = 'spark.sql.adaptive.coalescePartitions.initialPartitionNum';

const SUBMIT_PLACES =
  "On Databricks they go in the compute's Spark configuration, and on Fabric in the " +
  "environment's Spark properties.";

function session(name: string, value: string, why = ''): Setting {
  return { name, value, scope: 'session', why };
}

function countSettings(plan: Plan, cluster: Cluster): Setting[] {
  if (changedCount(plan, cluster) === null || !usesSessionCount(plan)) return [];
  const count = String(plan.partitions);
  const own = Object.fromEntries(plan.settings.map(({ name, value }) => [name, value]));
  const conf = { ...cluster.conf, ...own, [PARTITIONS]: count };
  const isOverruled = configuredPartitions({ ...cluster, conf }) !== plan.partitions;
  const why = 'Your session sets this one too, and Spark prefers it.';
  return [
    session(PARTITIONS, count),
    ...(isOverruled ? [session(INITIAL_PARTITIONS, count, why)] : []),
  ];
}

/** The settings of a running application: `all` that the code needs, and those of the remedy. */
export function sessionSettings(
  plan: Plan,
  cluster: Cluster,
  userNames: readonly string[],
): { all: Setting[]; remedial: Setting[] } {
  const own = plan.settings.filter(({ scope }) => scope === 'session');
  const counts = countSettings(plan, cluster).filter(
    ({ name }) => !own.some((setting) => setting.name === name),
  );
  const remedial = [...counts, ...own];
  if (!userNames.some((name) => name.includes('${'))) return { all: remedial, remedial };
  const why = 'A column name looks like a variable, and a quoted name has no escape for that.';
  return { all: [session('spark.sql.variable.substitute', 'false', why), ...remedial], remedial };
}

/** A count or a size in the code suits one size of data, so the code says which. */
export function scaleNotes(plan: Plan, cluster: Cluster): string[] {
  const scale = scaleFlags(cluster);
  const hasSizes =
    changedCount(plan, cluster) !== null ||
    plan.settings.some(({ name }) => name.endsWith('Bytes'));
  return scale && hasSizes
    ? [
        `The sizes here are for ${scale}. For another size, emit the code again with your own --scale.`,
      ]
    : [];
}

export function submitNotes({ settings }: Plan): string[] {
  const flags = settings
    .filter(({ scope }) => scope === 'submit')
    .flatMap(({ name, value, why }) => [`--conf ${shellQuote(`${name}=${value}`)}`, `(${why})`]);
  const lead = 'Pass these to spark-submit, as a running application cannot change them:';
  return flags.length > 0 ? [lead, ...flags, SUBMIT_PLACES] : [];
}

/** Empty when no input is read twice. */
export function cacheAdvice(
  rereads: readonly string[],
  command: (input: string) => string,
): string {
  if (rereads.length === 0) return '';
  const names = rereads.map((input) => `\`${input}\``).join(' and ');
  return (
    `This reads ${names} more than once. Cache an input that is costly to compute, or that ` +
    `could change between reads: ${rereads.map(command).join(', ')}.`
  );
}
