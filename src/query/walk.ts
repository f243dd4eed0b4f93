// The one walker. Every mapping returns the same object when nothing in it changed.
import type {
  AggregateCall,
  Attribute,
  JoinChoice,
  Named,
  Partitioning,
  Relation,
  SortKey,
  TypedExpr,
} from './relation.js';

type Change<T> = (value: T) => T;

function mapList<T>(list: readonly T[], change: Change<T>): readonly T[] {
  const changed = list.map((item) => change(item));
  return changed.every((item, at) => item === list[at]) ? list : changed;
}

function patched<T extends object>(value: T, patch: Partial<T>): T {
  const isSame = (Object.keys(patch) as (keyof T)[]).every((name) => patch[name] === value[name]);
  return isSame ? value : { ...value, ...patch };
}

export function argsOf(expr: TypedExpr): readonly TypedExpr[] {
  return 'args' in expr ? expr.args : [];
}

export function mapArgs(expr: TypedExpr, change: Change<TypedExpr>): TypedExpr {
  const args = mapList(argsOf(expr), change);
  return 'args' in expr && args !== expr.args ? ({ ...expr, args } as TypedExpr) : expr;
}

/** Arguments first. It does not enter a subquery's plan. */
export function transformExpr(expr: TypedExpr, change: Change<TypedExpr>): TypedExpr {
  return change(mapArgs(expr, (arg) => transformExpr(arg, change)));
}

/** The expression and all within it, outermost first. It does not enter a subquery's plan. */
export function listParts(expr: TypedExpr, parts: TypedExpr[] = []): TypedExpr[] {
  parts.push(expr);
  for (const arg of argsOf(expr)) listParts(arg, parts);
  return parts;
}

export function childrenOf(relation: Relation): readonly Relation[] {
  if ('child' in relation) return [relation.child];
  if ('left' in relation) return [relation.left, relation.right];
  return 'children' in relation ? relation.children : [];
}

export function mapChildren(relation: Relation, change: Change<Relation>): Relation {
  if ('child' in relation) return patched(relation, { child: change(relation.child) });
  if ('left' in relation)
    return patched(relation, { left: change(relation.left), right: change(relation.right) });
  if (!('children' in relation)) return relation;
  return patched(relation, { children: mapList(relation.children, change) });
}

/** The relation's own expressions, without its children's. */
export function mapExprs(relation: Relation, change: Change<TypedExpr>): Relation {
  const list = (exprs: readonly TypedExpr[]): readonly TypedExpr[] => mapList(exprs, change);
  const values = <T extends Named | SortKey>(items: readonly T[]): readonly T[] =>
    mapList(items, (item) => patched(item, { value: change(item.value) } as Partial<T>));
  const calls = <T extends AggregateCall>(items: readonly T[]): readonly T[] =>
    mapList(items, (call) =>
      patched(call, {
        args: list(call.args),
        filter: call.filter && change(call.filter),
      } as Partial<T>),
    );
  const chosen = (choice: JoinChoice): JoinChoice =>
    patched(choice, {
      leftKeys: list(choice.leftKeys),
      rightKeys: list(choice.rightKeys),
      residual: choice.residual && change(choice.residual),
    });
  const dealt = (by: Partitioning): Partitioning => {
    if (by.kind === 'hash') return patched(by, { keys: list(by.keys) });
    return by.kind === 'range' ? patched(by, { order: values(by.order) }) : by;
  };
  switch (relation.kind) {
    case 'values':
      return patched(relation, { rows: mapList(relation.rows, list) });
    case 'project':
      return patched(relation, { columns: values(relation.columns) });
    case 'filter':
      return patched(relation, { condition: change(relation.condition) });
    case 'join':
      return patched(relation, {
        condition: relation.condition && change(relation.condition),
        choice: relation.choice && chosen(relation.choice),
      });
    case 'aggregate':
      return patched(relation, {
        keys: values(relation.keys),
        aggregates: calls(relation.aggregates),
      });
    case 'expand':
      return patched(relation, { projections: mapList(relation.projections, list) });
    case 'window':
      return patched(relation, {
        partitionBy: list(relation.partitionBy),
        orderBy: values(relation.orderBy),
        functions: calls(relation.functions),
      });
    case 'group limit':
      return patched(relation, {
        partitionBy: list(relation.partitionBy),
        orderBy: values(relation.orderBy),
      });
    case 'generate':
      return patched(relation, { collection: change(relation.collection) });
    case 'sort':
      return patched(relation, { order: values(relation.order) });
    case 'repartition':
      return patched(relation, { keys: values(relation.keys) });
    case 'exchange':
      return patched(relation, { partitioning: dealt(relation.partitioning) });
    default:
      return relation;
  }
}

