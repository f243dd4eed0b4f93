import type { Setting } from '../../contract/terms.js';
import { settingsThatEnable } from '../../diagnose/aqe-settings.js';
import { shuffledBytes } from '../../diagnose/partition-bytes.js';
import type { ScaledProfile } from '../../diagnose/scaled-profile.js';
import { isAtLeast } from '../../spark/cluster.js';
import { resolveSettings } from '../../spark/settings.js';
import { isRebalance, makesFolders, type SideName } from '../../spark/shuffle.js';
import { maximum, sum } from '../../spark/statistics.js';
import { writerOf, writerSettings } from '../../spark/table-writers.js';
import type { Plan } from '../plan.js';
import { SKEW_RULES, useless, type Strategy } from '../strategy.js';

const WHY: Record<string, string> = {
  skewedPartitionThresholdInBytes: 'a partition must exceed this to be split',
  skewedPartitionFactor: 'and exceed the median this many times',
  advisoryPartitionSizeInBytes: 'the size of the pieces',
  forceOptimizeSkewedJoin: 'splits the join even though a later step must then shuffle again',
  accurateBlockSkewedFactor: 'reports skewed blocks at their real size above 2,000 partitions',
};

function explainSetting([name, value]: [string, string]): Setting {
  const why = WHY[name.split('.').at(-1)!] ?? 'lets adaptive execution split partitions';
  return { name, value, why, scope: name.startsWith('spark.sql.') ? 'session' : 'submit' };
}

/** The plan under adaptive execution, with these settings changed. */
export function withAdaptive(
  plan: Plan,
  scaled: ScaledProfile,
  changes: Readonly<Record<string, string>>,
): Plan {
  const { cluster, shuffle } = scaled;
  const changed = { ...cluster, conf: { ...cluster.conf, ...changes } };
  const writer = plan.files ? shuffle.context?.target : writerOf(shuffle);
  const perSide = (read: (side: ScaledProfile['left']) => number): Record<SideName, number> => ({
    left: read(scaled.left),
    right: read(scaled.right ?? scaled.left),
  });
  return {
    ...plan,
    adaptive: {
      settings: (writer ? writerSettings(writer, changed) : resolveSettings(changed)).adaptive,
      scale: maximum(scaled.sides.map((side) => side.scale)),
      bytesPerRow: perSide(
        (side) => (sum(shuffledBytes(side, scaled)) * side.scale) / Math.max(1, side.rows),
      ),
      tasksPerMap: perSide((side) => side.tasksPerMap),
    },
    settings: [...plan.settings, ...Object.entries(changes).map(explainSetting)],
  };
}

export const aqe: Strategy = {
  id: 'aqe',
  summary: 'Have adaptive execution split the skewed partition',
  manual: `Adaptive execution reads a skewed join partition as several tasks, each taking a range of the map outputs and the whole matching partition of the other side. It needs no list of keys. By default it acts only above 256 MiB and five times the median; this strategy gives the settings that make it act on your sizes.

For a write it is the REBALANCE hint, which splits any partition above the advisory size. It never splits a group or a window; see also the rule aqe-blind.`,
  helps: { join: '3.0', write: '3.2' },
  treats: [...SKEW_RULES, 'hash-collision'],
  apply(plan, { scaled, aqe: outlook }) {
    if (plan.shuffle.operation === 'write' && !isRebalance(plan.shuffle)) {
      const { step } = plan.branches.at(-1)!.routing;
      if (step === 'range' || step === 'table')
        return useless(
          'AQE splits a write only under REBALANCE, which would undo this placement.',
          plan,
        );
      // The advisory size stays as it is: it is the size of the files that production writes.
      const rebalanced = withAdaptive(plan, scaled, settingsThatEnable(scaled));
      if (!isAtLeast(scaled.cluster, 3, 2))
        return useless('The REBALANCE hint came with Spark 3.2.', rebalanced);
      const reason =
        step === 'round-robin'
          ? 'Do so by a REBALANCE hint with no key, so that AQE sizes the tasks.'
          : makesFolders(plan.shuffle)
            ? 'Use the REBALANCE hint on the key, so that AQE splits large partitions into several files.'
            : "If a key's rows need not stay in one task, use the REBALANCE hint on the key instead, so that AQE splits large partitions.";
      return {
        kind: 'proposed',
        reason,
        doubt: 'AQE cannot split finer than one map output.',
        plan: rebalanced,
      };
    }
    if (outlook.obstacle === 'late-broadcast') return useless(outlook.reason, plan);
    const adapted = withAdaptive(plan, scaled, outlook.settings);
    if (outlook.answer === 'yes')
      return {
        kind: 'proposed',
        reason: 'Keep AQE on: it splits this partition by itself.',
        plan: adapted,
      };
    if (Object.keys(outlook.settings).length === 0) return useless(outlook.reason, adapted);
    const reason =
      outlook.obstacle === 'reused'
        ? 'Force AQE to split the join. The gain is for the join alone: the later step then shuffles by the same key, and takes the hot rows; only before Spark 4.3 does an aggregate combine them first.'
        : 'Change the settings under which AQE splits a partition; the code stays as it is.';
    return {
      kind: 'proposed',
      reason,
      doubt: 'AQE cannot split finer than one map output.',
      plan: adapted,
    };
  },
};
