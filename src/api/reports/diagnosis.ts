// From a Diagnosis to the released JSON.
import type {
  Bounds,
  DiagnosisSummary,
  JoinSummary,
  KeySummary,
  PartitionSummary,
  Sizing,
  SlowestTaskSummary,
  TopKey,
} from '../../contract/analyze-report.js';
import type { Diagnosis } from '../../diagnose/diagnosis.js';
import { isFlagLike, judgeKeys, keyRatio, type JudgedKey } from '../../diagnose/keys.js';
import { isShuffleSkewed } from '../../diagnose/rule.js';
import { classifyRatio, type Thresholds } from '../../diagnose/severity.js';
import type { ShuffleSizing } from '../../diagnose/sizing.js';
import type { Verdict } from '../../diagnose/verdict.js';
import type { Figure } from '../../profile/figure.js';
import type { JoinProfile, SideProfile } from '../../profile/profile.js';
import { hashPartition } from '../../spark/hash.js';
import { isKeyless, type JoinShuffle, type Shuffle, type SideName } from '../../spark/shuffle.js';
import { toSpread } from '../../spark/statistics.js';
import { typeName } from '../../spark/types.js';

/** `{ name: value }`, with `nameBounds` beside an estimate. */
export function stated<Name extends string>(
  name: Name,
  figure: Figure,
  round: (value: number) => number = (value) => value,
): Record<Name, number> & Partial<Record<`${Name}Bounds`, Bounds>> {
  const bounds = figure.kind === 'estimate' && {
    [`${name}Bounds`]: { low: round(figure.low), high: round(figure.high) },
  };
  return { [name]: round(figure.value), ...bounds } as ReturnType<typeof stated<Name>>;
}

interface SummaryOptions {
  readonly top: number;
  readonly thresholds: Thresholds;
}

function topKey(key: JudgedKey): TopKey {
  return {
    value: key.value,
    ...stated('rows', key.rows, Math.round),
    ...stated('share', key.share, (share) => Math.min(1, share)),
    partition: key.partition,
    hot: key.isHot,
    ...(key.isDropped && { dropped: true }),
    ...(key.isSpread && { spread: true }),
    ...(key.rowBytes !== null && { rowBytes: Math.round(key.rowBytes) }),
  };
}

function keySummary(
  side: SideProfile,
  name: SideName,
  shuffle: Shuffle,
  options: SummaryOptions,
): KeySummary {
  const ratio = keyRatio(side);
  return {
    ...stated('rows', side.rows, Math.round),
    ...stated('distinct', side.distinct, Math.round),
    ...stated('ratio', ratio),
    level: classifyRatio(ratio.value, options.thresholds),
    ...stated('nullRows', side.nullRows, Math.round),
    top: isKeyless(shuffle) ? [] : judgeKeys(side, name, shuffle, options.top).map(topKey),
  };
}

function partitionSummary(side: SideProfile): PartitionSummary {
  const rows = side.partitionRows.map(Math.round);
  const spread = toSpread(rows);
  return {
    count: rows.length,
    nonEmpty: rows.filter((count) => count > 0).length,
    largest: rows.indexOf(spread.max),
    ...spread,
    maxOverMedian: spread.median > 0 ? spread.max / spread.median : null,
    maxOverMin: spread.min > 0 ? spread.max / spread.min : null,
    rows,
  };
}

/** With a further condition, what the keys alone would give is the pairs that it is tested on. */
function outputSummary({
  outputRows,
  returnedRows,
}: JoinProfile): Pick<JoinSummary, 'outputRows' | 'outputRowsBounds' | 'comparedPairs'> {
  if (returnedRows === undefined) return stated('outputRows', outputRows, Math.round);
  const comparedPairs = Math.round(outputRows.value);
  return returnedRows === null
    ? {
        outputRows: comparedPairs,
        outputRowsBounds: { low: 0, high: comparedPairs },
        comparedPairs,
      }
    : { outputRows: returnedRows, comparedPairs };
}

function joinSummary(
  join: JoinProfile,
  shuffle: JoinShuffle,
  options: SummaryOptions,
): JoinSummary {
  return {
    how: shuffle.how,
    otherKey: shuffle.right.key.map(({ name }) => name),
    ...outputSummary(join),
    top: join.keys.slice(0, isKeyless(shuffle) ? 0 : options.top).map((key) => ({
      value: key.value,
      partition: hashPartition(key.hash, join.partitionOutputRows.length),
      dataRows: Math.round(key.leftRows.value),
      otherRows: Math.round(key.rightRows.value),
      ...stated('outputRows', key.outputRows, Math.round),
    })),
    other: {
      keys: keySummary(join.right, 'right', shuffle, options),
      partitions: partitionSummary(join.right),
    },
    partitionOutputRows: join.partitionOutputRows.map(Math.round),
  };
}

function sizingSummary({ output, ...sizes }: ShuffleSizing): Sizing {
  const { shuffleBytes, largestPartitionBytes, inputSplits, advisedPartitions } = sizes;
  return {
    shuffleBytes,
    largestPartitionBytes,
    inputSplits,
    advisedPartitions,
    ...(output && { outputFiles: output.files, largestOutputFileBytes: output.largestFileBytes }),
  };
}

function decidingLoad({
  load,
  side,
  partition,
  amount,
  share,
}: Verdict['decidedBy']): DiagnosisSummary['decidedBy'] {
  const isOfRight = side === 'right' && (load === 'rows' || load === 'bytes');
  return { load: isOfRight ? `other ${load}` : load, partition, amount, share };
}

function slowestTaskSummary({ slowestTask, scaled }: Diagnosis): SlowestTaskSummary {
  const { stage, ns, bytes, evenShares } = slowestTask;
  return {
    stage,
    projectedMs: Math.round(ns / 1e6),
    bytes: Math.round(bytes),
    memoryBytes: Math.round(scaled.settings.taskMemoryBytes),
    evenShares,
  };
}

/** Lists `top` keys of each side. */
export function summariseDiagnosis(diagnosis: Diagnosis, top: number): DiagnosisSummary {
  const { scaled, verdict, thresholds, aqe, sizes, findings } = diagnosis;
  const { shuffle, left, join } = scaled.profile;
  const options: SummaryOptions = { top, thresholds };
  return {
    key: shuffle.left.key.map(({ name }) => name),
    keyTypes: shuffle.keyTypes.map(typeName),
    operation: shuffle.operation,
    severity: verdict.severity,
    impact: diagnosis.impact,
    slowestTask: slowestTaskSummary(diagnosis),
    ...(verdict.severity !== 'none' && !isShuffleSkewed(diagnosis) && { scanOnly: true }),
    uncertain: verdict.uncertain,
    ...stated('skewRatio', verdict.ratio),
    skewLevel: classifyRatio(verdict.ratio.value, thresholds),
    decidedBy: decidingLoad(verdict.decidedBy),
    flagLike: isFlagLike(left),
    keys: keySummary(left, 'left', shuffle, options),
    partitions: partitionSummary(left),
    ...(left.partials && { partialRows: left.partials.partitionRows.map(Math.round) }),
    ...(join && { join: joinSummary(join, shuffle, options) }),
    aqe: { answer: aqe.answer, splits: aqe.splits, reason: aqe.reason, settings: aqe.settings },
    sizing: sizingSummary(sizes),
    findings: findings.map(({ rule, message, advice, keys = [] }) => ({
      rule,
      message,
      advice,
      keys,
    })),
  };
}
