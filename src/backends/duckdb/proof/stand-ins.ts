// What cannot be computed, or not twice alike, gets a stand-in. A UDF's is a hash of its name and
// its arguments: equal arguments give equal results, whatever the function does.
import { callOf, literalOf, newAttribute, projected } from '../../../query/build.js';
import type {
  AggregateCall,
  Attribute,
  Named,
  Relation,
  TypedExpr,
} from '../../../query/relation.js';
import type { BlindSpot } from '../../../query/span.js';
import { LONG, sqlTypeName, STRING, UNKNOWN } from '../../../query/sql-type.js';
import {
  listParts,
  mapExprs,
  mapSubqueries,
  outputOf,
  referencesOf,
  substituted,
  transformExpr,
  transformUp,
} from '../../../query/walk.js';
import { isPresentTime } from './openings.js';

/** These give one of their values as it is, so they can give its stand-in. */
const GIVE_A_VALUE = ['lag', 'lead', 'nth_value', 'first', 'last', 'any_value'];

/** As if it ran at this time, in milliseconds. */
export function atTime(root: Relation, time: number): Relation {
  const now = callOf('timestamp_millis', { kind: 'timestamp' }, literalOf(time, LONG));
  const fixed = (part: TypedExpr): TypedExpr => {
    if (!isPresentTime(part)) return part;
    return part.type.kind === 'timestamp' ? now : { kind: 'cast', args: [now], type: part.type };
  };
  return transformUp(root, (node) =>
    mapExprs(
      mapSubqueries(node, (plan) => atTime(plan, time)),
      (expr) => transformExpr(expr, fixed),
    ),
  );
}

export class StandIns {
  readonly root: Relation;
  /** Whether an aggregate or a window takes one. A right fix can change the stand-in of that. */
  areCombined = false;
  /** By id, each column that holds a stand-in, as what it is to anything that needs its value. */
  private readonly unknown = new Map<number, TypedExpr & BlindSpot>();

  constructor(root: Relation) {
    this.root = transformUp(root, (node) => this.operator(node));
  }

  holdsOne({ id }: Attribute): boolean {
    return this.unknown.has(id);
  }

  private operator(node: Relation): Relation {
    switch (node.kind) {
      case 'project':
        return { ...node, columns: node.columns.map((column) => this.column(column)) };
      case 'aggregate':
        return { ...this.hidden(node), aggregates: this.calls(node.aggregates) };
      case 'window':
        return { ...this.hidden(node), functions: this.calls(node.functions) };
      case 'union': {
        const { output, rows } = this.aligned(node.output, node.children.map(outputOf));
        const children = node.children.map((child, at) =>
          projected(
            child,
            rows[at]!.map((value) => ({ as: newAttribute('value', value.type), value })),
          ),
        );
        return output.some((column) => this.holdsOne(column))
          ? { ...node, output, children }
          : node;
      }
      case 'expand': {
        const { output, rows } = this.aligned(node.output, node.projections);
        return { ...node, output, projections: rows };
      }
      case 'set operation': {
        const columns = [...outputOf(node.left), ...outputOf(node.right)];
        const spot = columns.map((column) => this.blindSpotIn(column)).find(Boolean);
        return spot ? { kind: 'opaque', children: [], output: outputOf(node), ...spot } : node;
      }
      default:
        return this.hidden(node);
    }
  }

  /** Filters, keys and conditions need the true value, so for them it stays beyond computing. */
  private hidden<Node extends Relation>(node: Node): Node {
    return mapExprs(node, (expr) => substituted(expr, this.unknown)) as Node;
  }

  private blindSpotIn(expr: TypedExpr): BlindSpot | undefined {
    const parts = [...listParts(expr), ...referencesOf(expr).map(({ id }) => this.unknown.get(id))];
    const found = parts.find((part) => part?.kind === 'opaque');
    return found && { reason: found.reason, span: found.span };
  }

