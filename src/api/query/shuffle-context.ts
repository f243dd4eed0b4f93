// What a diagnosis must know of the query around a shuffle.
import { nullSafeValue } from '../../planner/facts/equi-join.js';
import type { QueryShuffle, ShuffleInput } from '../../planner/planned-query.js';
import { growsWithRows } from '../../planner/to-shuffle.js';
import type { Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { childrenOf, listRelations, outputOf } from '../../query/walk.js';
import { divisionOf } from '../../query/window-division.js';
import {
  isKeyless,
  sideNames,
  type Division,
  type QueryContext,
  type Shuffle,
  type SideName,
} from '../../spark/shuffle.js';
import type { TableGrowth } from './input-growth.js';
import { nullFlags } from './null-safe-keys.js';

export function inputOf(planned: QueryShuffle, side: SideName): ShuffleInput {
  return side === 'left' ? planned.left : planned.right!;
}

/** Whether its tasks read a shuffle, and not files. A broadcast side has no say in that. */
function readsShuffle(rows: Relation): boolean {
  if (rows.kind === 'exchange') return true;
  const choice = rows.kind === 'join' ? rows.choice : undefined;
  if (rows.kind === 'join' && (choice?.method === 'broadcast' || choice?.method === 'nested loop'))
    return readsShuffle(choice.build === 'left' ? rows.right : rows.left);
  return childrenOf(rows).some(readsShuffle);
}

function makesFolders({ operator, left: { keys } }: QueryShuffle, root: Relation): boolean {
  if (operator.kind !== 'repartition' || root.kind !== 'write') return false;
  const folders = root.partitionBy.map(({ name }) => name.toLowerCase());
  return (
    folders.length > 0 &&
    keys.length === folders.length &&
    keys.every((key) => key.kind === 'attribute' && folders.includes(key.name.toLowerCase()))
  );
}

/** A MERGE's join and its write come from one clause. */
function isMerge(operator: Relation, root: Relation): boolean {
  if (operator.kind !== 'join' || root.kind !== 'write' || !root.span) return false;
  return operator.span?.start === root.span.start;
}

/**
 * Its join and its DISTINCT come from one clause. A DISTINCT of another clause would not do: the
 * join may be in a CTE that is also read elsewhere.
 */
function isSetOperation({ kind, span }: Relation, root: Relation): boolean {
  const isItsDistinct = (step: Relation): boolean =>
    step.kind === 'aggregate' && step.aggregates.length === 0 && step.span === span;
  return kind === 'join' && span !== undefined && listRelations(root).some(isItsDistinct);
}

function holdsOnlyKey({ rows, keys }: ShuffleInput): boolean {
  const bare = (key: TypedExpr): TypedExpr => (key.kind === 'cast' ? key.args[0] : key);
  const values = keys.map((key, at) => bare(nullSafeValue(keys, at) ?? key));
  return outputOf(rows).every(({ id }) =>
    values.some((value) => value.kind === 'attribute' && value.id === id),
  );
}

/** The steps between an operator and the next exchange. */
function laterSteps(root: Relation, operator: Relation): Relation[] {
  const parents = new Map(
    listRelations(root).flatMap((parent) =>
      childrenOf(parent).map((child) => [child, parent] as const),
    ),
  );
  const steps: Relation[] = [];
  for (let step = parents.get(operator); step && step.kind !== 'exchange'; step = parents.get(step))
    steps.push(step);
  return steps;
}

function holdsWholeKeys(step: Relation): boolean {
  if (step.kind !== 'aggregate') return step.kind === 'window';
  return step.aggregates.some(({ fn }) => growsWithRows(fn));
}

/** A later window on the same key shares the shuffle, and would take the hot rows if they left it. */
function sharedDivision(window: RelationOf<'window'>, root: Relation): Division {
  const sharing = laterSteps(root, window)
    .filter((step) => step.kind === 'window')
    .filter((step) => step.partitionBy.length === window.partitionBy.length);
  const divisions = [window, ...sharing].map(divisionOf);
  return divisions.find(({ kind }) => kind === 'refused') ?? divisions[0]!;
}

export function withContext(
  planned: QueryShuffle,
  root: Relation,
  growth: TableGrowth,
  sessionPartitions: number,
): Shuffle {
  const { shuffle, operator } = planned;
  const sides = sideNames(shuffle);
  const hasFolders = makesFolders(planned, root);
  const target = hasFolders && root.kind === 'write' ? root.target : undefined;
  const ownsShuffle = operator.kind === 'repartition' && operator.writer !== undefined;
  const context: QueryContext = {
    derived: sides.filter((side) => readsShuffle(inputOf(planned, side).rows)),
    bounded: sides.filter((side) => growth.isBounded(side)),
    hasOwnCount: operator.kind === 'repartition' && operator.count !== null,
    makesFolders: hasFolders,
    ...(target && { target: { ...target, ownsShuffle } }),
    nullFlags: nullFlags(planned),
    feedsWholeKeys: laterSteps(root, operator).some(holdsWholeKeys),
    marksMatches: operator.kind === 'join' && operator.exists !== undefined,
    isSetOperation: isSetOperation(operator, root),
    keyOnly: sides.filter((side) => holdsOnlyKey(inputOf(planned, side))),
    aggregates: operator.kind === 'aggregate' ? operator.aggregates.map(({ fn }) => fn) : [],
    isMerge: isMerge(operator, root),
    ...(isKeyless(shuffle) && { sessionPartitions }),
  };
  if (shuffle.operation === 'window' && operator.kind === 'window') {
    const inQuery = { ...shuffle.inQuery!, division: sharedDivision(operator, root) };
    return { ...shuffle, context, inQuery };
  }
  const isNullAware = operator.kind === 'join' && operator.choice?.isNullAware;
  return shuffle.operation === 'join' && shuffle.inQuery && isNullAware
    ? { ...shuffle, context, inQuery: { ...shuffle.inQuery, isNullSafe: true } }
    : { ...shuffle, context };
}
