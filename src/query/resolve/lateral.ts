// A LATERAL subquery that uses the left side's columns, written as a plain join where it is one.
import { allOf, conjuncts, filtered, passed, projected } from '../build.js';
import type { Relation, RelationOf, TypedExpr } from '../relation.js';
import { outerReferences, outputIds, outputOf, referencesOf } from '../walk.js';

export function decorrelated(join: RelationOf<'join'>): Relation {
  const { left, right, how, condition, span } = join;
  const isLeft = ({ id }: { id: number }): boolean => outputIds(left).has(id);
  const usesLeft = (expr: TypedExpr): boolean => referencesOf(expr).some(isLeft);
  if (!outerReferences(right).some(isLeft)) return join;

  if (right.kind === 'project') {
    const { child, columns } = right;
    const [source, tests] =
      child.kind === 'filter' ? [child.child, conjuncts(child.condition)] : [child, []];
    const own = filtered(
      source,
      tests.filter((test) => !usesLeft(test)),
    );
    const links = tests.filter(usesLeft);
    const isFree = !outerReferences(source).some(isLeft);
    if (isFree && !columns.some(({ value }) => usesLeft(value))) {
      const listed = new Set(columns.map(({ as }) => as.id));
      const carried = outputOf(own)
        .filter(({ id }) => !listed.has(id))
        .map(passed);
      return {
        ...join,
        right: projected(own, [...columns, ...carried]),
        condition: allOf([...links, ...conjuncts(condition)]),
      };
    }
    if (isFree && (how === 'inner' || (how === 'left' && !condition && isOneRow(child)))) {
      const pairs: Relation = isOneRow(child)
        ? left
        : { ...join, right: own, condition: links.length > 0 ? allOf(links) : null };
      return filtered(
        projected(pairs, [...outputOf(left).map(passed), ...columns]),
        conjuncts(condition),
      );
    }
  }
  const reason =
    'A LATERAL subquery is followed only where it selects and filters. Write this one as a join with GROUP BY or a window.';
  return { kind: 'opaque', children: [left], output: outputOf(join), reason, span };
}

function isOneRow(relation: Relation): boolean {
  return relation.kind === 'values' && relation.output.length === 0;
}
