// NestedColumnAliasing: of a struct that is read only by its members, only those are shuffled.
import { named, passed, projected, isPassed } from '../../query/build.js';
import { describeExpr } from '../../query/describe.js';
import type { Named, Relation, TypedExpr } from '../../query/relation.js';
import {
  argsOf,
  exprsOf,
  listRelations,
  mapArgs,
  mapExprs,
  outerReferences,
  outputOf,
  transformUp,
} from '../../query/walk.js';
import { exprKey } from '../facts/same.js';
import type { Rule } from './rule.js';

/** The id of the column that it is a member of, at any depth. */
function rootOf(expr: TypedExpr): number | null {
  if (expr.kind === 'member') return rootOf(expr.args[0]);
  return expr.kind === 'attribute' ? expr.id : null;
}

/** The members read of each column, leaving out any column that something reads whole. */
function membersRead(plan: Relation): Map<number, Map<string, Named>> {
  const members = new Map<number, Map<string, Named>>();
  const whole = new Set(outputOf(plan).map(({ id }) => id));
  const visit = (expr: TypedExpr): void => {
    const root = rootOf(expr);
    if (expr.kind === 'subquery') for (const { id } of outerReferences(expr.plan)) whole.add(id);
    if (root === null) argsOf(expr).forEach(visit);
    else if (expr.kind === 'attribute') whole.add(root);
    else {
      const own = members.get(root) ?? new Map<string, Named>();
      members.set(root, own.set(exprKey(expr), named(describeExpr(expr), expr)));
    }
  };
  for (const node of listRelations(plan)) {
    if (node.kind === 'project')
      for (const column of node.columns.filter((each) => !isPassed(each))) visit(column.value);
    else exprsOf(node).forEach(visit);
    if ('children' in node) node.children.flatMap(outputOf).forEach(visit);
  }
  return new Map([...members].filter(([id]) => !whole.has(id)));
}

export const pruneMembers: Rule = (plan) => {
  const members = membersRead(plan);
  const scanned = new Set(
    listRelations(plan).flatMap((node) =>
      node.kind === 'scan' ? node.output.map(({ id }) => id) : [],
    ),
  );
  for (const id of members.keys()) if (!scanned.has(id)) members.delete(id);
  if (members.size === 0) return plan;
  const direct = (expr: TypedExpr): TypedExpr =>
    members.get(rootOf(expr) ?? 0)?.get(exprKey(expr))?.as ?? mapArgs(expr, direct);
  const partsOf = (id: number): Named[] | undefined => {
    const own = members.get(id);
    return own && [...own.values()];
  };
  return transformUp(plan, (node) => {
    if (node.kind === 'scan')
      return projected(
        node,
        node.output.flatMap((column) => partsOf(column.id) ?? passed(column)),
      );
    if (node.kind !== 'project') return mapExprs(node, direct);
    const columns = node.columns.flatMap(
      ({ as, value }) =>
        partsOf(as.id)?.map((part) => passed(part.as)) ?? { as, value: direct(value) },
    );
    return { ...node, columns };
  });
};
