// InferFiltersFromGenerate: a row with nothing to explode is dropped early, before any shuffle.
import { callOf, filtered, literalOf, predicate } from '../../query/build.js';
import { INT } from '../../query/sql-type.js';
import { transformUp } from '../../query/walk.js';
import type { Rule } from './rule.js';

export const inferExplodeFilters: Rule = (plan) =>
  transformUp(plan, (node) => {
    if (node.kind !== 'generate' || node.isOuter || node.collection.kind !== 'attribute')
      return node;
    const { collection } = node;
    const hasItems = predicate('>', callOf('size', INT, collection), literalOf(0, INT));
    return { ...node, child: filtered(node.child, [hasItems, predicate('isnotnull', collection)]) };
  });
