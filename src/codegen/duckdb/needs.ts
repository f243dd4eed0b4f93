// Which columns an operator must be given to make the ones that are asked of it. Nothing else is
// evaluated, so a UDF's result can be carried through a query without spoiling it.
import { keepsUnmatched } from '../../spark/join-rules.js';
import type { SideName } from '../../spark/shuffle.js';
import type {
  AggregateCall,
  Attribute,
  Partitioning,
  Relation,
  RelationOf,
  SortKey,
  TypedExpr,
} from '../../query/relation.js';
import type { BlindSpot } from '../../query/span.js';
import {
  childrenOf,
  exprsOf,
  listParts,
  memoised,
  outputIds,
  outputOf,
  referencesOf,
} from '../../query/walk.js';

/** The ids of attributes, and the two below. */
export type Needs = ReadonlySet<number>;

/** Where Spark holds the row: its map task, or its partition before AQE coalesces any. */
export const SLOT = -1;
/** The row's number in the order of a sort, which a limit goes by. */
export const POSITION = -2;

export const idsIn = (exprs: readonly TypedExpr[]): number[] =>
  exprs.flatMap(referencesOf).map(({ id }) => id);

const valuesOf = (items: readonly { value: TypedExpr }[]): TypedExpr[] =>
  items.map(({ value }) => value);

export function neededOf<T extends { as: Attribute }>(items: readonly T[], needs: Needs): T[] {
  return items.filter(({ as }) => needs.has(as.id));
}

export function neededCalls(node: Relation, needs: Needs): AggregateCall[] {
  if (node.kind === 'aggregate') return neededOf(node.aggregates, needs);
  return node.kind === 'window' ? neededOf(node.functions, needs) : [];
}

/** Whether its rows reach a limit in the order of a sort. */
export function isSorted(node: Relation): boolean {
  if (node.kind === 'sort') return true;
  if (node.kind === 'exchange') return node.partitioning.kind === 'single' && isSorted(node.child);
  return ['project', 'filter', 'limit'].includes(node.kind) && isSorted(childrenOf(node)[0]!);
}

function dealingExprs(by: Partitioning): readonly TypedExpr[] {
  const order: readonly SortKey[] = by.kind === 'range' ? by.order : [];
  return by.kind === 'hash' ? by.keys : valuesOf(order);
}

/** Rows whose keys cannot be known are taken to be dealt out evenly. */
export const dealingOf: (node: RelationOf<'exchange'>) => Partitioning = memoised(
  ({ child, partitioning }) =>
    partitioning.kind !== 'single' && blindSpotOfExprs(child, dealingExprs(partitioning))
      ? { kind: 'round robin', count: partitioning.count }
      : partitioning,
);

/** The operator's own expressions that have to be evaluated. */
export function neededExprs(node: Relation, needs: Needs): readonly TypedExpr[] {
  const ofCalls = neededCalls(node, needs).flatMap(({ args, filter }) =>
    filter ? [...args, filter] : args,
  );
  const pick = (rows: readonly (readonly TypedExpr[])[]): TypedExpr[] =>
    rows.flatMap((row) => row.filter((_, at) => needs.has(outputOf(node)[at]!.id)));
  switch (node.kind) {
    case 'values':
      return pick(node.rows);
    case 'expand':
      return pick(node.projections);
    case 'project':
      return valuesOf(neededOf(node.columns, needs));
    case 'aggregate':
      return [...valuesOf(node.keys), ...ofCalls];
    case 'window':
      if (neededCalls(node, needs).length === 0) return [];
      return [...node.partitionBy, ...valuesOf(node.orderBy), ...ofCalls];
    case 'sort':
      return needs.has(POSITION) ? valuesOf(node.order) : [];
    case 'exchange':
      return needs.has(SLOT) ? dealingExprs(dealingOf(node)) : [];
    case 'repartition':
      return [];
    case 'join':
      return node.choice ? exprsOf({ ...node, condition: null }) : exprsOf(node);
    default:
      return exprsOf(node);
  }
}

/** The sides whose slots tell where a join's rows are. */
export function slotSides({ how, choice }: RelationOf<'join'>): SideName[] {
  if (choice?.method === 'cartesian') return ['left', 'right'];
  if (choice?.method === 'broadcast' || choice?.method === 'nested loop')
    return [choice.build === 'left' ? 'right' : 'left'];
  if (how === 'full') return ['left', 'right'];
  return [keepsUnmatched(how, 'right') ? 'right' : 'left'];
}

function needsSlot(node: Relation, needs: Needs, at: number): boolean {
  if (node.kind === 'group limit') return true;
  if (!needs.has(SLOT) || node.kind === 'exchange' || node.kind === 'limit') return false;
  if (node.kind === 'aggregate') return node.keys.length > 0;
  return node.kind !== 'join' || slotSides(node).includes(at === 0 ? 'left' : 'right');
}

/** One for each child. */
export function childNeeds(node: Relation, needs: Needs): Needs[] {
  const used = idsIn(neededExprs(node, needs));
  const passes = !['project', 'aggregate', 'expand', 'union'].includes(node.kind);
  return childrenOf(node).map((child, at) => {
    const own = [...used, ...(passes ? needs : [])].filter((id) => outputIds(child).has(id));
    if (node.kind === 'union')
      node.output.forEach(({ id }, column) => {
        if (needs.has(id)) own.push(outputOf(child)[column]!.id);
      });
    if (needsSlot(node, needs, at)) own.push(SLOT);
    const needsOrder = node.kind === 'limit' || (needs.has(POSITION) && node.kind !== 'sort');
    if (needsOrder && isSorted(child)) own.push(POSITION);
    return new Set(own);
  });
}

export function subqueryPlans(exprs: readonly TypedExpr[]): Relation[] {
  const parts = exprs.flatMap((expr) => listParts(expr));
  return parts.flatMap((part) => (part.kind === 'subquery' ? [part.plan] : []));
}

/** Calls `visit` with all that evaluating these columns takes, outermost first. */
export function visitNeeds(
  node: Relation,
  needs: Needs,
  visit: (node: Relation, needs: Needs) => 'enter' | 'skip',
): void {
  if (visit(node, needs) === 'skip') return;
  const children = childrenOf(node);
  childNeeds(node, needs).forEach((own, at) => visitNeeds(children[at]!, own, visit));
  for (const plan of subqueryPlans(neededExprs(node, needs)))
    visitNeeds(plan, outputIds(plan), visit);
}

/** What the operator itself cannot evaluate. */
export function ownBlindSpot(node: Relation, needs: Needs): BlindSpot | null {
  const found =
    node.kind === 'opaque'
      ? node
      : (neededCalls(node, needs).find((call) => call.blindSpot)?.blindSpot ??
        neededExprs(node, needs)
          .flatMap((expr) => listParts(expr))
          .find((part) => part.kind === 'opaque'));
  return found ? { reason: found.reason, ...(found.span && { span: found.span }) } : null;
}

/** Why these expressions cannot be evaluated over these rows; null if they can. */
export function blindSpotOfExprs(rows: Relation, exprs: readonly TypedExpr[]): BlindSpot | null {
  let found: BlindSpot | null = null;
  const order = exprs.map((value) => ({ value, descending: false, nullsFirst: true }));
  const sorted: Relation = { kind: 'sort', child: rows, order, isGlobal: false };
  visitNeeds(sorted, new Set([POSITION]), (node, needs) => {
    found ??= ownBlindSpot(node, needs);
    return found ? 'skip' : 'enter';
  });
  return found;
}
