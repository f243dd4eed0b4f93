// What follows from a Plan. The cost model, the engine and the code generators all ask here.
import type { JoinType } from '../contract/terms.js';
import { keepsUnmatched, maySplit } from '../spark/join-rules.js';
import {
  columnsHolding,
  expectOperation,
  listSides,
  SIDE_NAMES,
  type Shuffle,
  type Side,
  type SideName,
} from '../spark/shuffle.js';
import { isNested, type Field } from '../spark/types.js';
import type { Branch, Plan, Routing, SaltedKey } from './plan.js';

/** A side's part in a salted key's grid: a row draws one of `draws` salts, and gets `copies`. */
export function saltCounts(key: SaltedKey, side: SideName): { draws: number; copies: number } {
  const [draws, copies] =
    side === 'left' ? [key.leftSalts, key.rightSalts] : [key.rightSalts, key.leftSalts];
  return { draws, copies };
}

/** The columns that a salt is hashed from: those that can tell one row of a key from another. */
export function saltColumns({ selected, key }: Side): Field[] {
  return selected.filter(
    ({ name, type }) => !isNested(type) && !key.some((part) => part.name === name),
  );
}

/** The sides of a join whose rows reach more than one task. */
export function copiedSides(routing: Routing): SideName[] {
  if (routing.step === 'broadcast') return [routing.side];
  if (routing.step !== 'salted') return [];
  return SIDE_NAMES.filter((side) => routing.keys.some((key) => saltCounts(key, side).copies > 1));
}

/** A copied side's unmatched rows would come out once for each copy, so the join must drop them. */
export function sidesLosingUnmatched(how: JoinType, routing: Routing): SideName[] {
  return copiedSides(routing).filter((side) => keepsUnmatched(how, side));
}

/**
 * A strategy copies such a side only for keys that it saw on both sides. So on this data the branch
 * is an inner join. Emitted code runs on other data too, and finds the unmatched rows apart.
 */
export function branchJoinType({ shuffle }: Plan, { routing }: Branch): JoinType {
  const { how } = expectOperation(shuffle, 'join');
  return sidesLosingUnmatched(how, routing).length > 0 ? 'inner' : how;
}

/** Whether adaptive execution may split this side's partitions, and not only merge them. */
export function isSplittable(plan: Plan, branch: Branch, side: SideName): boolean {
  const { operation } = plan.shuffle;
  if (operation !== 'join') return operation === 'write';
  return maySplit(branchJoinType(plan, branch), side);
}

/** A format's own shuffle would only follow the query's repartition, so that must go. */
export function dropsRepartition({ files, shuffle: { context } }: Plan): boolean {
  return files !== undefined && !context?.target?.ownsShuffle;
}

/** Whether the job has a filter or a projection that could run before the shuffle or after it. */
export function hasPruning(shuffle: Shuffle): boolean {
  const isPruned = ({ where, table, selected }: Side): boolean =>
    where.length > 0 || columnsHolding(table, selected).length < table.fields.length;
  // A query's inputs are those that Spark has already filtered and pruned.
  return !shuffle.context && shuffle.operation !== 'aggregate' && listSides(shuffle).some(isPruned);
}

/**
 * Whether the inputs are shuffled whole, and only then filtered. Spark can be held to that around
 * a plain shuffle; under any remedy it filters first.
 */
export function filtersLate({ pushdown, combine, adaptive, branches, shuffle }: Plan): boolean {
  const isPlain = branches.length === 1 && branches[0]!.routing.step === 'hash';
  return !pushdown && !combine && !adaptive && isPlain && hasPruning(shuffle);
}
