// A query: its CTEs, its set operations, and the clauses at its end.
import { newAttribute } from '../build.js';
import type { Relation } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import type { SqlType } from '../sql-type.js';
import type { Arrangement, Query, QueryBody, SetStep } from '../sql/syntax.js';
import { outputOf } from '../walk.js';
import { limited, placed, resolveSteps } from './arrangement.js';
import { rowsOf } from './columns.js';
import { scopeOf, type Scope, type Session } from './scope.js';
import { distinctOf, resolveSelect } from './select.js';
import { commonType, hasTypes, withTypes } from './typing.js';

function sharedTypes(
  session: Session,
  left: Relation,
  right: Relation,
  { operation, span }: SetStep,
): SqlType[] {
  const [first, second, name] = [outputOf(left), outputOf(right), operation.toUpperCase()];
  if (first.length !== second.length)
    throw new QueryError(
      `The two sides of ${name} must have as many columns, but have ${first.length} and ${second.length}.`,
      span,
    );
  return first.map((column, at) =>
    commonType(
      session,
      [column.type, second[at]!.type],
      `Column ${at + 1} (${column.name}) of ${name}`,
      span,
    ),
  );
}

/** Unions that follow one another become one, as long as the types stay the same. */
function resolveSets(
  session: Session,
  first: QueryBody,
  steps: readonly SetStep[],
  outer: Scope | undefined,
): Relation {
  let branches = [resolveBody(session, first, {}, outer)];
  let run: { span: Span; distinct?: Span } | undefined;
  const closed = (): Relation => {
    if (!run) return branches[0]!;
    const output = outputOf(branches[0]!).map(({ name, type }) => newAttribute(name, type));
    const union: Relation = { kind: 'union', children: branches, output, span: run.span };
    return session.budget.stacked(run.distinct ? distinctOf(union, run.distinct) : union, run.span);
  };
  for (const [at, step] of steps.entries()) {
    const { operation, isAll, span } = step;
    const written = resolveBody(session, step.right, {}, outer);
    const types = sharedTypes(session, branches[0]!, written, step);
    const right = withTypes(session, written, types);
    const continues =
      operation === 'union' && hasTypes(branches[0]!, types) && !(run?.distinct && isAll);
    if (!continues) [branches, run] = [[withTypes(session, closed(), types)], undefined];
    if (operation === 'union') {
      branches.push(right);
      run = { span: run?.span ?? span, distinct: isAll ? undefined : (run?.distinct ?? span) };
    } else {
      const relation = {
        kind: 'set operation',
        operation,
        isAll,
        left: branches[0]!,
        right,
        span,
      } as const;
      session.outline.setSteps.push({ first, earlier: steps.slice(0, at), syntax: step, relation });
      branches = [session.budget.stacked(relation, span)];
    }
  }
  return closed();
}

function isBare({ ctes, orderBy, distributeBy, sortBy, windows, limit, offset }: Query): boolean {
  return ctes.length === 0 && !(orderBy ?? distributeBy ?? sortBy ?? windows ?? limit ?? offset);
}

function resolveBody(
  session: Session,
  body: QueryBody,
  arrangement: Arrangement,
  outer: Scope | undefined,
): Relation {
  if (body.kind === 'select') return resolveSelect(session, body, arrangement, outer);
  if (body.kind === 'query' && isBare(body))
    return resolveBody(session, body.body, arrangement, outer);
  const relation =
    body.kind === 'query'
      ? resolveQuery(session, body, outer)
      : resolveSets(session, body.first, body.steps, outer);
  const scope = scopeOf(session, 'ORDER BY', rowsOf(relation).columns, outer);
  return placed(session, relation, resolveSteps([], arrangement, outputOf(relation), scope));
}

export function resolveQuery(session: Session, query: Query, outer: Scope | undefined): Relation {
  const { budget, cteScopes } = session;
  for (const cte of query.ctes) cteScopes.set(cte, outer);
  const body = budget.within(query.span, () => resolveBody(session, query.body, query, outer));
  return budget.stacked(limited(session, body, query), query.span);
}
