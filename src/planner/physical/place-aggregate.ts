// The shuffles of an aggregate (AggUtils.scala, RewriteDistinctAggregates.scala). `count(DISTINCT x)
// … GROUP BY k` has two: by (k, x), which removes the duplicates, and then by k.
import { literalOf, named, newAttribute } from '../../query/build.js';
import { describeExpr } from '../../query/describe.js';
import type {
  AggregateCall,
  Named,
  Relation,
  RelationOf,
  TypedExpr,
} from '../../query/relation.js';
import { INT } from '../../query/sql-type.js';
import { isFoldable, partition } from '../facts/expressions.js';
import { exprKey, isSubset, uniqueExprs } from '../facts/same.js';
import { isClustered, projectedPartitionings, type Placed } from './placement.js';
import { countOf, exchanged, type Stages } from './stages.js';
import type { Step } from './step.js';

type Aggregate = RelationOf<'aggregate'>;

const NUMBERED_BY_CHANCE =
  'Spark numbers the DISTINCT arguments in no fixed order, and the number is part of the key';

const valuesOf = (keys: readonly Named[]): TypedExpr[] => keys.map(({ value }) => value);
const asKey = (value: TypedExpr): Named => named(describeExpr(value), value);

/** The aggregate, after a shuffle of partial results unless its groups lie together. */
function grouped(node: Aggregate, below: Placed, stages: Stages, more: Partial<Step> = {}): Placed {
  const keys = valuesOf(node.keys);
  const partitioning = stages.hashedBy(keys);
  const isInPlace = isClustered(below, keys);
  const input = isInPlace ? stages.relyOn(below) : exchanged(below, partitioning);
  const operator = { ...node, child: input.rows };
  const partitionings = projectedPartitionings(input.partitionings, node.keys);
  if (isInPlace) return { ...input, rows: operator, partitionings };
  const step = stages.add({
    operator,
    inputs: [stages.input(node.child, below.rows, keys)],
    partitions: countOf(partitioning),
    after: below.after,
    aggregates: node.aggregates,
    ...more,
  });
  return { rows: operator, partitionings, through: [], after: [step] };
}

/** A copy of each row for each set of DISTINCT arguments, and one for the other aggregates. */
function expanded(
  node: Aggregate,
  rows: Relation,
  sets: readonly TypedExpr[][],
  hasPlain: boolean,
): [Relation, Named[]] {
  const distinct = uniqueExprs(sets.flat());
  const copy = (set: readonly TypedExpr[], number: number): TypedExpr[] => [
    ...valuesOf(node.keys),
    ...distinct.map((arg) => (isSubset([arg], set) ? arg : literalOf(null, arg.type))),
    literalOf(number, INT),
  ];
  const output = [
    ...[...valuesOf(node.keys), ...distinct].map((value) =>
      newAttribute(describeExpr(value), value.type),
    ),
    newAttribute('gid', INT),
  ];
  const projections = [
    ...(hasPlain ? [copy([], 0)] : []),
    ...sets.map((set, at) => copy(set, at + 1)),
  ];
  return [{ kind: 'expand', child: rows, projections, output, span: node.span }, output.map(asKey)];
}

function argumentSets(calls: readonly AggregateCall[]): TypedExpr[][] {
  const sets = calls.map(({ args }) => uniqueExprs(args.filter((arg) => !isFoldable(arg))));
  return [...new Map(sets.map((set) => [set.map(exprKey).sort().join(), set])).values()];
}

/** The rows without duplicates, of which the first columns are the aggregate's own keys. */
function deduplicated(node: Aggregate, below: Placed, stages: Stages): Placed {
  const [distinct, aggregates] = partition(
    node.aggregates,
    ({ isDistinct }) => isDistinct === true,
  );
  const sets = argumentSets(distinct);
  const first = { ...node, aggregates: [] };
  if (sets.length === 1 && !distinct.some(({ filter }) => filter)) {
    const values = valuesOf(node.keys);
    const keys = [...values, ...sets[0]!].map(asKey);
    return grouped({ ...first, keys }, below, stages, { aggregates });
  }
  const hasPlain = aggregates.length > 0;
  const [rows, keys] = expanded(node, below.rows, sets, hasPlain);
  const doubt = sets.length > 1 ? NUMBERED_BY_CHANCE : undefined;
  return grouped({ ...first, keys }, { ...below, rows, partitionings: [], through: [] }, stages, {
    aggregates,
    doubt,
  });
}

export function placeAggregate(node: Aggregate, below: Placed, stages: Stages): Placed {
  if (!node.aggregates.some(({ isDistinct }) => isDistinct)) return grouped(node, below, stages);
  const unique = deduplicated(node, below, stages);
  const columns = (unique.rows as Aggregate).keys;
  const keys = node.keys.map(({ as }, at) => ({ as, value: columns[at]!.as }));
  const counted = grouped({ ...node, keys, aggregates: [] }, unique, stages, {
    aggregates: node.aggregates,
  });
  // The two steps are there to be counted. The result comes from the aggregate as it was written.
  const isMoved = counted.after !== below.after;
  const child = isMoved ? exchanged(below, stages.hashedBy(valuesOf(node.keys))).rows : below.rows;
  return { ...counted, rows: { ...node, child } };
}
