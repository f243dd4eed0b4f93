// The rows that reach a join's shuffle, once a plan has removed duplicates and spread null keys.
import type {
  RowCounts,
  ScaledKey,
  ScaledProfile,
  ScaledSide,
} from '../../diagnose/scaled-profile.js';
import { hasRareKeys } from '../../diagnose/scaled-profile.js';
import type { Shuffle, SideName } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import type { Plan } from '../plan.js';
import { COSTS, reduceNs, shuffleWriteNs } from './costs.js';
import { addRows, NO_ROWS, shareOfRows } from './placement.js';

/** The part of a key's rows that is guessed to differ in columns which a profile does not count. */
export const DISTINCT_SHARE = 0.3;

/** Whether a semi or anti join reads nothing of this side but its key. */
export function readsOnlyKey({ context }: Shuffle, side: SideName): boolean {
  return context ? context.keyOnly.includes(side) : side === 'right';
}

function distinctKeys({ profile, scale }: ScaledSide): number {
  return profile.distinct.value * (hasRareKeys(profile) ? scale : 1);
}

function deduped(scaled: ScaledProfile, side: SideName): ScaledProfile {
  const share = readsOnlyKey(scaled.shuffle, side) ? 0 : DISTINCT_SHARE;
  const shrunk = (rows: RowCounts, part: number): RowCounts => ({
    ...rows,
    [side]: rows[side] * part,
    output: rows.output * (side === 'left' ? part : 1),
  });
  const partOf = (keys: number, rows: number): number =>
    Math.min(1, Math.max(share, keys / Math.max(1, rows)));
  const listed = scaled.keys.filter(({ rows }) => rows[side] > 0).length;
  const unlisted = partOf(
    distinctKeys(scaled[side]!) - listed,
    sum(scaled.background.map((rows) => rows[side])),
  );
  return {
    ...scaled,
    keys: scaled.keys.map((key) => ({ ...key, rows: shrunk(key.rows, partOf(1, key.rows[side])) })),
    background: scaled.background.map((rows) => shrunk(rows, unlisted)),
  };
}

function withNullsSpread(scaled: ScaledProfile, sides: readonly SideName[]): ScaledProfile {
  const isSpread = ({ hasNull, rows }: ScaledKey): boolean =>
    hasNull && sides.some((side) => rows[side] > 0);
  const spread = scaled.keys.filter(isSpread).map(({ rows }) => rows);
  const each = shareOfRows(spread.reduce(addRows, NO_ROWS), 1 / scaled.background.length);
  return {
    ...scaled,
    keys: scaled.keys.filter((key) => !isSpread(key)),
    background: scaled.background.map((rows) => addRows(rows, each)),
  };
}

/** Only `keys` and `background` change: the sides still say what is read. */
export function asShuffled({ dedupes, spreadNulls }: Plan, scaled: ScaledProfile): ScaledProfile {
  const distinct = dedupes.reduce(deduped, scaled);
  return spreadNulls
    ? withNullsSpread(distinct, [...spreadNulls.sides, ...spreadNulls.dropped])
    : distinct;
}

/** A DISTINCT is a stage of its own, in which what each map task kept of a row meets again. */
export function dedupeNs({ dedupes }: Plan, shuffled: ScaledProfile): number {
  if (dedupes.length === 0) return 0;
  const { keys, background, cluster } = shuffled;
  const sidesNs = dedupes.map((name) => {
    const { rows, mapTasks, profile } = shuffled[name]!;
    const { rowBytes } = profile.width;
    const counts = [...keys.map((key) => key.rows), ...background];
    const sent = sum(counts.map((distinct) => distinct[name])) * mapTasks;
    const crossing = Math.min(rows, hasRareKeys(profile) ? sent / mapTasks : sent);
    const mapNs = rows * COSTS.combineRow + crossing * shuffleWriteNs(rowBytes);
    return (
      mapNs / Math.min(mapTasks, cluster.cores) +
      (crossing * reduceNs('aggregate', rowBytes)) / cluster.cores
    );
  });
  return COSTS.stage + sum(sidesNs);
}
