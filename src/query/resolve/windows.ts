// The window functions of one SELECT, stacked as Catalyst's ExtractWindowExpressions stacks them.
import { didYouMean } from '../../errors.js';
import { named, passed, projected } from '../build.js';
import { functionKind, isRandom } from '../builtins/index.js';
import { describeExpr } from '../describe.js';
import type {
  Frame,
  FrameBound,
  Named,
  Relation,
  RelationOf,
  SortKey,
  TypedExpr,
  WindowCall,
} from '../relation.js';
import { QueryError, type Span } from '../span.js';
import type { Bound, Call, NamedWindow, WindowSpec } from '../sql/syntax.js';
import { listParts, outputOf, referencesOf } from '../walk.js';
import { aggregateCall } from './aggregates.js';
import { folded } from './columns.js';
import type { Fingerprints } from './fingerprints.js';
import { scopeOf, type Scope, type Session } from './scope.js';
import { resolveCount } from './typing.js';

interface Pending {
  readonly call: WindowCall;
  readonly partitionBy: readonly TypedExpr[];
  readonly orderBy: readonly SortKey[];
}

type Rewrite = (expr: TypedExpr) => TypedExpr;

function frameOf(session: Session, { frame, orderBy }: WindowSpec, call: Call): Frame {
  const from = { kind: 'unbounded' } as const;
  if (!frame && orderBy.length === 0) return { unit: 'rows', from, to: from };
  if (!frame)
    return {
      unit: functionKind(call.name) === 'window' && call.name !== 'nth_value' ? 'rows' : 'range',
      from,
      to: { kind: 'current' },
    };
  const bound = (written: Bound, unbounded: Bound['kind']): FrameBound => {
    if (written.kind === 'current') return written;
    const { kind, offset } = written;
    if (!offset && kind === unbounded) return from;
    if (!offset)
      throw new QueryError(
        'A frame cannot start at UNBOUNDED FOLLOWING or end at UNBOUNDED PRECEDING.',
        call.span,
      );
    if (frame.unit === 'rows') {
      const text = String(resolveCount(session, offset, 'ROWS'));
      return { kind, offset: { kind: 'literal', text, type: { kind: 'int' }, span: offset.span } };
    }
    if (orderBy.length !== 1)
      throw new QueryError('A RANGE with an offset needs ORDER BY with one key.', offset.span);
    return { kind, offset: session.expression(offset, scopeOf(session, 'RANGE', [])) };
  };
  return {
    unit: frame.unit,
    from: bound(frame.from, 'preceding'),
    to: bound(frame.to, 'following'),
  };
}

function isConstant(expr: TypedExpr): boolean {
  return listParts(expr).every((part) =>
    part.kind === 'call'
      ? !isRandom(part.fn)
      : part.kind === 'literal' || part.kind === 'cast' || part.kind === 'member',
  );
}

export class Windows {
  private readonly pending: Pending[] = [];
  readonly resultIds = new Set<number>();

  constructor(
    private readonly session: Session,
    private readonly definitions: readonly NamedWindow[],
    private readonly fingerprints: Fingerprints,
  ) {}

  private specOf(written: WindowSpec): WindowSpec {
    let spec = written;
    for (let steps = 0; spec.name; steps++) {
      const { text, span } = spec.name;
      const found = this.definitions.find(({ name }) => folded(name.text) === folded(text));
      if (!found) {
        const known = this.definitions.map(({ name }) => name.text);
        throw new QueryError(`No WINDOW clause defines "${text}".${didYouMean(text, known)}`, span);
      }
      if (steps > 1)
        throw new QueryError(`The window "${text}" must be spelled out, not named again.`, span);
      spec = found.spec;
    }
    return spec;
  }

