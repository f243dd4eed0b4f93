// What Spark believes a plan weighs, without statistics (SizeInBytesOnlyStatsPlanVisitor.scala).
// A filter shrinks nothing, a projection shrinks by its columns' default widths, and a join of
// 2 KB with 3 KB is taken for 6 MB.
import { conjuncts } from '../../query/build.js';
import { fieldsOf, toCondition } from '../../query/conditions.js';
import type { Attribute, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { storedType } from '../../query/sql-type.js';
import { childrenOf, memoised, outputOf } from '../../query/walk.js';
import { plannedRowBytes } from '../../spark/broadcast.js';
import { isAtLeast, type Cluster } from '../../spark/cluster.js';
import { resolveSettings } from '../../spark/settings.js';
import type { Condition, Table } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import { isUniqueBy } from './distinct-keys.js';
import { joinKeysOf } from './equi-join.js';
import { maxRows } from './max-rows.js';

/**
 * A table's bytes on disk times its scale, and those of its columns that are `k=v` folders. A format
 * that tells the planner which files a filter leaves gives the bytes of those.
 */
export type TableSizes = (
  table: Table,
  where?: readonly Condition[],
) => {
  readonly bytes: number;
  readonly folderColumns: readonly string[];
};

export type SizeEstimate = (relation: Relation) => number;

/** Products of many joins would otherwise leave a double's range. */
const LARGEST = 1e150;

function rowBytes(columns: readonly Attribute[]): number {
  return plannedRowBytes(columns.map(({ type }) => storedType(type)));
}

export function sizeEstimate(sizes: TableSizes, cluster: Cluster): SizeEstimate {
  const { fileCompressionFactor } = resolveSettings(cluster);
  const scanned = (scan: RelationOf<'scan'>, tests: readonly TypedExpr[]): number => {
    const { table, output } = scan;
    const fields = fieldsOf(scan);
    const { bytes } = sizes(
      table,
      tests.flatMap((test) => toCondition(test, fields) ?? []),
    );
    const fullWidth = plannedRowBytes(table.fields.map(({ type }) => type));
    return (bytes * fileCompressionFactor * rowBytes(output)) / fullWidth;
  };
  const estimate = (relation: Relation): number => {
    const width = rowBytes(outputOf(relation));
    const children = childrenOf(relation);
    const widened = (): number => (sizeOf(children[0]!) * width) / rowBytes(outputOf(children[0]!));
    switch (relation.kind) {
      case 'scan':
        return scanned(relation, []);
      case 'filter':
        return relation.child.kind === 'scan'
          ? scanned(relation.child, conjuncts(relation.condition))
          : sizeOf(relation.child);
      case 'values':
      case 'limit':
        return Number.isFinite(maxRows(relation)) ? maxRows(relation) * width : widened();
      case 'range':
        return 8 * maxRows(relation);
      case 'aggregate':
        return relation.keys.length === 0 ? width : widened();
      case 'expand':
        return Math.floor(widened()) * relation.projections.length;
      case 'project':
      case 'window':
        return widened();
      case 'union':
        return sum(children.map(sizeOf));
      case 'join': {
        const { left, right, how, exists } = relation;
        if ((how === 'semi' || how === 'anti') && !exists) return sizeOf(left);
        const { leftKeys, rightKeys } = joinKeysOf(relation);
        const isLookup =
          !exists &&
          isAtLeast(cluster, 3, 4) &&
          leftKeys.length > 0 &&
          (isUniqueBy(left, leftKeys) || isUniqueBy(right, rightKeys));
        return isLookup ? sizeOf(left) + sizeOf(right) : sizeOf(left) * sizeOf(right);
      }
      default:
        return children.length > 0 ? sizeOf(children[0]!) : LARGEST;
    }
  };
  const sizeOf: SizeEstimate = memoised((relation) =>
    Math.min(LARGEST, Math.max(1, Math.floor(estimate(relation)))),
  );
  return sizeOf;
}
