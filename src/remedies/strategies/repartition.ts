import type { Setting } from '../../contract/terms.js';
import { broadcastOption } from '../../diagnose/broadcast-sizes.js';
import { makesSmallFiles } from '../../diagnose/rules/small-files.js';
import type { ScaledProfile, ScaledSide } from '../../diagnose/scaled-profile.js';
import { unevenSide } from '../../diagnose/uneven-scan.js';
import { MIB } from '../../spark/settings.js';
import { makesFolders } from '../../spark/shuffle.js';
import { bytesText, counted, countText } from '../../words.js';
import type { Plan } from '../plan.js';
import { SKEW_RULES, useless, withRouting, type Proposal, type Strategy } from '../strategy.js';

/** Round robin gives every task a file for every key. */
const MAX_ROUND_ROBIN_FILES = 5000;
/** A count within this factor of the advised one is left alone. */
const NEAR_ENOUGH = 1.6;
/** Past this many input splits for each core, scheduling them costs more than it balances. */
const MANY_SPLITS_PER_CORE = 50;

function splitSettings({ sides, cluster, settings }: ScaledProfile): Setting[] {
  const hasTooMany = sides.some((side) => side.mapTasks > MANY_SPLITS_PER_CORE * cluster.cores);
  if (!hasTooMany || settings.maxSplitBytes >= 512 * MIB) return [];
  const why = `splits of ${bytesText(settings.maxSplitBytes)} make too many map tasks`;
  return [{ name: 'spark.sql.files.maxPartitionBytes', value: '512m', scope: 'session', why }];
}

function spreadScan(plan: Plan, side: ScaledSide, scaled: ScaledProfile): Proposal {
  const option = broadcastOption(scaled);
  const spread = { ...plan, spreadScans: [side.name] };
  return {
    kind: 'proposed',
    reason: `Repartition ${scaled.right ? `the ${side.name} side` : 'the rows'} over ${counted(plan.partitions, 'task')} right after the read. This pays if costly work on each row follows, which files cannot show; the read stays one task until the files are evened out.`,
    plan: option?.isAutomatic
      ? withRouting(spread, { step: 'broadcast', side: option.side })
      : spread,
  };
}

export const repartition: Strategy = {
  id: 'repartition',
  summary: 'Choose the partition count, or spread an uneven scan',
  manual: `Two or three partitions for each core, or more, in whole waves, to keep each near 128 MiB. This helps when there are many keys and the partitions are too few or too many. It never splits a key: repartitioning the hot rows by the same key leaves them in one partition.

After an uneven scan it deals the rows out right after the read, so that the work between the read and the shuffle is spread. That costs one more shuffle, and does not shorten the read.

A write does not need a key's rows together, so with few keys they are dealt round robin, at the price of one file for each key in each task. Where the input makes too many map tasks, it also raises the split size; for tiny output files, coalesce before writing.`,
  helps: { group: 'any', aggregate: 'any', join: 'any', window: 'any', write: 'any', apply: 'any' },
  treats: [...SKEW_RULES, 'partition-count', 'hash-collision', 'memory-risk', 'uneven-input'],
  apply(plan, { scaled, sizes, hotKeys, findings }) {
    const partitions = sizes.advisedPartitions;
    const resized = {
      ...plan,
      partitions,
      settings: [...plan.settings, ...splitSettings(scaled)],
    };
    const files = partitions * scaled.distinct;
    if (makesFolders(plan.shuffle) && files <= MAX_ROUND_ROBIN_FILES) {
      const reason = `Deal the rows round robin over ${counted(partitions, 'task')}, which write up to ${countText(files)} files.`;
      const dealt = withRouting(resized, { step: 'round-robin' });
      if (!makesSmallFiles(scaled, files)) return { kind: 'proposed', reason, plan: dealt };
      if (!unevenSide(scaled)) return useless(`${reason} Those would be small files.`, dealt);
    }
    const uneven = unevenSide(scaled);
    if (uneven) {
      const isMiscounted = findings.some(({ rule }) => rule === 'partition-count');
      return spreadScan(isMiscounted ? resized : plan, uneven, scaled);
    }
    if (Math.abs(Math.log(partitions / plan.partitions)) < Math.log(NEAR_ENOUGH)) {
      const cannotSplit = hotKeys.length > 0 ? ', and no count splits a key' : '';
      return useless(
        `${countText(plan.partitions)} partitions is about right already${cannotSplit}.`,
        resized,
      );
    }
    if (scaled.distinct < Math.min(partitions, plan.partitions) / 2) {
      return useless(
        'There are fewer keys than partitions already, and no partition count splits a key.',
        resized,
      );
    }
    return {
      kind: 'proposed',
      reason: `Use ${counted(partitions, 'partition')}, for about ${bytesText(sizes.shuffleBytes)} of shuffle on ${counted(scaled.cluster.cores, 'core')}.`,
      plan: resized,
      ...(hotKeys.length > 0 && {
        doubt: 'No partition count splits a key, and one key fills the largest partition.',
      }),
    };
  },
};
