// JoinSelection: hints first, then a broadcast of a side that Spark believes small, then a shuffle.
import { isCall } from '../../query/build.js';
import type { JoinChoice, JoinHint, RelationOf } from '../../query/relation.js';
import { mayCopy } from '../../spark/join-rules.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { joinKeysOf, sidesOf } from '../facts/equi-join.js';
import { sameExpr } from '../facts/same.js';
import type { Planning } from '../optimizer/rule.js';

type Join = RelationOf<'join'>;

/** spark.sql.shuffledHashJoinFactor. */
const MUCH_SMALLER = 3;

/** The keys of `a = b OR isnull(a = b)`, as a NOT IN on one column is written. */
function nullAwareKeys(join: Join): JoinChoice | null {
  const { condition } = join;
  if (join.how !== 'anti' || !condition || !isCall(condition, 'or')) return null;
  const [equal, unknown, ...more] = condition.args;
  const isNotIn =
    more.length === 0 && isCall(unknown!, 'isnull') && sameExpr(unknown.args[0]!, equal!);
  const sides = isNotIn && isCall(equal!, '=') && sidesOf(equal, join);
  if (!sides) return null;
  const keys = { leftKeys: [sides[0]], rightKeys: [sides[1]], residual: null };
  return { method: 'broadcast', build: 'right', ...keys, isNullAware: true };
}

export function chooseJoin(join: Join, { sizeOf, settings, cluster }: Planning): JoinChoice {
  const keys = joinKeysOf(join);
  const { how } = join;
  const size = (side: SideName): number => sizeOf(join[side]);
  const smaller: SideName = size('right') <= size('left') ? 'right' : 'left';
  const hinted = (hint: JoinHint): SideName[] =>
    SIDE_NAMES.filter((side) => join.hints?.[side] === hint);
  const small = SIDE_NAMES.filter((side) => size(side) <= settings.broadcastBytes);
  const built = (
    method: JoinChoice['method'],
    sides: readonly SideName[],
    ofBoth: SideName = smaller,
  ): JoinChoice | null =>
    sides.length > 0 ? { method, build: sides.length > 1 ? ofBoth : sides[0]!, ...keys } : null;
  const cartesian: JoinChoice | null =
    how === 'inner'
      ? { method: 'cartesian', build: null, leftKeys: [], rightKeys: [], residual: join.condition }
      : null;
  const replicated = hinted('replicate').length > 0 ? cartesian : null;

  if (keys.leftKeys.length === 0) {
    const desired =
      how === 'inner' || how === 'full' ? smaller : how === 'right' ? 'left' : 'right';
    return (
      nullAwareKeys(join) ??
      built('nested loop', hinted('broadcast'), desired) ??
      replicated ??
      built('nested loop', small, desired) ??
      cartesian ??
      built('nested loop', [desired])!
    );
  }
  const broadcast = (sides: readonly SideName[]): JoinChoice | null =>
    built(
      'broadcast',
      sides.filter((side) => mayCopy(how, side)),
    );
  const hashed = (sides: readonly SideName[]): JoinChoice | null =>
    built(
      'shuffled hash',
      sides.filter((side) => side === 'right' || (how !== 'semi' && how !== 'anti')),
    );
  const fitsHashTable = (side: SideName): boolean =>
    !settings.prefersSortMerge &&
    size(side) < settings.broadcastBytes * cluster.partitions &&
    size(side) * MUCH_SMALLER <= size(side === 'left' ? 'right' : 'left');
  const merged: JoinChoice = { method: 'sort merge', build: null, ...keys };
  return (
    broadcast(hinted('broadcast')) ??
    (hinted('merge').length > 0 ? merged : null) ??
    hashed(hinted('shuffle hash')) ??
    replicated ??
    broadcast(small) ??
    hashed(SIDE_NAMES.filter(fitsHashTable)) ??
    merged
  );
}

export function isShuffled({ method }: JoinChoice): boolean {
  return method === 'sort merge' || method === 'shuffled hash';
}
