// EnsureRequirements for a join: a side that is hashed by exactly the join's keys stays where it
// is, and the other is hashed to match, in that order and into as many partitions.
import type {
  JoinChoice,
  Partitioning,
  Relation,
  RelationOf,
  TypedExpr,
} from '../../query/relation.js';
import { keepsUnmatched, mayCopy, opposite } from '../../spark/join-rules.js';
import { MIB } from '../../spark/settings.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { isSubset, sameExpr, sameExprs } from '../facts/same.js';
import type { Planning } from '../optimizer/rule.js';
import { chooseJoin, isShuffled } from './choose-join.js';
import { isSingle, respelled, type Placed } from './placement.js';
import { exchanged, type Stages } from './stages.js';
import type { StepInput } from './step.js';

type Join = RelationOf<'join'>;
type Sides<T> = Readonly<Record<SideName, T>>;

/** spark.sql.maxSinglePartitionBytes. */
const LARGEST_SINGLE_BYTES = 128 * MIB;

const keysOf = (choice: JoinChoice, side: SideName): readonly TypedExpr[] => choice[`${side}Keys`];

const hashings = ({ partitionings }: Placed): (Partitioning & { kind: 'hash' })[] =>
  partitionings.filter((each) => each.kind === 'hash');

/** The keys in the order by which a side is hashed already, if one is. */
function reordered(choice: JoinChoice, sides: Sides<Placed>): JoinChoice {
  for (const side of SIDE_NAMES) {
    const keys = keysOf(choice, side);
    for (const hashing of hashings(sides[side])) {
      const order: number[] = [];
      for (const wanted of hashing.keys)
        order.push(keys.findIndex((key, at) => !order.includes(at) && sameExpr(key, wanted)));
      if (order.length !== keys.length || order.includes(-1)) continue;
      const picked = (name: SideName): TypedExpr[] => order.map((at) => keysOf(choice, name)[at]!);
      return { ...choice, leftKeys: picked('left'), rightKeys: picked('right') };
    }
  }
  return choice;
}

function unshuffled(join: Join, choice: JoinChoice, sides: Sides<Placed>, stages: Stages): Placed {
  const operator = { ...join, left: sides.left.rows, right: sides.right.rows, choice };
  const step = stages.add({
    operator,
    inputs: SIDE_NAMES.map((side) =>
      stages.input(join[side], sides[side].rows, keysOf(choice, side)),
    ),
    partitions: choice.leftKeys.length > 0 ? stages.planning.cluster.partitions : 1,
    after: [...sides.left.after, ...sides.right.after],
  });
  const { build } = choice;
  if (!build || !mayCopy(join.how, build))
    return { rows: operator, partitionings: [], through: [], after: [step] };
  const streamed = sides[opposite(build)];
  const twins = (key: TypedExpr): TypedExpr[] =>
    keysOf(choice, build).filter(
      (_, at) => join.how === 'inner' && sameExpr(keysOf(choice, opposite(build))[at]!, key),
    );
  const partitionings = respelled(streamed.partitionings, (key) => [key, ...twins(key)]);
  return { rows: operator, partitionings, through: streamed.through, after: [step] };
}

/** The count of partitions in which each side is hashed by its keys; null if it is not. */
function presentCounts(
  join: Join,
  choice: JoinChoice,
  sides: Sides<Placed>,
  stages: Stages,
): (number | null)[] {
  const { sizeOf } = stages.planning;
  const isSmall = (side: SideName): boolean =>
    isSingle(sides[side]) && sizeOf(join[side]) <= LARGEST_SINGLE_BYTES;
  if (SIDE_NAMES.every(isSmall)) return [1, 1];
  return SIDE_NAMES.map(
    (side) =>
      hashings(sides[side]).find(({ keys }) => sameExprs(keys, keysOf(choice, side)))?.count ??
      null,
  );
}

function shuffled(join: Join, choice: JoinChoice, sides: Sides<Placed>, stages: Stages): Placed {
  const { cluster, settings } = stages.planning;
  const counts = presentCounts(join, choice, sides, stages);
  const partitions = Math.max(0, ...counts.map((count) => count ?? 0)) || cluster.partitions;
  const inputs: StepInput[] = [];
  const [left, right] = SIDE_NAMES.map((side, at) => {
    const [placed, keys] = [sides[side], keysOf(choice, side)];
    if (counts[at] === partitions) {
      inputs.push({ ...stages.input(join[side], placed.rows, keys), isInPlace: true });
      return stages.relyOn(placed);
    }
    const partitioning = stages.hashedBy(keys, partitions);
    inputs.push(stages.input(join[side], placed.rows, keys, partitioning));
    return exchanged(placed, partitioning);
  }) as [Placed, Placed];
  const operator = { ...join, left: left.rows, right: right.rows, choice };
  const step = stages.add({ operator, inputs, partitions, after: [...left.after, ...right.after] });
  const { how } = join;
  const spreadsNulls =
    settings.spreadsNullKeys && SIDE_NAMES.some((side) => keepsUnmatched(how, side));
  const kept =
    how === 'full' || spreadsNulls
      ? []
      : how === 'inner'
        ? [left, right]
        : how === 'right'
          ? [right]
          : [left];
  return {
    rows: operator,
    partitionings: kept.flatMap(({ partitionings }) => partitionings),
    through: [step, ...kept.flatMap(({ through }) => through)],
    after: [step],
  };
}

/** Spark replaces a repartition just below a join that has only some of its keys, or too few tasks. */
export function withoutWeakRepartitions(join: Join, planning: Planning): Join {
  const choice = chooseJoin(join, planning);
  const kept = (side: SideName): Relation => {
    const node = join[side];
    if (!isShuffled(choice) || node.kind !== 'repartition' || node.method !== 'hash') return node;
    const [own, keys] = [node.keys.map(({ value }) => value), keysOf(choice, side)];
    const isWeak =
      own.length < keys.length || (node.count ?? Infinity) < planning.cluster.partitions;
    return own.length > 0 && isSubset(own, keys) && isWeak ? node.child : node;
  };
  return { ...join, left: kept('left'), right: kept('right') };
}

export function placeJoin(join: Join, sides: Sides<Placed>, stages: Stages): Placed {
  const choice = chooseJoin(join, stages.planning);
  return isShuffled(choice)
    ? shuffled(join, reordered(choice, sides), sides, stages)
    : unshuffled(join, choice, sides, stages);
}