export function exprsOf(relation: Relation): TypedExpr[] {
  const exprs: TypedExpr[] = [];
  mapExprs(relation, (expr) => (exprs.push(expr), expr));
  return exprs;
}

/** The plans of the subqueries in the relation's own expressions. */
export function subqueriesOf(relation: Relation): Relation[] {
  return exprsOf(relation)
    .flatMap((expr) => listParts(expr))
    .flatMap((part) => (part.kind === 'subquery' ? [part.plan] : []));
}

export function mapSubqueries(relation: Relation, change: Change<Relation>): Relation {
  return mapExprs(relation, (expr) =>
    transformExpr(expr, (part) =>
      part.kind === 'subquery' ? patched(part, { plan: change(part.plan) }) : part,
    ),
  );
}

export function transformUp(relation: Relation, change: Change<Relation>): Relation {
  return change(mapChildren(relation, (child) => transformUp(child, change)));
}

export function transformDown(relation: Relation, change: Change<Relation>): Relation {
  return mapChildren(change(relation), (child) => transformDown(child, change));
}

/** The relation and all below it, subqueries included, outermost first. */
export function listRelations(relation: Relation, found: Relation[] = []): Relation[] {
  found.push(relation);
  for (const next of [...childrenOf(relation), ...subqueriesOf(relation)])
    listRelations(next, found);
  return found;
}

/** Remembers a fact about each node, which never changes. */
export function memoised<Node extends object, Fact>(
  compute: (node: Node) => Fact,
): (node: Node) => Fact {
  const known = new WeakMap<Node, Fact>();
  return (node) => {
    if (!known.has(node)) known.set(node, compute(node));
    return known.get(node) as Fact;
  };
}

export const outputOf: (relation: Relation) => readonly Attribute[] = memoised((relation) => {
  const names = (items: readonly { as: Attribute }[]): Attribute[] => items.map(({ as }) => as);
  if ('output' in relation) return relation.output;
  switch (relation.kind) {
    case 'project':
      return names(relation.columns);
    case 'aggregate':
      return [...names(relation.keys), ...names(relation.aggregates)];
    case 'window':
      return [...outputOf(relation.child), ...names(relation.functions)];
    case 'generate':
      return [...outputOf(relation.child), ...relation.generated];
    case 'set operation':
      return outputOf(relation.left);
    case 'join': {
      const { left, right, how, exists } = relation;
      if (how === 'semi' || how === 'anti') return [...outputOf(left), ...(exists ? [exists] : [])];
      return [...outputOf(left), ...outputOf(right)];
    }
    default:
      return outputOf(relation.child);
  }
});

export const outputIds: (relation: Relation) => ReadonlySet<number> = memoised(
  (relation) => new Set(outputOf(relation).map(({ id }) => id)),
);

function unique(attributes: readonly Attribute[]): Attribute[] {
  return [...new Map(attributes.map((attribute) => [attribute.id, attribute])).values()];
}

/** The attributes that it reads, without a lambda's parameters or a subquery's own columns. */
export const referencesOf: (expr: TypedExpr) => readonly Attribute[] = memoised((expr) => {
  if (expr.kind === 'attribute') return [expr];
  const used = argsOf(expr).flatMap(referencesOf);
  if (expr.kind === 'subquery') return unique([...used, ...outerReferences(expr.plan)]);
  const bound = expr.kind === 'lambda' ? expr.parameters : [];
  return unique(used).filter(({ id }) => !bound.some((parameter) => parameter.id === id));
});

/** The attributes that it takes from an enclosing query. */
export const outerReferences: (relation: Relation) => readonly Attribute[] = memoised(
  (relation) => {
    const children = childrenOf(relation);
    const used = [...exprsOf(relation).flatMap(referencesOf), ...children.flatMap(outerReferences)];
    return unique(used).filter(({ id }) => !children.some((child) => outputIds(child).has(id)));
  },
);

/** With each attribute that `replacements` has, by id, exchanged for its expression. */
export function substituted(
  expr: TypedExpr,
  replacements: ReadonlyMap<number, TypedExpr>,
): TypedExpr {
  return transformExpr(expr, (part) => {
    if (part.kind === 'attribute') return replacements.get(part.id) ?? part;
    if (part.kind !== 'subquery' || outerReferences(part.plan).length === 0) return part;
    const plan = transformUp(part.plan, (node) =>
      mapExprs(node, (inner) => substituted(inner, replacements)),
    );
    return patched(part, { plan });
  });
}
