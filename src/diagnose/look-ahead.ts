// On small data every remedy loses to its own fixed costs, which says nothing about production. So
// advice is for the first scale, of 1, 2, 5, 10 and so on, at which the plain shuffle would hurt.
import { MAX_SCALE } from '../spark/cluster.js';
import { DEFAULT_SKEW_THRESHOLD_BYTES, MIB } from '../spark/settings.js';
import { isKeyless, type SideName } from '../spark/shuffle.js';
import { maximum } from '../spark/statistics.js';
import { delayNs, hurts, STRAGGLER_NS, type SlowestTask } from './impact.js';
import { lookAt, type Judging, type Outlook } from './outlook.js';
import { shuffledBytes } from './partition-bytes.js';
import { isTooSmallToAdvise, isSinglePartition, topRowsLimit } from './query-shapes.js';
import type { ScaledSide } from './scaled-profile.js';
import { unevenSide } from './uneven-scan.js';

const SCALES = [0.001, 0.01, 0.1, 1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8]
  .flatMap((unit) => [unit, 2 * unit, 5 * unit])
  .concat(MAX_SCALE);
/** A task whose cost is mostly fixed grows more slowly than its rows, but not by more steps than this. */
const MAX_STEPS = 9;
/** A task with fewer even shares than this is not what a remedy would mend. */
const MIN_EVEN_SHARES = 1.1;
const TINY_THRESHOLD_BYTES = 16 * MIB;
const NEAR_THRESHOLD = 8;

/** A skew threshold lowered to the size of this data shows that this data is the job. */
function isTunedToThisSize({ scaled }: Outlook): boolean {
  const { skewThresholdBytes } = scaled.settings.adaptive;
  if (!scaled.right || skewThresholdBytes >= DEFAULT_SKEW_THRESHOLD_BYTES) return false;
  const largest = maximum(scaled.sides.map((side) => maximum(shuffledBytes(side, scaled))));
  return skewThresholdBytes <= Math.max(TINY_THRESHOLD_BYTES, NEAR_THRESHOLD * largest);
}

/** The task that grows into a straggler, if any will. An even scan is only split further. */
function growingTask(tasks: readonly SlowestTask[], { scaled }: Outlook): SlowestTask | undefined {
  const uneven = unevenSide(scaled);
  return tasks
    .filter(({ stage, side }) => stage === 'shuffle' || side === uneven?.name)
    .filter(({ evenShares }) => evenShares > MIN_EVEN_SHARES)
    .toSorted((a, b) => delayNs(b) - delayNs(a))[0];
}

function staysSmall({ scaled }: Outlook): boolean {
  const isKeylessAndHarmless = isKeyless(scaled.shuffle) && !isSinglePartition(scaled);
  return isKeylessAndHarmless || isTooSmallToAdvise(scaled) || topRowsLimit(scaled) !== null;
}

/** For skew in a join's output. Flags take the larger table first, but a query may have it second. */
function growingSide({ scaled, shape }: Outlook): SideName {
  const { shuffle, left, right } = scaled;
  if (!shuffle.context || !right) return 'left';
  const rows = (side: ScaledSide): number =>
    shuffle.context?.bounded.includes(side.name)
      ? -1
      : side.partitionRows[shape.decidedBy.partition]!;
  return rows(right) > rows(left) ? 'right' : 'left';
}

/** Null when the data as described is the size to advise on. Only the skewed side grows. */
export function lookAhead(now: Outlook, judging: Judging): Outlook | null {
  const { recounted } = judging.growth;
  if (recounted) return lookAt(recounted.profile, recounted.cluster, judging);
  const { profile, cluster, settings } = now.scaled;
  // A join that is broadcast has no shuffle to grow.
  const kind = now.aqe.obstacle === 'broadcast' ? 'byDefault' : 'plain';
  const task = growingTask(now.forecast[kind], now);
  const isSettled =
    now.aqe.answer === 'yes' ||
    now.aqe.obstacle === 'late-broadcast' ||
    hurts(now.forecast[kind], settings);
  if (!task || isSettled || isTunedToThisSize(now) || staysSmall(now)) return null;

  const side = task.side ?? now.shape.decidedBy.side ?? growingSide(now);
  const from = side === 'right' ? cluster.joinScale : cluster.scale;
  const growth = Math.min(STRAGGLER_NS / task.ns, settings.taskMemoryBytes / task.bytes);
  // Spilling starts on the way, which the straight line does not allow for.
  const tried = SCALES.filter((scale) => scale > from * Math.max(1, growth / 2));
  let wasTooClose = false;
  for (const scale of tried.slice(0, MAX_STEPS)) {
    const grown = judging.growth.grown(cluster, side, scale);
    if (!grown) break;
    const ahead = lookAt(profile, grown, judging);
    // One step further, the answer on AQE is clear.
    const isTooClose = ahead.aqe.answer === 'borderline' && ahead.aqe.obstacle === 'size';
    if (hurts(ahead.forecast[kind], settings) && (!isTooClose || wasTooClose)) return ahead;
    wasTooClose = isTooClose;
    if (!growingTask(ahead.forecast[kind], ahead)) break;
  }
  return null;
}
