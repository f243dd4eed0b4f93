// How a plan's rows are known to lie in tasks (partitioning.scala). Rows hashed by (a) need no
// shuffle to be grouped by (a, b), and after an inner join on a = c they are hashed by (c) too.
import type { Named, Partitioning, Relation, TypedExpr } from '../../query/relation.js';
import { mapArgs, argsOf } from '../../query/walk.js';
import { isSubset, sameExpr } from '../facts/same.js';
import type { Step } from './step.js';

/** spark.sql.optimizer.expressionProjectionCandidateLimit. */
const MOST_SPELLINGS = 100;

export interface Placed {
  readonly rows: Relation;
  /** Each of them holds. */
  readonly partitionings: readonly Partitioning[];
  /** The shuffled joins of this stage that those come through. */
  readonly through: readonly Step[];
  /** The nearest steps before it. */
  readonly after: readonly Step[];
}

function keysOf(partitioning: Partitioning): readonly TypedExpr[] | null {
  if (partitioning.kind === 'single') return [];
  if (partitioning.kind === 'hash') return partitioning.keys;
  return partitioning.kind === 'range' ? partitioning.order.map(({ value }) => value) : null;
}

/** Whether all rows with equal keys are in one task already. */
export function isClustered({ partitionings }: Placed, keys: readonly TypedExpr[]): boolean {
  return partitionings.some((partitioning) => {
    const own = keysOf(partitioning);
    return own !== null && isSubset(own, keys);
  });
}

export function isSingle(placed: Placed): boolean {
  return isClustered(placed, []);
}

function combinations<T>(options: readonly (readonly T[])[]): T[][] {
  return options.reduce<T[][]>(
    (heads, tails) =>
      heads.flatMap((head) => tails.map((tail) => [...head, tail])).slice(0, MOST_SPELLINGS),
    [[]],
  );
}

/** Each partitioning, in every way that `spellings` lets its keys be written. */
export function respelled(
  partitionings: readonly Partitioning[],
  spellings: (key: TypedExpr) => readonly TypedExpr[],
): Partitioning[] {
  const all = partitionings.flatMap((partitioning): Partitioning[] => {
    if (partitioning.kind === 'hash')
      return combinations(partitioning.keys.map(spellings)).map((keys) => ({
        ...partitioning,
        keys,
      }));
    if (partitioning.kind !== 'range') return [partitioning];
    const options = partitioning.order.map((key) =>
      spellings(key.value).map((value) => ({ ...key, value })),
    );
    return combinations(options).map((order) => ({ ...partitioning, order }));
  });
  return all.slice(0, MOST_SPELLINGS);
}

/** As they read above a projection. One whose key is projected away is lost. */
export function projectedPartitionings(
  partitionings: readonly Partitioning[],
  columns: readonly Named[],
): Partitioning[] {
  const spellings = (expr: TypedExpr): TypedExpr[] => {
    const names = columns.filter(({ value }) => sameExpr(value, expr)).map(({ as }) => as);
    if (expr.kind === 'attribute') return names;
    const rebuilt = combinations(argsOf(expr).map(spellings)).map((args) => {
      let at = 0;
      return mapArgs(expr, () => args[at++]!);
    });
    return [...names, ...rebuilt];
  };
  return respelled(partitionings, spellings);
}
