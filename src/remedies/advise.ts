import type { Rejection } from '../contract/terms.js';
import { broadcastOption } from '../diagnose/broadcast-sizes.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import { isTooSmallToAdvise, topRowsLimit } from '../diagnose/query-shapes.js';
import { isShuffleSkewed, multipliesRows } from '../diagnose/rule.js';
import { isHarm } from '../diagnose/severity.js';
import { filesText, predictFiles } from '../diagnose/written-files.js';
import { whyUnmergeable } from '../spark/merging.js';
import { collapsesKeys, isKeyless, joinContext, makesFolders } from '../spark/shuffle.js';
import { maximum } from '../spark/statistics.js';
import { FORMAT_NAMES, writerOf } from '../spark/table-writers.js';
import { counted } from '../words.js';
import { sparkDefaultPlan, type SparkRemedy } from './default-plans.js';
import { windowRefusal } from './query-limits.js';
import type { PricedPlan, Ranking } from './ranking.js';
import { formatsRemark } from './strategies/format.js';

export interface Advice {
  /** Best first; empty when there is nothing to do. */
  readonly remedies: readonly PricedPlan[];
  readonly rejected: readonly Rejection[];
  readonly sparkDefault: readonly SparkRemedy[];
  /** What the advice and the AQE answer are for: the data as described, or a scale that hurts. */
  readonly planned: Diagnosis;
  readonly remarks: readonly string[];
}

function broadcastRemark({ scaled, growth, findings }: Diagnosis): string {
  if (scaled.shuffle.context && findings.some(({ rule }) => multipliesRows(rule)))
    return 'Spark broadcasts the small side, which spreads the pairs over the tasks but makes them no fewer.';
  const option = broadcastOption(scaled);
  const flag = growth.flag(option?.side ?? 'right');
  const how =
    option?.choice === 'late'
      ? 'AQE broadcasts the small side once the shuffle is written, and no task reads a hot partition. A hint would save writing it.'
      : 'it broadcasts the small side, so nothing is shuffled.';
  const doubt = flag ? ` If that side is larger in production, say how much with ${flag}.` : '';
  return `Spark already handles this: ${how}${doubt}`;
}

function noPlanRemark(planned: Diagnosis): string {
  const {
    scaled: { shuffle },
    hotKeys,
    findings,
  } = planned;
  if (!isShuffleSkewed(planned))
    return findings.length > 0 ? 'The shuffle itself needs no remedy.' : 'Nothing to fix.';
  const undivided = windowRefusal(shuffle);
  if (undivided) return `No remedy covers this window. ${undivided}`;
  if (isKeyless(shuffle) && shuffle.operation !== 'window')
    return 'No remedy applies without a key, so the step itself must change.';
  if (planned.aqe.obstacle === 'whole-keys')
    return 'A remedy for the join would only move the hot rows to the later step, which needs each key whole. skewdoc fix tries to divide that step too.';
  const unmergeable = whyUnmergeable(shuffle.context?.aggregates ?? []);
  if (unmergeable && !collapsesKeys(shuffle)) return unmergeable;
  if (hotKeys.length > 0 && !collapsesKeys(shuffle))
    return "A hot key's whole collection ends in one task, and no remedy changes that: filter the key out, or cap what it collects.";
  if (shuffle.operation === 'apply')
    return 'Work that needs a whole group cannot be divided: filter or cap the large groups, add a column to the key, or use built-in aggregates.';
  return 'No remedy is predicted to repay its own cost.';
}

/** For a shuffle of a query that needs no remedy, whatever its ratios. */
function harmlessRemark({ scaled, verdict }: Diagnosis): string | null {
  const limit = topRowsLimit(scaled);
  if (limit !== null)
    return `Spark already handles this: each map task sends only its first ${limit === 1 ? 'row' : counted(limit, 'row')} of a key, and the counts are of those.`;
  if (!isTooSmallToAdvise(scaled) || verdict.severity === 'none') return null;
  const isBounded = scaled.shuffle.context?.bounded.length === scaled.sides.length;
  return `Too few rows cross this shuffle for a remedy to matter${isBounded ? ', and they do not grow with the tables' : ''}.`;
}

function fileRemarks(planned: Diagnosis): string[] {
  const { scaled } = planned;
  const { shuffle } = scaled;
  const writer = writerOf(shuffle);
  if (writer)
    return [
      `As it is set now, ${FORMAT_NAMES[writer.format]} is predicted to write ${filesText(predictFiles(scaled, writer))}.`,
    ];
  const isOpen = makesFolders(shuffle) && !shuffle.context?.target && isShuffleSkewed(planned);
  return isOpen ? [formatsRemark(scaled)] : [];
}

function remarksFor(
  planned: Diagnosis,
  unasked: readonly SparkRemedy[],
  remedies: readonly PricedPlan[],
): string[] {
  const { scaled, slowestTask } = planned;
  const harmless = harmlessRemark(planned);
  if (harmless) return [harmless];
  const isSkewed = isShuffleSkewed(planned);
  const isReshuffled = remedies.length > 0 || unasked.includes('aqe');
  const isHandled = unasked.includes('broadcast') || unasked.includes('aqe');
  const rows = maximum(scaled.sides.map(({ profile }) => profile.rows.value));
  const mendsShuffle = remedies.some(({ plan }) => plan.spreadScans.length === 0);
  const remarks: [boolean, string][] = [
    [
      isSkewed && rows < scaled.cluster.partitions,
      'There are fewer rows than partitions, so chance alone can give these ratios.',
    ],
    [unasked.includes('broadcast'), broadcastRemark(planned)],
    [unasked.includes('aqe'), 'Spark already splits the largest partition; gains are over that.'],
    [
      isReshuffled && Boolean(joinContext(scaled.shuffle)?.isPartitioningReused),
      "A later step relies on this join's partitioning. Once the hot rows are spread, it shuffles them by the same key again, which these gains leave out.",
    ],
    [!isHandled && (isSkewed ? !mendsShuffle : remedies.length === 0), noPlanRemark(planned)],
    [
      planned.verdict.severity !== 'none' && !isHandled && slowestTask.evenShares > 2,
      'One task bounds the stage, so more machines will not help.',
    ],
  ];
  return [
    ...remarks.filter(([applies]) => applies).map(([, remark]) => remark),
    ...fileRemarks(planned),
  ];
}

export function advise(ranking: Ranking): Advice {
  const { remedies, rejected } = ranking.rank();
  // With nothing to advise and no skew to warn of, another scale would only puzzle.
  const isIdle =
    remedies.length === 0 &&
    ranking.diagnosis.verdict.severity === 'none' &&
    !isHarm(ranking.planned.impact);
  const planned = isIdle ? ranking.diagnosis : ranking.planned;
  const sparkDefault = sparkDefaultPlan(planned).strategies;
  return {
    remedies,
    rejected,
    sparkDefault,
    planned,
    remarks: remarksFor(planned, sparkDefault, remedies),
  };
}
