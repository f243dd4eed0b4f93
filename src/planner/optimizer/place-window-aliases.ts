// Spark works out a SELECT's other columns below its windows (ExtractWindowExpressions). So after
// `SELECT k AS id, f() OVER (PARTITION BY k)`, nothing knows that `id` is the window's key: a filter
// on it stays above, and a group by it shuffles again.
import { isPassed, passed, projected } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Named, Relation } from '../../query/relation.js';
import { outputOf, referencesOf, substituted, transformUp } from '../../query/walk.js';
import { isAtLeast } from '../../spark/cluster.js';
import { aliasesOf, readsOnly } from '../facts/expressions.js';
import { isSubset } from '../facts/same.js';

import type { Rule } from './rule.js';

function belowWindows(node: Relation): Relation {
  return node.kind === 'window' ? belowWindows(node.child) : node;
}

function withColumns(node: Relation, columns: readonly Named[]): Relation {
  if (node.kind === 'window') return { ...node, child: withColumns(node.child, columns) };
  return projected(node, [...outputOf(node).map(passed), ...columns]);
}

export const lowerWindowAliases: Rule = (plan) =>
  transformUp(plan, (node) => {
    if (node.kind !== 'project' || node.child.kind !== 'window') return node;
    const rows = belowWindows(node.child);
    const early = node.columns.filter(
      (column) => !isPassed(column) && readsOnly(column.value, rows),
    );
    if (early.length === 0) return node;
    const columns = node.columns.map((column) =>
      early.includes(column) ? passed(column.as) : column,
    );
    return { ...node, columns, child: withColumns(node.child, early) };
  });

/** PullUpProjectAliasThroughWindow, in 4.3: with no filter between, a renamed key is known again. */
export const raiseWindowAliases: Rule = (plan, { cluster }) =>
  transformUp(plan, (node) => {
    if (!isAtLeast(cluster, 4, 3) || node.kind !== 'project' || node.child.kind !== 'window')
      return node;
    const { partitionBy } = node.child;
    const rows = belowWindows(node.child);
    if (rows.kind !== 'project') return node;
    const keys = aliasesOf(
      rows.columns.filter(
        ({ as, value }) =>
          !isSubset([as], partitionBy) &&
          isDeterministic(value) &&
          isSubset(referencesOf(value), partitionBy),
      ),
    );
    return {
      ...node,
      columns: node.columns.map(({ as, value }) => ({ as, value: substituted(value, keys) })),
    };
  });
