import type { Relation } from '../../query/relation.js';
import { memoised } from '../../query/walk.js';
import { sum } from '../../spark/statistics.js';

/** The most rows that a plan can give by its shape alone; Infinity when nothing bounds them. */
export const maxRows: (relation: Relation) => number = memoised((relation) => {
  switch (relation.kind) {
    case 'values':
      return relation.rows.length;
    case 'range':
      return Math.max(0, Math.ceil(Number(relation.end - relation.start) / Number(relation.step)));
    case 'aggregate':
      return relation.keys.length === 0 ? 1 : maxRows(relation.child);
    case 'limit':
      return relation.count ?? maxRows(relation.child);
    case 'union':
      return sum(relation.children.map(maxRows));
    case 'join': {
      const [left, right] = [maxRows(relation.left), maxRows(relation.right)];
      if (relation.how === 'semi' || relation.how === 'anti') return left;
      const product = Math.max(1, left) * Math.max(1, right);
      return relation.how === 'full' ? Math.max(product, left + right) : product;
    }
    case 'project':
    case 'filter':
    case 'window':
    case 'group limit':
    case 'sort':
    case 'repartition':
      return maxRows(relation.child);
    default:
      return Infinity;
  }
});
