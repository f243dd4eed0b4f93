// What is done to a finished select list: partitioning hints, DISTRIBUTE BY, SORT BY, ORDER BY, LIMIT.
import type { Attribute, Relation, RelationOf, SortKey, TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import type { Arrangement, Clause, Expression, Hint, Ordering } from '../sql/syntax.js';
import { meansAll } from './grouping-keys.js';
import type { Scope, Session } from './scope.js';
import { ordinalIn } from './select-list.js';
import { resolveCount } from './typing.js';

/** An operator that still lacks its child. */
export interface Step {
  readonly keys: readonly SortKey[];
  readonly span: Span;
  place(child: Relation, keys: readonly SortKey[]): Relation;
}

type Method = RelationOf<'repartition'>['method'];

const PARTITIONING_HINTS = new Map<string, Method>([
  ['REPARTITION', 'hash'],
  ['REPARTITION_BY_RANGE', 'range'],
  ['REBALANCE', 'rebalance'],
  ['COALESCE', 'coalesce'],
]);

const ascending = (value: TypedExpr): SortKey => ({ value, descending: false, nullsFirst: true });

function repartition(
  method: Method,
  count: number | null,
  values: readonly Expression[],
  scope: Scope,
  span: Span,
): Step {
  return {
    keys: values.map((value) => ascending(scope.session.expression(value, scope))),
    span,
    place: (child, keys) => ({ kind: 'repartition', child, method, keys, count, span }),
  };
}

function hinted({ name, args, span }: Hint, scope: Scope): Step[] {
  const method = PARTITIONING_HINTS.get(name);
  if (!method) return [];
  const count = args[0]?.kind === 'literal' ? resolveCount(scope.session, args[0], name, 1) : null;
  const columns = args.slice(count === null ? 0 : 1).map((arg): Expression => {
    if (arg.kind === 'name') return arg;
    if (arg.kind === 'string') return { kind: 'name', parts: [arg], span: arg.span };
    throw new QueryError(
      `${name} takes a number and column names. Give the expression an alias, and name that.`,
      arg.span,
    );
  });
  if (method === 'coalesce' && (count === null || columns.length > 0))
    throw new QueryError('COALESCE takes one number of partitions.', span);
  if (method === 'range' && columns.length === 0)
    throw new QueryError(`${name} needs a column.`, span);
  return [repartition(method, count, columns, scope, span)];
}

function sort(
  { content, span }: Clause<readonly Ordering[]>,
  isGlobal: boolean,
  output: readonly Attribute[],
  scope: Scope,
): Step {
  const keys = meansAll(
    content.map(({ value }) => value),
    scope,
  )
    ? output.map((value) => ({ ...content[0]!, value }))
    : content.map((key) => ({
        ...key,
        value: ordinalIn(output, key.value) ?? scope.session.expression(key.value, scope),
      }));
  return { keys, span, place: (child, order) => ({ kind: 'sort', child, order, isGlobal, span }) };
}

/** From the bottom up. Of several hints, the first written is the last done. */
export function resolveSteps(
  hints: readonly Hint[],
  { distributeBy, sortBy, orderBy }: Arrangement,
  output: readonly Attribute[],
  scope: Scope,
): Step[] {
  const within = (clause: string): Scope => ({ ...scope, clause });
  return [
    ...hints.toReversed().flatMap((hint) => hinted(hint, scope)),
    ...(distributeBy
      ? [
          repartition(
            'hash',
            null,
            distributeBy.content,
            within('DISTRIBUTE BY'),
            distributeBy.span,
          ),
        ]
      : []),
    ...(sortBy ? [sort(sortBy, false, output, within('SORT BY'))] : []),
    ...(orderBy ? [sort(orderBy, true, output, within('ORDER BY'))] : []),
  ];
}

export function placed(session: Session, input: Relation, steps: readonly Step[]): Relation {
  return steps.reduce(
    (child, step) => session.budget.stacked(step.place(child, step.keys), step.span),
    input,
  );
}

export function limited(
  session: Session,
  child: Relation,
  { limit, offset }: Arrangement,
): Relation {
  if (!limit && !offset) return child;
  return {
    kind: 'limit',
    child,
    count: limit ? resolveCount(session, limit.content, 'LIMIT') : null,
    offset: offset ? resolveCount(session, offset.content, 'OFFSET') : 0,
    span: (limit ?? offset)!.span,
  };
}
