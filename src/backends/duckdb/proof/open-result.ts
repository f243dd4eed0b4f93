// What two right runs of a query on Spark can differ in.
import type { ColumnMode } from '../../../cluster/run-queries.js';
import type { Attribute, Relation, TypedExpr } from '../../../query/relation.js';
import { exprsOf, listRelations, outputOf } from '../../../query/walk.js';
import { Lineage } from './lineage.js';

/** The values that decide which rows it gives, or which rows belong together. */
function decidingExprs(node: Relation): readonly TypedExpr[] {
  switch (node.kind) {
    case 'filter':
    case 'join':
    case 'generate':
      return exprsOf(node);
    case 'aggregate':
      return node.keys.map(({ value }) => value);
    case 'window':
      return exprsOf({ ...node, functions: [] });
    case 'set operation':
      return [...outputOf(node.left), ...outputOf(node.right)];
    default:
      return [];
  }
}

export interface OpenResult {
  /** Whether it is open which rows there are. */
  readonly hasOpenRows: boolean;
  /** For each column, the strictest way in which two runs agree, given the same rows. */
  readonly modes: readonly ColumnMode[];
}

export function openResultOf(root: Relation): OpenResult {
  const lineage = new Lineage(root);
  const hasOpenRows = listRelations(root).some(
    (node) =>
      node.kind === 'limit' ||
      node.kind === 'opaque' ||
      decidingExprs(node).some((expr) => lineage.openings(expr).size > 0),
  );
  const modeOf = (column: Attribute): ColumnMode => {
    const [opening, other] = lineage.openings(column);
    if (!opening) return 'exact';
    if (other) return 'skipped';
    if (opening === 'sums' && column.type.kind === 'double') return 'rounded';
    return opening === 'collections' && lineage.openLevels(column) > 0 ? 'unordered' : 'skipped';
  };
  return { hasOpenRows, modes: outputOf(root).map(modeOf) };
}