  readonly collect = (call: Call, outside: Scope): TypedExpr => {
    const { session } = this;
    // Within a window, a column comes before an alias of the same name.
    const layers = [outside.input, ...outside.layers];
    const scope = {
      ...outside,
      clause: 'another window',
      layers,
      parameters: [],
      windows: undefined,
    };
    const spec = this.specOf(call.over!);
    if (call.isDistinct)
      throw new QueryError(
        'Spark takes no DISTINCT over a window. Write size(collect_set(…) OVER (…)) to count values.',
        call.span,
      );
    if (functionKind(call.name) === 'window' && spec.orderBy.length === 0)
      throw new QueryError(`${call.name}() needs ORDER BY in its window.`, call.span);
    const resolved = { ...aggregateCall(call, scope), frame: frameOf(session, spec, call) };
    this.pending.push({
      call: resolved,
      partitionBy: spec.partitionBy.map((key) => session.expression(key, scope)),
      orderBy: spec.orderBy.map((key) => ({ ...key, value: session.expression(key.value, scope) })),
    });
    this.resultIds.add(resolved.as.id);
    return { ...resolved.as, span: call.span };
  };

  /** Fits the calls to the rows below them. It comes before `attach`, as it may find aggregates. */
  rewrite(rewrite: Rewrite): void {
    this.pending.forEach((pending, at) => (this.pending[at] = mapPending(pending, rewrite)));
  }

  /** Those that use another's result, through its alias, go in a later round. */
  attach(input: Relation, span: Span): Relation {
    const waiting = new Set(this.resultIds);
    let relation = input;
    while (waiting.size > 0) {
      const ready = this.pending.filter(
        (it) =>
          waiting.has(it.call.as.id) &&
          !exprsOf(it)
            .flatMap(referencesOf)
            .some(({ id }) => waiting.has(id)),
      );
      for (const { call } of ready) waiting.delete(call.as.id);
      relation = this.stacked(relation, ready, span);
    }
    return relation;
  }

  /** One operator for each distinct window, the first written at the bottom. */
  private stacked(input: Relation, round: readonly Pending[], span: Span): Relation {
    const { session, fingerprints } = this;
    const computed = new Map<number, Named>();
    const asColumn = (expr: TypedExpr): TypedExpr => {
      if (expr.kind === 'attribute' || isConstant(expr)) return expr;
      const key = fingerprints.of(expr);
      if (!computed.has(key)) computed.set(key, named(describeExpr(expr), expr));
      return { ...computed.get(key)!.as, span: expr.span };
    };
    const groups = new Map<string, Pending[]>();
    for (const pending of round.map((it) => mapPending(it, asColumn))) {
      const order = pending.orderBy.map((key) => [
        fingerprints.of(key.value),
        key.descending,
        key.nullsFirst,
      ]);
      const key = JSON.stringify([fingerprints.ofAll(pending.partitionBy), order]);
      if (!groups.get(key)?.push(pending)) groups.set(key, [pending]);
    }
    let child =
      computed.size > 0
        ? projected(input, [...outputOf(input).map(passed), ...computed.values()])
        : input;
    for (const group of groups.values()) {
      const { partitionBy, orderBy, call } = group[0]!;
      const functions = group.map((it) => it.call);
      const window: RelationOf<'window'> = {
        kind: 'window',
        child,
        partitionBy,
        orderBy,
        functions,
        span: call.span,
      };
      child = session.budget.stacked(window, span);
    }
    return child;
  }
}

function mapPending({ call, partitionBy, orderBy }: Pending, change: Rewrite): Pending {
  return {
    call: {
      ...call,
      args: call.args.map(change),
      ...(call.filter && { filter: change(call.filter) }),
    },
    partitionBy: partitionBy.map(change),
    orderBy: orderBy.map((key) => ({ ...key, value: change(key.value) })),
  };
}

function exprsOf(pending: Pending): TypedExpr[] {
  const exprs: TypedExpr[] = [];
  mapPending(pending, (expr) => (exprs.push(expr), expr));
  return exprs;
}
