// PIVOT and UNPIVOT, as Catalyst's ResolvePivot and ResolveUnpivot spell them out.
import { counted } from '../../words.js';
import { allOf, literalOf, named, newAttribute, passed, projected } from '../build.js';
import { castTo } from '../builtins/cast.js';
import { isNumeric } from '../builtins/type-classes.js';
import type { AggregateCall, Attribute, Relation, TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import { STRING } from '../sql-type.js';
import type { Expression, Pivot, Unpivot } from '../sql/syntax.js';
import { referencesOf, substituted } from '../walk.js';
import { Aggregates } from './aggregates.js';
import { ownName } from '../sql/own-name.js';
import { rowsOf, visible, type Rows } from './columns.js';
import { Fingerprints } from './fingerprints.js';
import { resolveName } from './names.js';
import { scopeOf, wording, type Session } from './scope.js';
import { applied, commonType } from './typing.js';

const bare = (item: Expression): Expression => (item.kind === 'alias' ? item.value : item);

function cellsOf(item: Expression, count: number): readonly Expression[] {
  const value = bare(item);
  const cells = value.kind === 'row' ? value.items : [value];
  if (cells.length === count) return cells;
  throw new QueryError(
    `This must have ${counted(count, 'part')}, as the columns before IN have.`,
    item.span,
  );
}

function unused({ columns }: Rows, used: readonly TypedExpr[]): Attribute[] {
  const ids = new Set(used.flatMap(referencesOf).map(({ id }) => id));
  return visible(columns)
    .map(({ attribute }) => attribute)
    .filter(({ id }) => !ids.has(id));
}

export function resolvePivot(session: Session, input: Rows, pivot: Pivot): Rows {
  const { span } = pivot;
  const aggregates = new Aggregates(new Fingerprints());
  const scope = scopeOf(session, 'PIVOT', input.columns);
  const measures = pivot.aggregates.map((item) =>
    session.expression(bare(item), { ...scope, aggregates: aggregates.collect }),
  );
  const { calls } = aggregates;
  const isResult = ({ id }: Attribute): boolean => calls.some(({ as }) => as.id === id);
  const stray = measures.find(
    (it) =>
      aggregates.groupingCall || referencesOf(it).length === 0 || !referencesOf(it).every(isResult),
  );
  if (stray)
    throw new QueryError('PIVOT needs a built-in aggregate here, such as sum(amount).', stray.span);
  const columns = pivot.columns.map((name) => resolveName([name], scope) as Attribute);
  const keys = unused(input, [
    ...columns,
    ...calls.flatMap(({ args, filter }) => (filter ? [...args, filter] : args)),
  ]).map(passed);
  session.budget.spend('expressions', span, pivot.values.length * (calls.length + measures.length));

  // With results of a fixed width, Spark aggregates by the pivot column too, and then spreads that out.
  const hasTwoSteps = measures.every(({ type }) => isNumeric(type) || type.kind === 'boolean');
  const partial = measures.map((measure) => named('measure', measure));
  const byValue: Relation = {
    kind: 'aggregate',
    child: input.relation,
    keys: [...keys, ...columns.map(passed)],
    aggregates: calls,
    span,
  };
  const child = hasTwoSteps
    ? projected(byValue, [...keys, ...columns.map(passed), ...partial])
    : input.relation;
  const spread: AggregateCall[] = [];
  const picked = (
    call: Omit<AggregateCall, 'as'>,
    { name, type }: Attribute,
    test: TypedExpr,
  ): Attribute => {
    spread.push({
      ...call,
      as: newAttribute(name, type),
      filter: call.filter ? allOf([call.filter, test]) : test,
    });
    return spread.at(-1)!.as;
  };
  const results = pivot.values.flatMap((item) => {
    const cells = cellsOf(item, columns.length).map((cell) =>
      session.expression(cell, scopeOf(session, 'PIVOT', [])),
    );
    const test = allOf(
      cells.map((cell, at) =>
        applied(
          session,
          '<=>',
          [columns[at]!, castTo(cell, columns[at]!.type, session.dialect)],
          item.span,
        ),
      ),
    );
    const texts = cells.map((cell) =>
      cell.kind === 'literal' ? (cell.text ?? 'null') : wording(session, item.span),
    );
    const label =
      item.kind === 'alias'
        ? ownName(item)!
        : texts.length > 1
          ? `{${texts.join(', ')}}`
          : texts[0]!;
    const copies = new Map(
      hasTwoSteps ? [] : calls.map((call) => [call.as.id, picked(call, call.as, test)]),
    );
    return pivot.aggregates.map((measure, at) => {
      const name =
        measures.length === 1
          ? label
          : `${label}_${ownName(measure) ?? wording(session, measure.span)}`;
      const { as, value } = partial[at]!;
      return named(
        name,
        hasTwoSteps
          ? picked({ fn: 'max', args: [as], span }, as, test)
          : substituted(value, copies),
      );
    });
  });
  return rowsOf(
    projected({ kind: 'aggregate', child, keys, aggregates: spread, span }, [...keys, ...results]),
  );
}

export function resolveUnpivot(session: Session, input: Rows, unpivot: Unpivot): Rows {
  const { valueNames, labelName, keepsNulls, span } = unpivot;
  const scope = scopeOf(session, 'UNPIVOT', input.columns);
  const groups = unpivot.groups.map((item) => {
    const cells = cellsOf(item, valueNames.length);
    const computed = cells.find(({ kind }) => kind !== 'name');
    if (computed) throw new QueryError('UNPIVOT takes only the names of columns.', computed.span);
    const label = item.kind === 'alias' ? ownName(item)! : cells.map(ownName).join('_');
    return {
      label: literalOf(label, STRING),
      cells: cells.map((cell) => session.expression(cell, scope)),
    };
  });
  const kept = unused(
    input,
    groups.flatMap(({ cells }) => cells),
  );
  session.budget.spend('expressions', span, groups.length * kept.length);
  const values = valueNames.map(({ text }, at) =>
    newAttribute(
      text,
      commonType(
        session,
        groups.map(({ cells }) => cells[at]!.type),
        `"${text}"`,
        span,
      ),
    ),
  );
  const projections = groups.map(({ label, cells }) => [
    ...kept,
    label,
    ...cells.map((cell, at) => castTo(cell, values[at]!.type, session.dialect)),
  ]);
  const output = [...kept, newAttribute(labelName.text, STRING), ...values];
  const child: Relation = { kind: 'expand', child: input.relation, projections, output, span };
  if (keepsNulls) return rowsOf(child);
  const tests = values.map((value) => applied(session, 'isnotnull', [value], span));
  return rowsOf({
    kind: 'filter',
    child,
    condition: tests.length > 1 ? applied(session, 'or', tests, span) : tests[0]!,
    span,
  });
}
