// The sets of columns by which a relation's rows are known to be unique (DistinctKeyVisitor.scala).
import type { Named, Relation, TypedExpr } from '../../query/relation.js';
import { memoised, outputOf } from '../../query/walk.js';
import { joinKeysOf } from './equi-join.js';
import { maxRows } from './max-rows.js';
import { isSubset, sameExpr } from './same.js';

type Keys = readonly (readonly TypedExpr[])[];

function renamed(keys: Keys, columns: readonly Named[]): Keys {
  return keys.flatMap((key) => {
    const names = key.flatMap(
      (part) => columns.find(({ value }) => sameExpr(value, part))?.as ?? [],
    );
    return names.length === key.length ? [names] : [];
  });
}

const distinctKeys: (relation: Relation) => Keys = memoised((relation): Keys => {
  switch (relation.kind) {
    case 'aggregate': {
      const { keys, child } = relation;
      return [keys.map(({ as }) => as), ...renamed(distinctKeys(child), keys)];
    }
    case 'project':
      return renamed(distinctKeys(relation.child), relation.columns);
    case 'limit':
      return maxRows(relation) <= 1
        ? outputOf(relation).map((column) => [column])
        : distinctKeys(relation.child);
    case 'filter':
    case 'window':
    case 'sort':
    case 'repartition':
      return distinctKeys(relation.child);
    case 'join': {
      const { how, left, right } = relation;
      if (how === 'semi' || how === 'anti') return relation.exists ? [] : distinctKeys(left);
      const { leftKeys, rightKeys } = joinKeysOf(relation);
      if (leftKeys.length === 0) return [];
      const keepsLeft = (how === 'inner' || how === 'left') && isUniqueBy(right, rightKeys);
      const keepsRight = (how === 'inner' || how === 'right') && isUniqueBy(left, leftKeys);
      return [...(keepsLeft ? distinctKeys(left) : []), ...(keepsRight ? distinctKeys(right) : [])];
    }
    default:
      return [];
  }
});

export function isUniqueBy(relation: Relation, columns: readonly TypedExpr[]): boolean {
  return distinctKeys(relation).some((key) => isSubset(key, columns));
}