  private marked(as: Attribute, spot: BlindSpot): Attribute {
    if (!this.holdsOne(as))
      this.unknown.set(as.id, { kind: 'opaque', args: [], type: as.type, ...spot });
    return { ...as, type: UNKNOWN };
  }

  private column({ as, value }: Named): Named {
    const spot = this.blindSpotIn(value);
    return spot ? { as: this.marked(as, spot), value: this.standIn(value) } : { as, value };
  }

  /** Where one row's value in a column is a stand-in, all must have that type. */
  private aligned(
    columns: readonly Attribute[],
    rows: readonly (readonly TypedExpr[])[],
  ): { output: Attribute[]; rows: TypedExpr[][] } {
    const spots = columns.map((_, at) =>
      rows.map((row) => this.blindSpotIn(row[at]!)).find(Boolean),
    );
    const alignedRows = rows.map((row) =>
      row.map((value, at) => (spots[at] ? this.standIn(value) : value)),
    );
    const output = columns.map((as, at) => (spots[at] ? this.marked(as, spots[at]) : as));
    return { output, rows: alignedRows };
  }

  private calls<Call extends AggregateCall>(calls: readonly Call[]): Call[] {
    return calls.map((call) => {
      const { fn, args } = call;
      const filter = call.filter && substituted(call.filter, this.unknown);
      const spot = call.blindSpot ?? args.map((arg) => this.blindSpotIn(arg)).find(Boolean);
      if (!spot) return { ...call, filter };
      this.areCombined = true;
      const known = { ...call, as: this.marked(call.as, spot), filter, blindSpot: undefined };
      if (!GIVE_A_VALUE.includes(fn))
        return { ...known, fn: 'stand-in', args: [this.hashed(callOf(fn, UNKNOWN, ...args))] };
      // The second argument is a count or a flag, and the others are values.
      const values = args.map((arg, at) =>
        at === 1 ? substituted(arg, this.unknown) : this.standIn(arg),
      );
      return { ...known, args: values };
    });
  }

  private standIn(expr: TypedExpr): TypedExpr {
    if (expr.kind === 'attribute' && this.holdsOne(expr)) return { ...expr, type: UNKNOWN };
    return this.blindSpotIn(expr) ? this.hashed(expr) : callOf('as stand-in', UNKNOWN, expr);
  }

  /** `udf(a + 1) || b` is the hash of `concat(udf(int),string)`, `a + 1` and `b`. */
  private hashed(whole: TypedExpr): TypedExpr {
    const values: TypedExpr[] = [];
    const shapeOf = (expr: TypedExpr, bound: readonly number[]): string => {
      if (expr.kind === 'attribute' && bound.includes(expr.id)) return `#${bound.indexOf(expr.id)}`;
      const isFree = referencesOf(expr).every(({ id }) => !bound.includes(id));
      const isKnown = expr !== whole && expr.kind !== 'lambda' && isFree && !this.blindSpotIn(expr);
      if (isKnown || !('args' in expr) || expr.kind === 'subquery') {
        const isHeld = expr.kind === 'attribute' && this.holdsOne(expr);
        values.push(isHeld ? this.standIn(expr) : substituted(expr, this.unknown));
        return isHeld ? '?' : sqlTypeName(expr.type);
      }
      const inner =
        expr.kind === 'lambda' ? [...bound, ...expr.parameters.map(({ id }) => id)] : bound;
      return `${operationOf(expr)}(${expr.args.map((arg) => shapeOf(arg, inner)).join()})`;
    };
    const shape = shapeOf(whole, []);
    return callOf('stand-in', UNKNOWN, literalOf(shape, STRING), ...values);
  }
}

function operationOf(expr: TypedExpr): string {
  switch (expr.kind) {
    case 'call':
      return expr.fn;
    case 'opaque':
      return expr.reason;
    case 'member':
      return `.${expr.index}`;
    case 'cast':
      return `${expr.isTry ? 'try ' : ''}${sqlTypeName(expr.type)}`;
    default:
      return expr.kind;
  }
}
