// The leaves of a FROM clause: tables, CTEs, views, VALUES and range().
import { counted } from '../../words.js';
import { literalOf, newAttribute } from '../build.js';
import { castTo } from '../builtins/cast.js';
import type { Relation } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import { DOUBLE, LONG } from '../sql-type.js';
import { ownName } from '../sql/own-name.js';
import type { Call, Definition, Expression, Query, Sample, TableName } from '../sql/syntax.js';
import { outputOf } from '../walk.js';

import { aliased, folded, rowsOf, type Rows } from './columns.js';
import { located, scopeOf, wording, type Scope, type Session } from './scope.js';
import { applied, commonType, resolveCount, resolveInteger } from './typing.js';

/** What a SELECT without FROM reads. */
export function oneRow(): Rows {
  return { relation: { kind: 'values', rows: [[]], output: [] }, columns: [] };
}

/** The part of a recursive CTE before UNION, which gives its columns. */
function anchorOf(session: Session, definition: Definition): Query | undefined {
  const { query } = definition;
  if (!definition.mayRecurse || query.body.kind !== 'set') return undefined;
  const isInside = ({ span }: TableName): boolean =>
    span.start >= query.span.start && span.end <= query.span.end;
  const recurses = [...session.bindings].some(
    ([table, bound]) => bound === definition && isInside(table),
  );
  return recurses
    ? { kind: 'query', ctes: query.ctes, body: query.body.first, span: query.span }
    : undefined;
}

function resolveDefinition(session: Session, definition: Definition, { span }: TableName): Rows {
  const { name, query } = definition;
  if (session.open.has(definition))
    throw new QueryError(
      `"${name.text}" is defined in terms of itself. Give one of the two another name.`,
      span,
    );
  const anchor = anchorOf(session, definition);
  session.open.add(definition);
  try {
    const plan = session.query(anchor ?? query, session.cteScopes.get(definition));
    if (!anchor) return aliased(rowsOf(plan), definition);
    const output = outputOf(plan).map((column) => newAttribute(column.name, column.type));
    const reason = `The rows of the recursive CTE "${name.text}" are not computed. Write them to a table, and read that.`;
    return aliased(
      rowsOf({ kind: 'opaque', children: [plan], output, reason, span: name.span }),
      definition,
    );
  } finally {
    session.open.delete(definition);
  }
}

export function resolveTable(session: Session, name: TableName): Rows {
  const { parts, variation, span } = name;
  const bound = session.bindings.get(name)!;
  if ('query' in bound) {
    const { relation, columns } = resolveDefinition(session, bound, name);
    const qualifier = parts.map(({ text }) => folded(text));
    return { relation, columns: columns.map((column) => ({ ...column, qualifier })) };
  }
  const table = located(span, () => session.findTable(bound));
  session.budget.spend('expressions', span, table.fields.length);
  const output = table.fields.map((field) => newAttribute(field.name, field.type));
  const qualifier = bound.name.map(folded);
  if (!variation) return rowsOf({ kind: 'scan', table, output, span }, qualifier);
  const reason = `Only a table's present rows are read, and not those of "${wording(session, variation)}". Remove that to analyse the present rows.`;
  return rowsOf({ kind: 'opaque', children: [], output, reason, span: variation }, qualifier);
}

export function resolveValues(
  session: Session,
  written: readonly Expression[],
  outer: Scope | undefined,
  span: Span,
): Rows {
  const scope = scopeOf(session, 'VALUES', [], outer);
  const cells = written.map((row) => (row.kind === 'row' ? row.items : [row]));
  const width = cells[0]!.length;
  const uneven = written[cells.findIndex(({ length }) => length !== width)];
  if (uneven)
    throw new QueryError(
      `This row must have ${counted(width, 'value')}, as the first has.`,
      uneven.span,
    );
  const values = cells.map((row) =>
    row.map((cell) => session.expression(cell.kind === 'alias' ? cell.value : cell, scope)),
  );
  const output = cells[0]!.map((cell, at) => {
    const type = commonType(
      session,
      values.map((row) => row[at]!.type),
      `Column ${at + 1} of VALUES`,
      span,
    );
    return newAttribute((cell.kind === 'alias' && ownName(cell)) || `col${at + 1}`, type);
  });
  const rows = values.map((row) =>
    row.map((value, at) => castTo(value, output[at]!.type, session.dialect)),
  );
  return rowsOf({ kind: 'values', rows, output, span });
}

export function resolveRange(session: Session, { args, span }: Call): Rows {
  const numbers = args.slice(0, 3).map((arg) => resolveInteger(session, arg, 'range()'));
  const [start, end, step = 1n] = numbers.length === 1 ? [0n, ...numbers] : numbers;
  if (start === undefined || end === undefined || step === 0n || args.length > 4)
    throw new QueryError(
      'range() takes an end; or a start and an end, then a step other than 0, then a number of partitions.',
      span,
    );
  const slices = args[3] ? resolveCount(session, args[3], 'range()', 1) : null;
  return rowsOf({
    kind: 'range',
    start,
    end,
    step,
    slices,
    output: [newAttribute('id', LONG)],
    span,
  });
}

/** A share of the rows is drawn at random, so what follows it is an estimate. */
export function sampled(session: Session, child: Relation, sample: Sample): Relation {
  const { span } = sample;
  if ('rows' in sample)
    return {
      kind: 'limit',
      child,
      count: resolveCount(session, sample.rows, 'TABLESAMPLE'),
      offset: 0,
      span,
    };
  if (!(sample.fraction <= 1))
    throw new QueryError('A sample is at most 100 percent of the rows.', span);
  const draw = applied(session, 'rand', [], span);
  return {
    kind: 'filter',
    child,
    condition: applied(session, '<', [draw, literalOf(sample.fraction, DOUBLE)], span),
    span,
  };
}
