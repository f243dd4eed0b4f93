// Whether a partition's size and its spread over map tasks let adaptive execution split it.
import type { JoinType } from '../contract/terms.js';
import { maySplit } from '../spark/join-rules.js';
import { maximum, toSpread } from '../spark/statistics.js';
import { bytesText, countText } from '../words.js';
import { averagesBlocks, settingsThatSplit } from './aqe-settings.js';
import { predictSplit } from './aqe-split.js';
import { blockShares, shuffledBytes } from './partition-bytes.js';
import type { ScaledProfile, ScaledSide } from './scaled-profile.js';
import type { Verdict } from './verdict.js';

type Answer = 'yes' | 'no' | 'borderline';

export interface AqeOutlook {
  /** Whether it mends the skew. */
  readonly answer: Answer;
  /** Whether Spark's plan will show a split, which can gain nothing. */
  readonly splits: Answer;
  readonly reason: string;
  /** Settings that would make it split. */
  readonly settings: Readonly<Record<string, string>>;
  /** What stands in the way, when something does. */
  readonly obstacle:
    | 'operation'
    | 'broadcast'
    | 'late-broadcast'
    | 'off'
    | 'join-type'
    | 'indirect'
    | 'reused'
    | 'whole-keys'
    | 'moved'
    | 'output'
    | 'averaged'
    | 'one-map'
    | 'size'
    | 'even'
    | null;
}

/** With this much of a partition in one block, splitting peels off the rest and mends nothing. */
const ONE_MAP_SHARE = 0.9;

/** The side whose largest partition is the heavier. */
function skewedSide(scaled: ScaledProfile): ScaledSide {
  const largest = (side: ScaledSide): number => maximum(shuffledBytes(side, scaled));
  return scaled.sides.toSorted((a, b) => largest(b) - largest(a))[0]!;
}

export const no = (
  obstacle: AqeOutlook['obstacle'],
  reason: string,
  settings = {},
): AqeOutlook => ({
  answer: 'no',
  splits: 'no',
  obstacle,
  reason,
  settings,
});

export function answerBySize(side: ScaledSide, scaled: ScaledProfile): AqeOutlook {
  const { adaptive } = scaled.settings;
  const sizes = shuffledBytes(side, scaled);
  const { bytes, thresholdBytes, pieces, isClose } = predictSplit(side, scaled);
  const splits = isClose ? 'borderline' : pieces > 1 ? 'yes' : 'no';
  const settings = settingsThatSplit(side, scaled);
  const measure = `The largest partition is about ${bytesText(bytes)} compressed, against a threshold of ${bytesText(thresholdBytes)}`;
  const isInOneMap = maximum(blockShares(side, sizes.indexOf(bytes), 1)) > ONE_MAP_SHARE;
  const isClustered =
    isInOneMap && side.profile.input.mapTasks.filter((task) => task.rows > 0).length > 1;
  const oneMap =
    'One input split holds the rows of the largest partition, and AQE cannot split one map output';
  if (isClustered && pieces > 1 && side.tasksPerMap > 1) {
    const reason = `${oneMap}; it will split it only if production spreads them over several.`;
    return { answer: 'borderline', splits, obstacle: 'one-map', reason, settings: {} };
  }
  if (isClustered) {
    const peels = splits === 'yes' ? '; it will report a split, but only of the other rows' : '';
    return { ...no('one-map', `${oneMap}${peels}.`), splits };
  }
  if (isClose) {
    return {
      answer: 'borderline',
      splits,
      obstacle: 'size',
      reason: `${measure}: too close to call.`,
      settings,
    };
  }
  if (pieces > 1) {
    return {
      answer: 'yes',
      splits,
      obstacle: null,
      reason: `${measure}, so AQE splits it about ${countText(pieces)} ways.`,
      settings: {},
    };
  }
  if (isInOneMap && side.tasksPerMap === 1 && bytes > thresholdBytes)
    return no('one-map', `${oneMap}.`);
  if (bytes < 2 * toSpread(sizes).median)
    return no('even', 'No partition stands out by its input bytes, so there is nothing to split.');
  if (averagesBlocks(scaled)) {
    const reason = `Above ${countText(adaptive.averagedAbovePartitions)} partitions, map tasks report every block under ${bytesText(adaptive.accurateBlockBytes)} as the average, which hides the skew.`;
    return no('averaged', reason, settings);
  }
  if (bytes <= thresholdBytes) return no('size', `${measure}.`, settings);
  return no('size', `${measure}, but it makes only one piece of the advisory size.`, settings);
}

export function splitOutlook(how: JoinType, scaled: ScaledProfile, verdict: Verdict): AqeOutlook {
  const { settings } = scaled;
  const side = skewedSide(scaled);
  const splittable = scaled.sides.filter(({ name }) => maySplit(how, name));
  const answers = splittable.map((candidate) => answerBySize(candidate, scaled));
  const own = answers[splittable.indexOf(side)];
  const isOn = settings.adaptive.enabled && settings.adaptive.skewJoin;
  // Spark can split a smaller partition, or the other side, and leave the largest whole.
  const shown = isOn ? splittable.map((each) => predictSplit(each, scaled).splitsAny) : [];
  const splits = (['yes', 'borderline'] as const).find((each) => shown.includes(each)) ?? 'no';
  if (!own) {
    const reason =
      how === 'full'
        ? 'AQE never splits a full outer join.'
        : `The skew is on the ${side.name}, which AQE cannot split in a ${how} join.`;
    return { ...no('join-type', reason), splits };
  }
  if (!isOn) {
    return no('off', "AQE's skew handling is switched off.", settingsThatSplit(side, scaled));
  }
  const answer = answers.find((candidate) => candidate.answer === 'yes') ?? own;
  const { load, amount } = verdict.decidedBy;
  const explodes =
    load === 'output rows' &&
    verdict.severity !== 'none' &&
    amount > 2 * maximum(side.partitionRows);
  if (answer.answer === 'no' && explodes)
    return {
      ...no('output', 'The skew is in the output, and AQE counts only input bytes.'),
      splits,
    };
  return { ...answer, splits };
}
