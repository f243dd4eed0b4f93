// Where each value of a resolved query comes from, and so what can be open about it.
import { callOf, isCall } from '../../../query/build.js';
import { holds } from '../../../query/builtins/type-classes.js';
import type { AggregateCall, Attribute, Relation, TypedExpr } from '../../../query/relation.js';
import { argsOf, childrenOf, memoised, outputOf, subqueriesOf } from '../../../query/walk.js';
import { maximum } from '../../../spark/statistics.js';
import {
  countsPlaces,
  openingOfCall,
  openingOfExpr,
  readsInOrder,
  type Opening,
} from './openings.js';

interface Definition {
  /** What it is computed from; for a plain column, each value that it can take. */
  readonly inputs: readonly TypedExpr[];
  /** `table.column` */
  readonly source?: string;
  readonly call?: AggregateCall;
  readonly window?: { readonly isOrdered: boolean; readonly hasTies: boolean };
}

/** These give an array's elements, or some of them, in the order that they had. */
const KEEP_ORDER = ['array_distinct', 'array_compact', 'filter', 'coalesce', 'case', 'if'];
const PLACE_DIGITS = 9;

function definitionsIn(node: Relation): [Attribute, Definition][] {
  const byColumn = (rows: readonly (readonly TypedExpr[])[]): [Attribute, Definition][] =>
    outputOf(node).map((as, at) => [as, { inputs: rows.map((row) => row[at]!) }]);
  const called = (call: AggregateCall): Definition => ({
    call,
    inputs: call.filter ? [...call.args, call.filter] : call.args,
  });
  switch (node.kind) {
    case 'scan':
      return node.output.map((as) => [as, { inputs: [], source: `${node.table.name}.${as.name}` }]);
    case 'values':
      return byColumn(node.rows);
    case 'expand':
      return byColumn(node.projections);
    case 'union':
      return byColumn(node.children.map(outputOf));
    case 'project':
      return node.columns.map(({ as, value }) => [as, { inputs: [value] }]);
    case 'aggregate':
      return [
        ...node.keys.map(({ as, value }): [Attribute, Definition] => [as, { inputs: [value] }]),
        ...node.aggregates.map((call): [Attribute, Definition] => [call.as, called(call)]),
      ];
    case 'window':
      return node.functions.map((call) => {
        const hasTies = countsPlaces(call) || readsInOrder(call);
        return [
          call.as,
          { ...called(call), window: { isOrdered: node.orderBy.length > 0, hasTies } },
        ];
      });
    case 'generate':
      return node.generated.map((as) => [
        as,
        { inputs: [callOf(node.fn, as.type, node.collection)] },
      ]);
    default:
      return [];
  }
}

function unwrapped(expr: TypedExpr): TypedExpr {
  if (expr.kind === 'cast') return unwrapped(expr.args[0]);
  return isCall(expr, 'named_struct') && expr.args.length === 2 ? unwrapped(expr.args[1]!) : expr;
}

export class Lineage {
  private readonly definitions = new Map<number, Definition>();
  /** By id, in the order in which the columns are made. */
  private readonly places = new Map<number, number>();

  constructor(root: Relation) {
    this.define(root);
  }

  /** All that its value depends on. */
  readonly openings: (expr: TypedExpr) => ReadonlySet<Opening> = memoised((expr) => {
    const { call, window, inputs } = this.definitionOf(expr);
    const own = [openingOfExpr(expr), call && openingOfCall(call), window?.hasTies && 'ties'];
    const all = [...own, ...inputs.flatMap((input) => [...this.openings(input)])];
    return new Set(all.filter(Boolean) as Opening[]);
  });

  /** Whether it holds doubles whose last digits depend on the order of a sum. */
  readonly isRounded: (expr: TypedExpr) => boolean = memoised((expr) => {
    if (!holds(expr.type, 'double')) return false;
    const { call, inputs } = this.definitionOf(expr);
    return (call && openingOfCall(call) === 'sums') || inputs.some(this.isRounded);
  });

  /** How many levels of arrays, from the outermost, have their elements in no set order. */
  readonly openLevels: (expr: TypedExpr) => number = memoised((expr) => {
    if (expr.type.kind !== 'array') return 0;
    const { call, window, inputs } = this.definitionOf(expr);
    const levels = maximum(inputs.map(this.openLevels));
    if (call?.fn === 'collect_set') return levels + 1;
    if (call?.fn === 'collect_list') return window?.isOrdered && levels === 0 ? 0 : levels + 1;
    if (isCall(expr, 'flatten')) return Math.max(0, levels - 1);
    const keeps = expr.kind !== 'call' || KEEP_ORDER.includes(expr.fn) || this.isMerged(expr);
    return keeps ? levels : 0;
  });

  /** Whether it puts open arrays together, as the last step of a collection in two does. */
  isMerged(expr: TypedExpr): boolean {
    if (isCall(expr, 'flatten')) return this.openLevels(expr.args[0]!) > 1;
    return isCall(expr, 'concat', 'array_union') && expr.args.every(this.openLevels);
  }

  /**
   * In an order that a fix does not change, though it renames, moves and wraps columns: those of
   * tables by name, then computed ones as they are made, and last the results of windows.
   */
  inLastingOrder(columns: readonly Attribute[]): Attribute[] {
    const rank = (column: Attribute): string =>
      `${Number(this.isWindowed(column))} ${this.originOf(column)}`;
    return columns.toSorted((a, b) => Number(rank(a) > rank(b)) - Number(rank(a) < rank(b)));
  }

  /** A sort key of the column that it passes on, be it cast or in a struct of its own. */
  private readonly originOf: (column: Attribute) => string = memoised((column) => {
    const { source, call, inputs } = this.definitionOf(column);
    if (source) return `0 ${source}`;
    const passed = call ? [] : inputs.map(unwrapped).filter((one) => one.kind === 'attribute');
    const place = String(this.places.get(column.id) ?? 0).padStart(PLACE_DIGITS, '0');
    return passed.map(this.originOf).sort()[0] ?? `1 ${place}`;
  });

  private readonly isWindowed: (expr: TypedExpr) => boolean = memoised((expr) => {
    const { window, inputs } = this.definitionOf(expr);
    return window !== undefined || inputs.some(this.isWindowed);
  });

  private define(node: Relation): void {
    for (const below of [...childrenOf(node), ...subqueriesOf(node)]) this.define(below);
    for (const [{ id }, own] of definitionsIn(node)) {
      if (this.definitions.has(id)) continue;
      if (own.inputs.some((input) => input.kind === 'attribute' && input.id === id)) continue;
      this.definitions.set(id, own);
      this.places.set(id, this.places.size);
    }
  }

  private definitionOf(expr: TypedExpr): Definition {
    if (expr.kind === 'attribute') return this.definitions.get(expr.id) ?? { inputs: [] };
    const isRead = expr.kind === 'subquery' && expr.form !== 'exists';
    return { inputs: [...argsOf(expr), ...(isRead ? outputOf(expr.plan) : [])] };
  }
}
