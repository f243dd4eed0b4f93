// ColumnPruning: nothing carries a column that nothing later reads. It decides the width of a
// shuffle's rows, and the size by which Spark chooses a broadcast.
import { passed, projected } from '../../query/build.js';
import type { Attribute, Relation } from '../../query/relation.js';
import { exprsOf, mapChildren, outputIds, outputOf, referencesOf } from '../../query/walk.js';
import type { Rule } from './rule.js';

type Needed = ReadonlySet<number>;

function kept<T>(items: readonly T[], isKept: (item: T, at: number) => boolean): readonly T[] {
  const some = items.filter(isKept);
  return some.length === items.length ? items : some;
}

/** Gives exactly the needed columns, in their order. */
function exactly(node: Relation, needed: Needed): Relation {
  const narrow = pruned(node, needed);
  const columns = kept(outputOf(narrow), ({ id }) => needed.has(id));
  return columns === outputOf(narrow) ? narrow : projected(narrow, columns.map(passed));
}

/** Without what it computes in vain. */
function trimmed(node: Relation, needed: Needed): Relation {
  const isNeeded = ({ id }: Attribute): boolean => needed.has(id);
  const isUsed = ({ as }: { as: Attribute }): boolean => isNeeded(as);
  if (outputOf(node).every(isNeeded)) return node;
  switch (node.kind) {
    case 'scan':
      return { ...node, output: kept(node.output, isNeeded) };
    case 'project':
      return { ...node, columns: kept(node.columns, isUsed) };
    case 'aggregate':
      return { ...node, aggregates: kept(node.aggregates, isUsed) };
    case 'window': {
      const functions = kept(node.functions, isUsed);
      return functions.length > 0 ? { ...node, functions } : trimmed(node.child, needed);
    }
    case 'expand': {
      const projections = node.projections.map((row) =>
        kept(row, (_, at) => isNeeded(node.output[at]!)),
      );
      return { ...node, projections, output: kept(node.output, isNeeded) };
    }
    default:
      return node;
  }
}

/** Gives at least the needed columns. */
function pruned(whole: Relation, needed: Needed): Relation {
  const node = trimmed(whole, needed);
  if (node.kind === 'union') {
    const isKept = (_: Attribute, at: number): boolean => needed.has(node.output[at]!.id);
    const children = node.children.map((branch) => {
      const columns = kept(outputOf(branch), isKept);
      const narrow = pruned(branch, new Set(columns.map(({ id }) => id)));
      // A branch can give one column twice, so they are picked by position.
      return outputOf(narrow).length === columns.length
        ? narrow
        : projected(narrow, columns.map(passed));
    });
    return { ...node, children, output: kept(node.output, isKept) };
  }
  if (node.kind === 'opaque' || node.kind === 'set operation')
    return mapChildren(node, (child) => pruned(child, outputIds(child)));
  const read = exprsOf(node).flatMap((expr) => referencesOf(expr).map(({ id }) => id));
  const passesRows = node.kind !== 'project' && node.kind !== 'aggregate' && node.kind !== 'expand';
  const below = new Set(passesRows ? [...needed, ...read] : read);
  const staysAdjacent = node.kind === 'project' || node.kind === 'filter';
  return mapChildren(node, (child) => (staysAdjacent ? pruned : exactly)(child, below));
}

export const pruneColumns: Rule = (plan) => pruned(plan, outputIds(plan));
