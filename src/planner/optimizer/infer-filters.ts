// InferFiltersFromConstraints: what holds of one side's key is tested on the other's too, and a
// side whose unmatched rows are dropped loses its null keys before the shuffle.
import { conjuncts, filtered } from '../../query/build.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import { transformDown, transformUp } from '../../query/walk.js';
import { acrossEqualities, constraintsOf, holdingOn, notNulls } from '../facts/constraints.js';
import { uniqueExprs, without } from '../facts/same.js';
import { mayFilterFirst } from './push-down-filters.js';
import type { Rule } from './rule.js';

function forJoin(join: RelationOf<'join'>): Relation {
  const stated = uniqueExprs([
    ...constraintsOf(join.left),
    ...constraintsOf(join.right),
    ...conjuncts(join.condition),
  ]);
  const known = [...stated, ...acrossEqualities(stated)];
  const all = [...known, ...notNulls(known)];
  const side = (name: 'left' | 'right'): Relation =>
    mayFilterFirst(join, name) && !join.exists
      ? filtered(join[name], without(holdingOn(join[name], all), constraintsOf(join[name])))
      : join[name];
  return { ...join, left: side('left'), right: side('right') };
}

export const inferFilters: Rule = (plan, { settings }) => {
  if (!settings.infersFilters) return plan;
  return transformDown(plan, (node) => {
    if (node.kind === 'join') return forJoin(node);
    if (node.kind !== 'filter') return node;
    const tests = conjuncts(node.condition);
    const added = without(constraintsOf(node), [...constraintsOf(node.child), ...tests]);
    return added.length > 0 ? filtered(node.child, [...added, ...tests]) : node;
  });
};

/** PruneFilters: two branches that differ only by a needless test can then share an exchange. */
export const dropKnownTests: Rule = (plan) =>
  transformUp(plan, (node) => {
    if (node.kind !== 'filter') return node;
    const tests = conjuncts(node.condition);
    const needed = without(tests, constraintsOf(node.child));
    return needed.length === tests.length ? node : filtered(node.child, needed);
  });
