import type { Setting } from '../../contract/terms.js';
import { shuffledBytes } from '../../diagnose/partition-bytes.js';
import type { ScaledProfile } from '../../diagnose/scaled-profile.js';
import { filesText, predictFiles } from '../../diagnose/written-files.js';
import { isAtLeast, type Cluster } from '../../spark/cluster.js';
import { MIB, WRITERS } from '../../spark/settings.js';
import { makesFolders, type TableFormat, type WriteTarget } from '../../spark/shuffle.js';
import { maximum } from '../../spark/statistics.js';
import {
  distributionOf,
  FORMAT_NAMES,
  splitsPartitions,
  writerSettings,
  writeTaskBytes,
} from '../../spark/table-writers.js';
import { bytesText } from '../../words.js';
import type { Plan } from '../plan.js';
import { refused, SKEW_RULES, useless, withRouting, type Strategy } from '../strategy.js';
import { withAdaptive } from './aqe.js';

/** Smaller tasks would write small files. */
const LEAST_TASK_BYTES = 32 * MIB;

const setting = (name: string, value: string, why: string): Setting => ({
  name,
  value,
  why,
  scope: 'session',
});

/** What makes each format shuffle by the partition columns. */
const SHUFFLING: Record<TableFormat, Setting> = {
  iceberg: setting(WRITERS.icebergMode, 'hash', 'Iceberg shuffles by the partition columns'),
  delta: setting(WRITERS.deltaOptimizes, 'true', 'Delta shuffles by the partition columns'),
};

const asConf = (settings: readonly Setting[]): Cluster['conf'] =>
  Object.fromEntries(settings.map(({ name, value }) => [name, value]));

/** Only where the format's own size would leave the largest partition whole, or a task too large. */
function sizeSettings(target: WriteTarget, scaled: ScaledProfile): Setting[] {
  const { left, cluster, settings } = scaled;
  const largest = maximum(shuffledBytes(left, scaled));
  const held = maximum(left.partitionRows) * left.profile.width.rowBytes;
  const fitting = largest / Math.max(2, (2 * held) / settings.taskMemoryBytes);
  const bytes = 2 ** Math.floor(Math.log2(fitting));
  if (fitting >= writeTaskBytes(target, cluster) || !(bytes >= LEAST_TASK_BYTES)) return [];
  const why = `a task takes about ${bytesText(bytes)} of the shuffle`;
  if (target.format === 'delta') return [setting(WRITERS.deltaBinBytes, String(bytes / MIB), why)];
  const name = isAtLeast(cluster, 3, 5)
    ? WRITERS.icebergTaskBytes
    : 'spark.sql.adaptive.advisoryPartitionSizeInBytes';
  return [setting(name, String(bytes), why)];
}

function splittingSettings(target: WriteTarget, scaled: ScaledProfile): Setting[] {
  const { enabled, splitsRebalance } = writerSettings(target, scaled.cluster).adaptive;
  const allow = (name: string): Setting =>
    setting(`spark.sql.adaptive.${name}`, 'true', "lets AQE split Iceberg's shuffle");
  return [
    ...(distributionOf(target, scaled.cluster) === 'hash' ? [] : [SHUFFLING[target.format]]),
    ...(enabled ? [] : [allow('enabled')]),
    ...(splitsRebalance ? [] : [allow('optimizeSkewsInRebalancePartitions.enabled')]),
    ...sizeSettings(target, scaled),
  ];
}

function split(plan: Plan, target: WriteTarget, scaled: ScaledProfile): Plan {
  const settings = splittingSettings(target, scaled);
  const conf = { ...scaled.cluster.conf, ...asConf(settings) };
  const { adaptive } = writerSettings(target, { ...scaled.cluster, conf });
  return {
    ...plan,
    adaptive: { ...withAdaptive(plan, scaled, {}).adaptive!, settings: adaptive },
    settings: [...plan.settings, ...settings],
  };
}

/** Each map task then writes its own rows, which is priced as rows that are dealt out evenly. */
function unshuffled(plan: Plan): Plan {
  const none = setting(WRITERS.icebergMode, 'none', 'each task writes its rows where they are');
  return withRouting({ ...plan, settings: [...plan.settings, none] }, { step: 'round-robin' });
}

/** For a write whose format is not known. */
export function formatsRemark(scaled: ScaledProfile): string {
  const predicted = (format: TableFormat): string => {
    const { name, value } = SHUFFLING[format];
    const files = predictFiles(scaled, { format, properties: {} }, { [name]: value });
    return `${FORMAT_NAMES[format]} with ${name}=${value} is predicted to write ${filesText(files)}.`;
  };
  return `A table format can do this shuffle itself, in place of a repartition. ${predicted('iceberg')} ${predicted('delta')}`;
}

export const format: Strategy = {
  id: 'format',
  summary: "Have the table's format shuffle a write, and divide its large partitions",
  manual: `Iceberg shuffles a partitioned write by its partition columns unless write.distribution-mode says otherwise. From Spark 3.4 AQE divides the large partitions of that shuffle, and from 3.5 Iceberg sets their size, 384 MiB by default. Delta writes with no shuffle, so each task writes a file for each of its keys. Its optimised writes add one, and divide each partition into bins of 512 MiB.

This strategy gives the session settings under which the format does so, and lowers the size where a task would be too large. Either format's shuffle would only follow the query's own DISTRIBUTE BY, whose hot partition it could not divide, so that clause is removed. The number and size of the files are predictions.

It needs a query whose target is known: by USING in a CREATE TABLE AS, or as one of the tables.`,
  helps: { write: 'any' },
  treats: [...SKEW_RULES, 'hash-collision'],
  routesRest: true,
  apply(plan, { scaled, aqe }) {
    const { shuffle } = plan;
    if (!makesFolders(shuffle)) return refused('Only a partitioned write has files to lay out.');
    const target = shuffle.context?.target;
    if (!target) return refused('The write is not known to go to a Delta or an Iceberg table.');
    if (plan.strategies.length > 1)
      return refused("The format's own shuffle would undo any other placement.");
    const name = FORMAT_NAMES[target.format];
    const splits = splitsPartitions(target, scaled.cluster);
    if (!splits && !target.ownsShuffle)
      return refused("Before Spark 3.4, AQE does not split Iceberg's shuffle.");
    const changed = splits ? split(plan, target, scaled) : unshuffled(plan);
    const files = predictFiles(scaled, target, asConf(changed.settings));
    const laidOut = { ...changed, files };
    const predicted = `That is predicted to write ${filesText(files)}.`;
    if (target.ownsShuffle && (changed.settings.length === 0 || aqe.answer === 'yes'))
      return useless(
        `No setting is needed: ${name} divides a partition once it is large.`,
        laidOut,
      );
    const action = !splits
      ? 'Have Iceberg write with no shuffle, as AQE splits it only from Spark 3.4.'
      : target.ownsShuffle
        ? `Change the settings under which ${name} divides a large partition.`
        : `Have ${name} shuffle the write in place of the query's own repartition, and divide the large partitions.`;
    return {
      kind: 'proposed',
      reason: `${action} ${predicted}`,
      doubt: 'A partition cannot be divided finer than one map output.',
      plan: laidOut,
    };
  },
};
