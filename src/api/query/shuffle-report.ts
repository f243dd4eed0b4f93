// From a query's shuffle and its advice to the released JSON.
import type {
  InputSummary,
  Origin,
  Position,
  ShuffleAnalysis,
} from '../../contract/query-report.js';
import { isNegligible } from '../../diagnose/query-shapes.js';
import type { QueryShuffle } from '../../planner/planned-query.js';
import type { Span } from '../../query/span.js';
import { positionOf } from '../../query/sql/positions.js';
import type { Cluster } from '../../spark/cluster.js';
import { getSide, joinContext, sideNames, type SideName } from '../../spark/shuffle.js';
import { summariseAdvice } from '../reports/advice.js';
import { keyCaveats } from '../reports/assumptions.js';
import { summariseDiagnosis } from '../reports/diagnosis.js';
import { labelOf } from './labels.js';
import type { Advised } from './one-scale.js';
import type { Sizes } from './query-tables.js';
import { inputOf } from './shuffle-context.js';

/** What has no place of its own is put at the start. */
export function placeIn(text: string, span: Span = { start: 0, end: 0 }): Position {
  return positionOf(text, span);
}

function inputSummary(planned: QueryShuffle, side: SideName, cluster: Cluster): InputSummary {
  const { isInPlace, reuses } = getSide(planned.shuffle, side);
  const broadcast = joinContext(planned.shuffle)?.broadcast;
  const byShuffle = isInPlace ? 'in place' : 'shuffled';
  return {
    delivery: broadcast ? (broadcast === side ? 'broadcast' : 'streamed') : byShuffle,
    ...(reuses !== undefined && { reuses }),
    tables: inputOf(planned, side).tables,
    scale: side === 'left' ? cluster.scale : cluster.joinScale,
  };
}

function estimateText({ randomness }: QueryShuffle, text: string): string | undefined {
  if (!randomness) return undefined;
  const where = randomness.span ? ` (line ${placeIn(text, randomness.span).line})` : '';
  return `The counts are those of one possible run, as ${randomness.cause}${where}.`;
}

export function summariseShuffle(
  planned: QueryShuffle,
  { ranking, ahead, remark }: Advised,
  origins: readonly Origin[],
  { text, top, sizes }: { text: string; top: number; sizes: Sizes },
): ShuffleAnalysis {
  const { diagnosis } = ranking;
  const { scaled } = diagnosis;
  const { hurtsFromScale, hurtsFromJoinScale, remarks, ...advice } = summariseAdvice(ranking);
  const named = (hurtsFromScale ?? hurtsFromJoinScale) ? ahead : undefined;
  const estimated = estimateText(planned, text);
  return {
    id: planned.id,
    at: placeIn(text, planned.span),
    label: labelOf(planned, text),
    inputs: sideNames(planned.shuffle).map((side) => inputSummary(planned, side, scaled.cluster)),
    after: planned.after,
    ...summariseDiagnosis(diagnosis, top),
    ...(isNegligible(scaled) && { negligible: true }),
    ...(estimated && { estimated }),
    origins,
    ...advice,
    hurtsFromScale: named?.scale ?? null,
    ...(named && !sizes.get(named.table)!.takesScale && { hurtsFromTable: named.table }),
    remarks: remark ? [remark] : remarks,
    assumptions: keyCaveats(planned.shuffle),
  };
}
