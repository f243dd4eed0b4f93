// Makes one choice wherever a query leaves one open, by rules that give the same choice in the
// query and in its fix. Only columns that are read take part, as a fix drops the others.
import { childNeeds, neededCalls, neededExprs, type Needs } from '../../../codegen/duckdb/needs.js';
import { callOf, literalOf, passed, projected } from '../../../query/build.js';
import type {
  Attribute,
  Relation,
  RelationOf,
  SortKey,
  TypedExpr,
} from '../../../query/relation.js';
import { DOUBLE, INT } from '../../../query/sql-type.js';
import {
  childrenOf,
  listParts,
  mapChildren,
  mapExprs,
  outerReferences,
  outputIds,
  outputOf,
  referencesOf,
  transformExpr,
} from '../../../query/walk.js';
import { Lineage } from './lineage.js';
import { countsPlaces, isDraw, openingOfCall, readsInOrder, type Opening } from './openings.js';
import { snapped, withSumsSnapped } from './rounding.js';
import { ascending, numbered, settledCall, settledWindow } from './settle-calls.js';

/** The sort that a limit over these rows goes by. */
function sortBelow(node: Relation): RelationOf<'sort'> | null {
  if (node.kind === 'sort') return node;
  const keepsOrder = ['project', 'filter', 'hint', 'limit'].includes(node.kind);
  return keepsOrder ? sortBelow(childrenOf(node)[0]!) : null;
}

/** rand() and its kin, as functions of a row's place. `seed` tells one call from the next. */
function drawnAt(place: Attribute, draw: TypedExpr, seed: number): TypedExpr {
  const uniform = callOf('drawn', DOUBLE, place, literalOf(seed, INT));
  if (draw.type.kind !== 'double')
    return { kind: 'cast', args: [draw.type.kind === 'string' ? uniform : place], type: draw.type };
  const isCentred = draw.kind === 'call' && draw.fn === 'randn';
  return isCentred ? callOf('-', DOUBLE, uniform, literalOf(0.5, DOUBLE)) : uniform;
}

export class Settlement {
  readonly root: Relation;
  readonly lineage: Lineage;
  /** What was settled. */
  readonly openings = new Set<Opening>();
  private readonly limitedSorts = new Set<Relation>();

  constructor(root: Relation) {
    this.lineage = new Lineage(root);
    this.root = this.settled(withSumsSnapped(root, this.lineage), outputIds(root));
  }

  private readonly keyOf = (value: TypedExpr): TypedExpr => snapped(value, this.lineage);

  private settled(written: Relation, needs: Needs): Relation {
    const sort = written.kind === 'limit' && sortBelow(written.child);
    if (sort) this.limitedSorts.add(sort);
    const below = this.needsOfChildren(written, needs);
    let at = 0;
    const node = mapExprs(
      mapChildren(written, (child) => this.settled(child, below[at++]!)),
      (expr) => transformExpr(expr, (part) => this.part(part)),
    );
    if (!('child' in node)) return node;

    this.noteCalls(written, needs);
    const read = outputOf(node.child).filter(({ id }) => below[0]!.has(id));
    const columns = this.lineage.inLastingOrder(read).map(this.keyOf).map(ascending);
    const draws = neededExprs(node, needs).some((expr) => listParts(expr).some(isDraw));
    const result = this.operator(draws ? this.withDraws(node, columns) : node, columns, written);
    const hasMore = draws || node.kind === 'window';
    return hasMore ? projected(result, outputOf(written).map(passed)) : result;
  }

  private needsOfChildren(node: Relation, needs: Needs): Needs[] {
    const children = childrenOf(node);
    if (node.kind === 'set operation') return children.map(outputIds);
    const order = node.kind === 'sort' && this.limitedSorts.has(node) ? node.order : [];
    // The right side of a lateral join reads the left's columns.
    const also = [
      ...order.flatMap(({ value }) => referencesOf(value)),
      ...children.flatMap(outerReferences),
    ].map(({ id }) => id);
    return childNeeds(node, needs).map((own) => new Set([...own, ...also]));
  }

  private part(expr: TypedExpr): TypedExpr {
    if (expr.kind !== 'subquery')
      return this.lineage.isMerged(expr) ? callOf('in order', expr.type, expr) : expr;
    const needs = expr.form === 'exists' ? new Set<number>() : outputIds(expr.plan);
    return { ...expr, plan: this.settled(expr.plan, needs) };
  }

  private noteCalls(node: Relation, needs: Needs): void {
    for (const call of neededCalls(node, needs)) {
      const own = openingOfCall(call);
      const isPlaced = node.kind === 'window' && readsInOrder(call);
      if (own && own !== 'sketches' && !isPlaced) this.openings.add(own);
    }
    const functions = node.kind === 'window' ? node.functions : [];
    if (
      functions.some((call) => needs.has(call.as.id) && (countsPlaces(call) || readsInOrder(call)))
    )
      this.openings.add('ties');
  }

  private withDraws(
    node: Extract<Relation, { child: Relation }>,
    columns: readonly SortKey[],
  ): Relation {
    this.openings.add('draws');
    const [child, place] = numbered(node.child, [], columns);
    let seed = 0;
    return mapExprs({ ...node, child }, (expr) =>
      transformExpr(expr, (part) => (isDraw(part) ? drawnAt(place, part, seed++) : part)),
    );
  }

  private operator(node: Relation, columns: readonly SortKey[], written: Relation): Relation {
    switch (node.kind) {
      case 'aggregate':
        return {
          ...node,
          aggregates: node.aggregates.map((call) => settledCall(call, this.keyOf)),
        };
      case 'window':
        return settledWindow(node, columns, this.keyOf);
      case 'sort':
        return this.limitedSorts.has(written)
          ? { ...node, order: [...node.order, ...columns] }
          : node;
      case 'limit':
        if (columns.length === 0) return node;
        this.openings.add('limit');
        if (sortBelow(node.child)) return node;
        return {
          ...node,
          child: { kind: 'sort', child: node.child, order: columns, isGlobal: true },
        };
      default:
        return node;
    }
  }
}
