// From an optimized plan to the one that Spark runs: an exchange goes below each operator whose
// rows do not yet lie as it needs. A part that occurs twice is planned, and counted, once.
import { describeExpr } from '../../query/describe.js';
import type { Partitioning, Relation, RelationOf } from '../../query/relation.js';
import { childrenOf, mapChildren, mapSubqueries, outputOf } from '../../query/walk.js';
import { isAtLeast } from '../../spark/cluster.js';
import { isUniqueBy } from '../facts/distinct-keys.js';
import { isFoldable } from '../facts/expressions.js';
import { maxRows } from '../facts/max-rows.js';
import { sameExprs } from '../facts/same.js';
import { placeAggregate } from './place-aggregate.js';
import { placeJoin, withoutWeakRepartitions } from './place-join.js';
import { isClustered, isSingle, projectedPartitionings, type Placed } from './placement.js';
import { countOf, exchanged, type Stages } from './stages.js';
import type { Step } from './step.js';

/** Fewer rows than this make no slow task, however they are sorted. */
const FEW_ROWS = 100_000;
const ONE_TASK =
  'COALESCE(1) is no shuffle, but it leaves all the work since the last one to a single task.';

function over(node: Relation, below: Placed): Placed {
  return { ...below, rows: mapChildren(node, () => below.rows) };
}

/** With a shuffle of whole rows below it, which is listed. */
function shuffledFor(
  node: RelationOf<'window' | 'repartition'>,
  below: Placed,
  partitioning: Partitioning,
  stages: Stages,
): Placed {
  const moved = exchanged(below, partitioning);
  const operator = { ...node, child: moved.rows };
  const keys = partitioning.kind === 'hash' ? partitioning.keys : [];
  const step = stages.add({
    operator,
    inputs: [stages.input(node.child, below.rows, keys, partitioning)],
    partitions: countOf(partitioning),
    after: below.after,
    ...(node.child.kind === 'group limit' && { limit: node.child }),
  });
  return { ...moved, rows: operator, after: [step] };
}

function byRanges(
  node: Relation,
  order: RelationOf<'sort'>['order'],
  count: number,
  below: Placed,
  stages: Stages,
): Placed {
  const values = order.map(({ value }) => value);
  if (!isUniqueBy(node, values) && maxRows(node) > FEW_ROWS) {
    stages.notes.add(
      `The sort by ${values.map(describeExpr).join(', ')} shuffles by ranges that Spark draws from a sample, and is not analysed. It is even unless one value has many of the rows.`,
    );
  }
  return over(node, exchanged(below, { kind: 'range', order, count }));
}

function placeRepartition(node: RelationOf<'repartition'>, below: Placed, stages: Stages): Placed {
  const { method } = node;
  const keys = node.keys.map(({ value }) => value);
  const isConstant = method === 'hash' && keys.length > 0 && keys.every(isFoldable);
  const count = node.count ?? (isConstant ? 1 : stages.planning.cluster.partitions);
  if (method === 'coalesce' && count === 1) stages.notes.add(ONE_TASK);
  if (method === 'coalesce')
    return {
      ...over(node, below),
      partitionings: count === 1 ? [{ kind: 'single' }] : [],
      through: [],
    };
  if (count > 1 && keys.length === 0)
    return over(node, exchanged(below, { kind: 'round robin', count }));
  if (count > 1 && method === 'range') return byRanges(node, node.keys, count, below, stages);
  const isDone = below.partitionings.some(
    (each) => each.kind === 'hash' && each.count === count && sameExprs(each.keys, keys),
  );
  if (isDone && method === 'hash') return over(node, stages.relyOn(below));
  return shuffledFor(node, below, stages.hashedBy(keys, count), stages);
}

