// The range in a join's condition: an interval on each side, such that those of a matching pair
// overlap. A point is an interval whose ends are one value. It serves a planned join and one as written.
import type { JoinType } from '../../contract/terms.js';
import { mayCopy, opposite } from '../../spark/join-rules.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { isNumeric, isTimestamp } from '../builtins/type-classes.js';
import { isDeterministic } from '../determinism.js';
import type { RelationOf } from '../relation.js';
import { Fingerprints } from '../resolve/fingerprints.js';
import type { SqlType } from '../sql-type.js';
import { listParts, memoised, outputIds, referencesOf } from '../walk.js';
import { boundsOf, type Bound, type End } from './bounds.js';
import { CLOCK_CHANGE_SECONDS, DAY_SECONDS } from './offsets.js';

type Join = RelationOf<'join'>;

/** The order in which all four ends are compared. */
export type Axis = 'number' | 'date' | 'timestamp' | 'timestamp_ntz' | 'string';

export interface Interval {
  readonly from: End;
  readonly to: End;
  readonly isPoint: boolean;
  /** Its start is at most the other side's end, and this bound's reach. */
  readonly bound: Bound;
}

export interface JoinRange extends Readonly<Record<SideName, Interval>> {
  readonly axis: Axis;
}

function axisOf(type: SqlType): Axis | null {
  if (isNumeric(type)) return 'number';
  const axes = ['date', 'timestamp', 'timestamp_ntz', 'string'] as const;
  return axes.find((axis) => axis === type.kind) ?? null;
}

function reads({ value }: End, join: Join, side: SideName): boolean {
  const columns = referencesOf(value);
  return (
    columns.length > 0 &&
    columns.every(({ id }) => outputIds(join[side]).has(id)) &&
    isDeterministic(value) &&
    listParts(value).every(({ kind }) => kind !== 'subquery')
  );
}

/** Dates keep their order as midnights, which a change of clocks can bring a day nearer or further. */
function beside(bound: Bound, { type }: End['value']): Bound {
  if (bound.low.value.type.kind !== 'date' || !isTimestamp(type)) return bound;
  const midnight = (end: End): End => ({
    ...end,
    value: { kind: 'cast', args: [end.value], type },
  });
  const days = bound.reach + (bound.reach !== 0 && type.kind === 'timestamp' ? 2 : 0);
  return {
    ...bound,
    low: midnight(bound.low),
    high: midnight(bound.high),
    reach: days * DAY_SECONDS,
  };
}

/** A bound on the wall clock holds for the instants too, but for a change of clocks. */
function asInstants(bound: Bound, { type }: End['value']): Bound {
  const [low, high] = [bound.low, bound.high].map((end) =>
    end.value.kind === 'cast' && end.value.type.kind === 'timestamp_ntz'
      ? { ...end, value: end.value.args[0] }
      : end,
  ) as [End, End];
  const isZoned = [type, low.value.type, high.value.type].every(({ kind }) => kind === 'timestamp');
  return isZoned && low !== bound.low
    ? { ...bound, low, high, reach: bound.reach + CLOCK_CHANGE_SECONDS }
    : bound;
}

function paired(fromLeft: Bound, fromRight: Bound, prints: Fingerprints): JoinRange | null {
  const aligned = (bound: Bound, { low: { value } }: Bound): Bound =>
    asInstants(beside(bound, value), value);
  const [a, b] = [aligned(fromLeft, fromRight), aligned(fromRight, fromLeft)];
  const [axis, ...others] = [a.low, a.high, b.low, b.high].map(({ value }) => axisOf(value.type));
  if (!axis || others.some((other) => other !== axis)) return null;
  const interval = (bound: Bound, { low: facing, high: to }: Bound): Interval => {
    const from = bound.low;
    const isPoint = !from.isOpen && !to.isOpen && prints.of(from.value) === prints.of(to.value);
    // A null passes a test whose other end is open. A point must pass both, so any bin will do.
    const [startPasses, endPasses] = [bound.high.isOpen, facing.isOpen];
    const opened = (end: End, passes: boolean): End => ({
      value: end.value,
      isOpen: isPoint ? startPasses && endPasses : end.isOpen || passes,
    });
    return { from: opened(from, startPasses), to: opened(to, endPasses), isPoint, bound };
  };
  const range = { axis, left: interval(a, b), right: interval(b, a) };
  // A NaN that passes one test must fail the other.
  const failsNaN = isTolerance(range) && (a.passesNaN === false || b.passesNaN === false);
  return (a.passesNaN || b.passesNaN) && !failsNaN ? null : range;
}

/** Both sides are points, so each row reaches a fixed distance. */
export function isTolerance({ left, right }: JoinRange): boolean {
  return left.isPoint && right.isPoint;
}

/** The choices of which sides are copied. A side that the join must give once is in none. */
export function copyChoices(range: JoinRange, how: JoinType): SideName[][] {
  const choices = isTolerance(range)
    ? SIDE_NAMES.map((side) => [opposite(side)])
    : [SIDE_NAMES.filter((side) => !range[side].isPoint)];
  return choices.filter((sides) => sides.every((side) => mayCopy(how, side)));
}

/** Of several ranges, one that can be binned, with as many points as possible. */
export const findRange: (join: Join) => JoinRange | null = memoised((join) => {
  if (!join.condition) return null;
  const prints = new Fingerprints();
  const bounds = boundsOf(join.condition, prints);
  const [fromLeft, fromRight] = SIDE_NAMES.map((side) =>
    bounds.filter(({ low, high }) => reads(low, join, side) && reads(high, join, opposite(side))),
  ) as [Bound[], Bound[]];
  const ranges = fromLeft.flatMap((a) => fromRight.flatMap((b) => paired(a, b, prints) ?? []));
  const merit = (range: JoinRange): number =>
    (copyChoices(range, join.how).length > 0 ? SIDE_NAMES.length + 1 : 0) +
    SIDE_NAMES.filter((side) => range[side].isPoint).length;
  return ranges.toSorted((a, b) => merit(b) - merit(a))[0] ?? null;
});
