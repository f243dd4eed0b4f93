// PushDownPredicates: each test moves as near to the scans as it can.
import { allOf, conjuncts, filtered } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import {
  exprsOf,
  listParts,
  outputOf,
  referencesOf,
  substituted,
  transformDown,
} from '../../query/walk.js';
import { keepsUnmatched } from '../../spark/join-rules.js';
import {
  aliasesOf,
  fitsInJoin,
  mentions,
  pairedWith,
  partition,
  readsAny,
  readsOnly,
} from '../facts/expressions.js';
import { isSubset } from '../facts/same.js';
import type { Rule } from './rule.js';

type Join = RelationOf<'join'>;

/** A test that would grow past this stays where it is, or planning would not end. */
const MOST_MENTIONS = 1000;

/** The tests that the left can make alone, those that the right can, and the rest. */
function bySide(
  tests: readonly TypedExpr[],
  join: Join,
  mayTake: (side: 'left' | 'right') => boolean,
): [TypedExpr[], TypedExpr[], TypedExpr[]] {
  const fits = (side: 'left' | 'right') => (test: TypedExpr) =>
    mayTake(side) && isDeterministic(test) && readsOnly(test, join[side]);
  const [left, others] = partition(tests, fits('left'));
  return [left, ...partition(others, fits('right'))];
}

function withTests(join: Join, left: TypedExpr[], right: TypedExpr[], own: TypedExpr[]): Join {
  return {
    ...join,
    left: filtered(join.left, left),
    right: filtered(join.right, right),
    condition: own.length > 0 ? allOf(own) : null,
  };
}

/** Whether the join can give a row that has nothing of this side. */
function isOptional({ how }: Join, side: 'left' | 'right'): boolean {
  return side === 'left' ? how === 'right' || how === 'full' : how !== 'inner' && how !== 'right';
}

/** Whether a test in the join's own condition may filter this side beforehand. */
export function mayFilterFirst(join: Join, side: 'left' | 'right'): boolean {
  return !keepsUnmatched(join.how, side) && !(side === 'left' && join.exists);
}

function intoJoin(tests: readonly TypedExpr[], join: Join): Relation | null {
  const [left, right, rest] = bySide(tests, join, (side) => !isOptional(join, side));
  const [own, above] = partition(rest, (test) => join.how === 'inner' && fitsInJoin(test));
  if (above.length === tests.length) return null;
  return filtered(withTests(join, left, right, [...own, ...conjuncts(join.condition)]), above);
}

function outOfCondition(join: Join): Relation {
  const tests = conjuncts(join.condition);
  const [left, right, own] = bySide(tests, join, (side) => mayFilterFirst(join, side));
  return own.length === tests.length ? join : withTests(join, left, right, own);
}

/** The test as the node's child would make it; null if it must stay above. */
export function belowUnary(
  test: TypedExpr,
  node: Relation & { child: Relation },
): TypedExpr | null {
  switch (node.kind) {
    case 'project': {
      if (!exprsOf(node).every(isDeterministic)) return null;
      const below = substituted(test, aliasesOf(node.columns));
      if (mentions(below) > Math.max(MOST_MENTIONS, mentions(test))) return null;
      // In Spark an aggregate and its projection are one, so no subquery is joined between them.
      const isHeld =
        node.child.kind === 'aggregate' &&
        listParts(below).some(({ kind }) => kind === 'subquery') &&
        !belowUnary(below, node.child);
      return isHeld ? null : below;
    }
    case 'aggregate': {
      const results = node.aggregates.map(({ as }) => as);
      const isOfKeys = referencesOf(test).length > 0 && !readsAny(test, results);
      const isFixed = isDeterministic(test) && exprsOf(node).every(isDeterministic);
      return isOfKeys && isFixed ? substituted(test, aliasesOf(node.keys)) : null;
    }
    case 'window': {
      const isPlain = node.partitionBy.every(({ kind }) => kind === 'attribute');
      const own = referencesOf(test).filter((column) => readsOnly(column, node));
      return isPlain && isDeterministic(test) && isSubset(own, node.partitionBy) ? test : null;
    }
    case 'generate':
    case 'repartition':
    case 'sort':
    case 'expand': {
      const made = outputOf(node).filter((column) => !readsOnly(column, node.child));
      const isFixed = isDeterministic(test) && exprsOf(node).every(isDeterministic);
      return isFixed && !readsAny(test, made) ? test : null;
    }
    default:
      return null;
  }
}

function pushed(filter: RelationOf<'filter'>): Relation {
  const { child } = filter;
  const tests = conjuncts(filter.condition);
  if (child.kind === 'join') return intoJoin(tests, child) ?? filter;
  const [fixed, random] = partition(tests, isDeterministic);
  if (child.kind === 'filter') {
    if (fixed.length === 0 || !isDeterministic(child.condition)) return filter;
    const condition = allOf([...conjuncts(child.condition), ...fixed]);
    // As in Spark, the two move on only in the next round, which a subquery does not wait for.
    return filtered({ ...child, condition }, random);
  }
  if (child.kind === 'union') {
    if (fixed.length === 0) return filter;
    const children = child.children.map((branch) => {
      const own = pairedWith(child.output, outputOf(branch));
      return filtered(
        branch,
        fixed.map((test) => substituted(test, own)),
      );
    });
    return filtered({ ...child, children }, random);
  }
  if (!('child' in child)) return filter;
  const below = tests.map((test) => belowUnary(test, child));
  if (below.every((test) => test === null)) return filter;
  return filtered(
    {
      ...child,
      child: filtered(
        child.child,
        below.flatMap((test) => test ?? []),
      ),
    },
    tests.filter((_, at) => below[at] === null),
  );
}

export const pushDownFilters: Rule = (plan) =>
  transformDown(plan, (node) => {
    const moved = node.kind === 'filter' ? pushed(node) : node;
    return moved.kind === 'join' ? outOfCondition(moved) : moved;
  });
