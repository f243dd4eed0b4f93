// A LATERAL subquery with no FROM only adds to each left row, so it needs no join.
// The planner makes joins of the others.
import { conjuncts, filtered, passed, projected } from '../build.js';
import type { Relation, RelationOf } from '../relation.js';
import { listRelations, outerReferences, outputIds, outputOf } from '../walk.js';

/** `relation` on `left` in place of its one empty row, if it works on each row alone. */
function rebased(relation: Relation, left: Relation): Relation | null {
  if (relation.kind === 'values') return relation.output.length === 0 ? left : null;
  if (relation.kind !== 'project' && relation.kind !== 'filter' && relation.kind !== 'generate')
    return null;
  const child = rebased(relation.child, left);
  if (!child || relation.kind !== 'project') return child && { ...relation, child };
  return projected(child, [...outputOf(left).map(passed), ...relation.columns]);
}

export function withoutEmptyJoin(join: RelationOf<'join'>): Relation {
  const { left, right, how, condition } = join;
  if (!outerReferences(right).some(({ id }) => outputIds(left).has(id))) return join;
  const givesOneRow = listRelations(right).every(
    ({ kind }) => kind === 'project' || kind === 'values',
  );
  const rows =
    (how === 'inner' || (how === 'left' && !condition && givesOneRow)) && rebased(right, left);
  return rows ? filtered(rows, conjuncts(condition)) : join;
}
