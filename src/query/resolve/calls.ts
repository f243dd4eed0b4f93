// Calls of functions: their arguments, and which operator computes them.
import { literalOf, newAttribute } from '../build.js';
import { functionKind, lambdaParameterTypes } from '../builtins/index.js';
import type { TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import { STRING } from '../sql-type.js';
import { ownName } from '../sql/own-name.js';
import type { Call, Expression, ExpressionOf } from '../sql/syntax.js';
import { referencesOf } from '../walk.js';
import { Columns, columnsOf } from './columns.js';
import { expandStar } from './names.js';
import { located, type Scope } from './scope.js';
import { applied } from './typing.js';

/** `explode` for `explode_outer`. */
export function generatorName(name: string): string {
  return name.replace(/_outer$/, '');
}

export function isGenerator({ name }: Call): boolean {
  return functionKind(generatorName(name)) === 'generator';
}

export function resolveStruct(
  items: readonly Expression[],
  scope: Scope,
  { span }: Expression,
): TypedExpr {
  const members = items.flatMap((item): { name?: string; value: TypedExpr }[] => {
    if (item.kind === 'star') return expandStar(item, scope);
    const value = scope.session.expression(item.kind === 'alias' ? item.value : item, scope);
    return [{ name: ownName(item), value }];
  });
  const args = members.flatMap(({ name, value }, at) => [
    literalOf(name ?? `col${at + 1}`, STRING),
    value,
  ]);
  return applied(scope.session, 'named_struct', args, span);
}

function resolveLambda(
  { parameters: names, body, span }: ExpressionOf<'lambda'>,
  call: Call,
  earlier: readonly TypedExpr[],
  scope: Scope,
): TypedExpr {
  const types = located(span, () =>
    lambdaParameterTypes(call.name, earlier.length, earlier, names.length),
  );
  if (types.length < names.length)
    throw new QueryError(`This lambda has more parameters than ${call.name}() gives it.`, span);
  const parameters = names.map(({ text }, at) => newAttribute(text, types[at]!));
  const inSight = [new Columns(columnsOf(parameters)), ...(scope.parameters ?? [])];
  const value = scope.session.expression(body, { ...scope, parameters: inSight, asKey: undefined });
  return { kind: 'lambda', parameters, args: [value], type: value.type, span };
}

export function resolveArguments(call: Call, scope: Scope): TypedExpr[] {
  const args: TypedExpr[] = [];
  for (const arg of call.args) {
    if (arg.kind === 'star') for (const { value } of expandStar(arg, scope)) args.push(value);
    else if (arg.kind === 'lambda') args.push(resolveLambda(arg, call, args, scope));
    else args.push(scope.session.expression(arg, scope));
  }
  return args;
}

export function isGroupingCall({ name }: Call): boolean {
  return name === 'grouping' || name === 'grouping_id';
}

/** An aggregate of only the enclosing query's columns belongs to that query. */
function isOfOuterQuery(call: Call, scope: Scope): boolean {
  const plain = {
    ...scope,
    clause: 'another aggregate',
    aggregates: undefined,
    windows: undefined,
  };
  const used = resolveArguments(call, plain).flatMap(referencesOf);
  const outerIds = new Set(scope.outer!.input.list.map(({ attribute }) => attribute.id));
  return used.length > 0 && used.every(({ id }) => outerIds.has(id));
}

export function resolveFunction(call: Call, scope: Scope): TypedExpr {
  const { name, span } = call;
  const { session, clause, aggregates, windows } = scope;
  const kind = functionKind(name);
  const hasAggregateSyntax = Boolean(
    call.isDistinct || call.filter || call.withinGroup || call.ignoresNulls,
  );
  const refuse = (problem: string): never => {
    throw new QueryError(`${name}() ${problem}`, span);
  };
  if (isGenerator(call))
    refuse('makes rows, so it must stand alone in a select list, or in LATERAL VIEW.');
  if (kind === 'scalar' && (call.over || hasAggregateSyntax))
    refuse('is not an aggregate, so it takes no OVER, DISTINCT, FILTER or IGNORE NULLS.');
  if (call.over)
    return (
      windows?.(call, scope) ??
      refuse(`has a window, which ${clause} cannot hold. Compute it in a subquery.`)
    );
  if (kind === 'window') refuse('needs an OVER clause.');
  if (
    kind === 'aggregate' &&
    scope.outer?.aggregates &&
    clause === 'WHERE' &&
    isOfOuterQuery(call, scope)
  )
    return scope.outer.aggregates(call, scope.outer);
  if (kind === 'aggregate' || hasAggregateSyntax || isGroupingCall(call))
    return (
      aggregates?.(call, scope) ??
      refuse(`is an aggregate, which ${clause} cannot hold. Compute it in a subquery.`)
    );
  if (name === 'window' && scope.timeWindow) return { ...scope.timeWindow, span };
  if (name === 'struct') return resolveStruct(call.args, scope, call);
  if (kind === null) session.unknownCalls.set(span, name);
  return applied(session, name, resolveArguments(call, scope), span);
}
