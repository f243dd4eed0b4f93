// The aggregate calls of one SELECT.
import { callOf, literalOf, newAttribute } from '../build.js';
import { resolveAggregate } from '../builtins/index.js';
import { describeExpr } from '../describe.js';
import type { AggregateCall, Attribute, TypedExpr } from '../relation.js';
import type { Span } from '../span.js';
import { INT, LONG } from '../sql-type.js';
import type { Call } from '../sql/syntax.js';
import { isGroupingCall, resolveArguments } from './calls.js';
import type { Fingerprints } from './fingerprints.js';
import { located, type Scope } from './scope.js';
import { applied, resolveCondition } from './typing.js';

function countsRows({ name, args: [arg, ...rest], isDistinct }: Call): boolean {
  if (name !== 'count' || isDistinct || !arg || rest.length > 0) return false;
  if (arg.kind === 'literal') return arg.text !== null;
  return arg.kind === 'star' && arg.qualifier.length === 0;
}

/** The same call without WITHIN GROUP, where there is one. */
function withoutOrder(call: Call, scope: Scope): { name: string; args: TypedExpr[] } | null {
  const { name, withinGroup: [order] = [], span } = call;
  const args = countsRows(call) ? [] : resolveArguments(call, scope);
  if (!order) return { name, args };
  if (name !== 'percentile_cont' || args.length !== 1) return null;
  const share = order.descending
    ? applied(scope.session, '-', [literalOf(1, INT), args[0]!], span)
    : args[0]!;
  return { name: 'percentile', args: [scope.session.expression(order.value, scope), share] };
}

/** It does not depend on how the SQL is laid out, since baselines know a key by its name. */
export function resultName(
  call: Pick<Call, 'name' | 'isDistinct'>,
  args: readonly TypedExpr[],
): string {
  if (call.name === 'count' && args.length === 0) return 'count(1)';
  return `${call.name}(${call.isDistinct ? 'DISTINCT ' : ''}${args.map((arg) => describeExpr(arg)).join(', ')})`;
}

/** For a window function too. `scope` is that of its arguments. */
export function aggregateCall(call: Call, scope: Scope): AggregateCall {
  const { session } = scope;
  const { span } = call;
  const plain = withoutOrder(call, scope);
  const ordered = plain ? [] : call.withinGroup!.map(({ value }) => value);
  const { type, blindSpot, ...resolved } = plain
    ? located(span, () => resolveAggregate(plain.name, plain.args, session.dialect))
    : {
        fn: call.name,
        args: resolveArguments({ ...call, args: [...call.args, ...ordered] }, scope),
        type: { kind: 'unknown' } as const,
        blindSpot: {
          reason: `skewdoc cannot compute ${call.name}() with WITHIN GROUP. Compute the value into a column of a table.`,
        },
      };
  return {
    ...resolved,
    as: newAttribute(resultName(call, resolved.args), type),
    ...(call.isDistinct && { isDistinct: true }),
    ...(call.ignoresNulls && { ignoresNulls: true }),
    ...(call.filter && { filter: resolveCondition(call.filter, { ...scope, clause: 'FILTER' }) }),
    ...(blindSpot && { blindSpot: { ...blindSpot, span } }),
    span,
  };
}

export class Aggregates {
  private readonly byFingerprint = new Map<string, AggregateCall>();
  /** A use of grouping() or grouping_id(), which the keys give their values later. */
  groupingCall?: Span;

  constructor(private readonly fingerprints: Fingerprints) {}

  get calls(): AggregateCall[] {
    return [...this.byFingerprint.values()];
  }

  /** Equal calls are computed once. */
  add(call: AggregateCall): Attribute {
    const { fn, isDistinct, ignoresNulls, args, filter, span } = call;
    const { of } = this.fingerprints;
    const key = JSON.stringify([fn, isDistinct, ignoresNulls, args.map(of), filter && of(filter)]);
    if (!this.byFingerprint.has(key)) this.byFingerprint.set(key, call);
    return { ...this.byFingerprint.get(key)!.as, span };
  }

  readonly collect = (call: Call, { session, input, outer }: Scope): TypedExpr => {
    const scope: Scope = { session, clause: 'another aggregate', input, layers: [input], outer };
    if (isGroupingCall(call)) {
      this.groupingCall = call.span;
      const type = call.name === 'grouping' ? ({ kind: 'byte' } as const) : LONG;
      return {
        ...callOf(call.name, type),
        args: resolveArguments(call, scope),
        span: call.span,
      } as TypedExpr;
    }
    return this.add(aggregateCall(call, scope));
  };
}