/** From 4.1, branches that are hashed alike are united partition by partition. */
function placeUnion(
  node: RelationOf<'union'>,
  branches: readonly Placed[],
  stages: Stages,
): Placed {
  const rows = { ...node, children: branches.map((branch) => branch.rows) };
  const after = branches.flatMap((branch) => branch.after);
  const [first, ...others] = branches.map((branch) => {
    const values = outputOf(branch.rows);
    return projectedPartitionings(
      branch.partitionings,
      node.output.map((as, at) => ({ as, value: values[at]! })),
    );
  });
  const isLike = (a: Partitioning, b: Partitioning): boolean =>
    a.kind === 'hash'
      ? b.kind === 'hash' && a.count === b.count && sameExprs(a.keys, b.keys)
      : a.kind === 'single' && b.kind === 'single';
  const shared = first!.find((a) => others.every((each) => each.some((b) => isLike(a, b))));
  if (!shared || !isAtLeast(stages.planning.cluster, 4, 1))
    return { rows, partitionings: [], through: [], after };
  const united = exchanged({ rows, partitionings: [], through: [], after }, shared);
  return { ...united, through: branches.flatMap((branch) => branch.through) };
}

class Placer {
  private readonly done = new Map<number, Placed>();

  constructor(private readonly stages: Stages) {}

  place(node: Relation): Placed {
    const number = this.stages.planning.numberOf(node);
    const twin = this.done.get(number);
    // Without a shuffle there is nothing to share, and a filter should stay beside its scan.
    if (!twin || twin.after.length === 0) {
      const placed = this.withSubqueries(node);
      this.done.set(number, placed);
      return placed;
    }
    const values = outputOf(twin.rows);
    const columns = outputOf(node).map((as, at) => ({ as, value: values[at]! }));
    const partitionings = projectedPartitionings(twin.partitionings, columns);
    return { ...twin, rows: { kind: 'project', child: twin.rows, columns }, partitionings };
  }

  private withSubqueries(written: Relation): Placed {
    const before: Step[] = [];
    const node = mapSubqueries(written, (plan) => {
      const { rows, after } = this.place(plan);
      before.push(...after);
      return rows;
    });
    const placed = this.operator(node);
    return before.length > 0 ? { ...placed, after: [...placed.after, ...before] } : placed;
  }

  /** TakeOrderedAndProject: each task keeps its own first rows, so the sort needs no shuffle. */
  private belowLimit(node: Relation): Placed {
    if (node.kind === 'sort' && node.isGlobal) return over(node, this.place(node.child));
    const isOverSort = node.kind === 'project' && node.child.kind === 'sort';
    return isOverSort ? over(node, this.belowLimit(node.child)) : this.place(node);
  }

  private operator(node: Relation): Placed {
    const { stages } = this;
    if (node.kind === 'limit')
      return exchanged(over(node, this.belowLimit(node.child)), { kind: 'single' });
    if (node.kind === 'join') {
      const join = withoutWeakRepartitions(node, stages.planning);
      return placeJoin(
        join,
        { left: this.place(join.left), right: this.place(join.right) },
        stages,
      );
    }
    const children = childrenOf(node).map((child) => this.place(child));
    const below = children[0]!;
    switch (node.kind) {
      case 'aggregate':
        return placeAggregate(node, below, stages);
      case 'union':
        return placeUnion(node, children, stages);
      case 'repartition':
        return placeRepartition(node, below, stages);
      case 'window':
        return isClustered(below, node.partitionBy)
          ? over(node, stages.relyOn(below))
          : shuffledFor(node, below, stages.hashedBy(node.partitionBy), stages);
      case 'sort':
        return node.isGlobal && !isSingle(below)
          ? byRanges(node, node.order, stages.planning.cluster.partitions, below, stages)
          : over(node, below);
      case 'project':
        return {
          ...over(node, below),
          partitionings: projectedPartitionings(below.partitionings, node.columns),
        };
      case 'expand':
        return { ...over(node, below), partitionings: [], through: [] };
      case 'range': {
        const order = [{ value: node.output[0], descending: node.step < 0n, nullsFirst: true }];
        const count = node.slices ?? stages.planning.cluster.cores;
        const partitioning: Partitioning =
          count > 1 ? { kind: 'range', order, count } : { kind: 'single' };
        return { rows: node, partitionings: [partitioning], through: [], after: [] };
      }
      default: {
        if ('child' in node) return over(node, below);
        let at = 0;
        const rows = mapChildren(node, () => children[at++]!.rows);
        return {
          rows,
          partitionings: [],
          through: [],
          after: children.flatMap(({ after }) => after),
        };
      }
    }
  }
}

export function placeExchanges(plan: Relation, stages: Stages): Relation {
  return new Placer(stages).place(plan).rows;
}
