// INTERSECT and EXCEPT become a null-safe semi or anti join under a DISTINCT. With ALL they become
// a count of each row on both sides, and as many copies of it.
import {
  allOf,
  callOf,
  conjuncts,
  FALSE,
  filtered,
  literalOf,
  named,
  newAttribute,
  passed,
  predicate,
  projected,
} from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { AggregateCall, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { BOOLEAN, INT, LONG } from '../../query/sql-type.js';
import {
  listRelations,
  outputOf,
  referencesOf,
  subqueriesOf,
  substituted,
  transformUp,
} from '../../query/walk.js';
import type { Planning, Rule } from './rule.js';

type SetOperation = RelationOf<'set operation'>;

function distinct(child: Relation, { span }: SetOperation): Relation {
  return { kind: 'aggregate', child, keys: outputOf(child).map(passed), aggregates: [], span };
}

function withCounts(node: SetOperation): Relation {
  const { left, right, span } = node;
  const columns = outputOf(left);
  const flagged = (side: Relation): Relation =>
    projected(side, [
      ...outputOf(side).map(passed),
      named('is_left', literalOf(side === left, BOOLEAN)),
    ]);
  const isLeft = newAttribute('is_left', BOOLEAN);
  const united = columns.map(({ name, type }) => newAttribute(name, type));
  const [inLeft, inRight] = [isLeft, predicate('not', isLeft)].map((filter): AggregateCall => ({
    as: newAttribute('count', LONG),
    fn: 'count',
    args: [],
    filter,
  })) as [AggregateCall, AggregateCall];
  const counted: Relation = {
    kind: 'aggregate',
    child: {
      kind: 'union',
      children: [flagged(left), flagged(right)],
      output: [...united, isLeft],
    },
    keys: columns.map((as, at) => ({ as, value: united[at]! })),
    aggregates: [inLeft, inRight],
    span,
  };
  const copies = callOf(node.operation === 'except' ? '-' : 'least', LONG, inLeft.as, inRight.as);
  const times: TypedExpr = { kind: 'cast', args: [copies], type: INT };
  const repeated: Relation = {
    kind: 'generate',
    child: filtered(counted, [predicate('>', copies, literalOf(0, LONG))]),
    fn: 'explode',
    collection: callOf('array_repeat', { kind: 'array', element: BOOLEAN }, FALSE, times),
    isOuter: false,
    generated: [newAttribute('copy', BOOLEAN)],
    span,
  };
  return projected(repeated, columns.map(passed));
}

/** A side as its projection of rows, and the tests between the two. */
function filterParts(side: Relation): { unfiltered: Relation; tests: TypedExpr[] } {
  const tests: TypedExpr[] = [];
  let rows = side.kind === 'project' ? side.child : side;
  for (; rows.kind === 'filter'; rows = rows.child) tests.push(...conjuncts(rows.condition));
  const columns = side.kind === 'project' ? side.columns : outputOf(side).map(passed);
  return { unfiltered: projected(rows, columns), tests };
}

/** ReplaceExceptWithFilter: to take away a filtered copy of the same rows is to negate its filter. */
function asFilter(node: SetOperation, { numberOf }: Planning): Relation | null {
  const [left, right] = [filterParts(node.left), filterParts(node.right)];
  const condition = allOf(right.tests);
  const names = new Map(outputOf(node.left).map((column) => [column.name, column]));
  const used = referencesOf(condition);
  const isEligible =
    right.tests.length > 0 &&
    isDeterministic(condition) &&
    names.size === outputOf(node.left).length &&
    used.every(({ name }) => names.has(name)) &&
    listRelations(node).every((part) => subqueriesOf(part).length === 0) &&
    numberOf(left.unfiltered) === numberOf(right.unfiltered);
  if (!isEligible) return null;
  const own = substituted(condition, new Map(used.map(({ id, name }) => [id, names.get(name)!])));
  return filtered(node.left, [predicate('not', predicate('coalesce', own, FALSE))]);
}

function asJoin({ left, right, operation, span }: SetOperation): Relation {
  const others = outputOf(right);
  const tests = outputOf(left).map((column, at) => predicate('<=>', column, others[at]!));
  const how = operation === 'except' ? 'anti' : 'semi';
  return { kind: 'join', left, right, how, condition: allOf(tests), span };
}

export const replaceSetOperations: Rule = (plan, planning) =>
  transformUp(plan, (node) => {
    if (node.kind !== 'set operation') return node;
    if (node.isAll) return withCounts(node);
    return distinct(
      (node.operation === 'except' && asFilter(node, planning)) || asJoin(node),
      node,
    );
  });
