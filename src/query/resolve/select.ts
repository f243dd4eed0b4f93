// One SELECT. Its clauses are resolved first, and then its operators are stacked:
// filter, aggregate, HAVING, generate, window, project, QUALIFY, DISTINCT, repartition and sort.
import { isPassed, passed, projected } from '../build.js';
import type { Attribute, Named, Relation, TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import type { Arrangement, Clause, Expression, Select } from '../sql/syntax.js';
import { outputIds, outputOf, referencesOf } from '../walk.js';
import { Aggregates } from './aggregates.js';
import { placed, resolveSteps, type Step } from './arrangement.js';
import { Fingerprints } from './fingerprints.js';
import { resolveInput } from './from.js';
import { Grouping, withoutSets } from './grouping.js';
import { resolveKeys, type GroupingKeys } from './grouping-keys.js';
import { havingScope } from './having.js';
import { withJoinHint } from './join-hints.js';
import type { WrittenFrom } from './outline.js';
import { scopeOf, type Scope, type Session } from './scope.js';
import { projectedInRounds, SelectList } from './select-list.js';
import { timeWindowOf, withTimeWindow } from './time-window.js';
import { resolveCondition } from './typing.js';
import { Windows } from './windows.js';

type Condition = Clause<TypedExpr> | undefined;

function conditionOf(
  clause: Clause<Expression> | undefined,
  name: string,
  scope: Scope,
): Condition {
  return (
    clause && {
      content: resolveCondition(clause.content, { ...scope, clause: name }),
      span: clause.span,
    }
  );
}

function filteredBy(child: Relation, condition: Condition): Relation {
  return condition
    ? { kind: 'filter', child, condition: condition.content, span: condition.span }
    : child;
}

export function distinctOf(child: Relation, span: Span): Relation {
  return { kind: 'aggregate', child, keys: outputOf(child).map(passed), aggregates: [], span };
}

function narrowed(relation: Relation, output: readonly Attribute[]): Relation {
  return outputOf(relation).length > output.length
    ? projected(relation, output.map(passed))
    : relation;
}

class SelectResolver {
  private readonly fingerprints = new Fingerprints();
  private readonly aggregates = new Aggregates(this.fingerprints);
  private readonly windows: Windows;
  private readonly list: SelectList;
  private readonly from: WrittenFrom = { sources: [], joins: [] };

  constructor(
    private readonly session: Session,
    private readonly select: Select,
    private readonly arrangement: Arrangement,
  ) {
    this.windows = new Windows(
      session,
      [...select.windows, ...(arrangement.windows ?? [])],
      this.fingerprints,
    );
    this.list = new SelectList(session);
  }

  resolve(outer: Scope | undefined): Relation {
    const { session, select, list, aggregates, windows, fingerprints } = this;
    const firstExpr = session.outline.exprs.length;
    const { input, base } = this.input(outer);
    const scope: Scope = { ...base, aggregates: aggregates.collect, windows: windows.collect };
    list.resolve(select.items, scope);

    const keys = this.keys(base);
    const having = conditionOf(
      select.having,
      'HAVING',
      havingScope(scope, list, keys, fingerprints),
    );
    // In Spark's QUALIFY, an alias hides a column only where the select list has a window.
    const layers =
      windows.resultIds.size > 0 ? [list.output, base.input] : [base.input, list.output];
    const qualify = conditionOf(select.qualify, 'QUALIFY', { ...scope, layers });
    const isGrouped = Boolean(select.groupBy ?? having ?? aggregates.calls[0]);
    if (aggregates.groupingCall && !isGrouped) throw withoutSets(aggregates.groupingCall);
    const steps = resolveSteps(
      select.hints,
      this.arrangement,
      list.items.map(({ as }) => as),
      {
        ...scope,
        layers: [list.output, base.input],
        aggregates: isGrouped ? scope.aggregates : undefined,
        windows: undefined,
      },
    );

    const span = select.groupBy?.span ?? aggregates.calls[0]?.span ?? select.span;
    const grouping = isGrouped
      ? new Grouping(session, input, keys, aggregates, fingerprints, span)
      : undefined;
    const lifted = grouping?.lifted ?? ((expr: TypedExpr): TypedExpr => expr);
    const below = (expr: TypedExpr): TypedExpr => lifted(list.inlined(expr));
    const items = list.items.map((item): Named => {
      const value = grouping ? below(item.value) : item.value;
      return isPassed(item) && value.kind === 'attribute' ? passed(value) : { as: item.as, value };
    });
    // With equal parts named by their items, a sort needs no column that DISTINCT has dropped.
    const byValue = new Map(
      (grouping || select.distinct ? items.toReversed() : []).map(({ as, value }) => [
        fingerprints.of(value),
        as,
      ]),
    );
    const above = (expr: TypedExpr): TypedExpr => fingerprints.replaced(lifted(expr), byValue);
    const filter = having && {
      ...having,
      content: this.beforeWindows(below(having.content), having.span),
    };
    const ranking = qualify && { ...qualify, content: lifted(qualify.content) };
    const order = steps.map((step) => ({
      ...step,
      keys: step.keys.map((key) => ({ ...key, value: above(key.value) })),
    }));
    windows.rewrite(below);
    for (const { args } of list.generations) args.forEach(below);

    const aggregate = grouping?.relation();
    const grouped = filteredBy(aggregate ?? input, filter);
    const relation = this.finished(
      this.generatedAndWindowed(grouped, below),
      items,
      ranking,
      order,
    );
    session.outline.selects.push({
      ...this.from,
      syntax: select,
      arrangement: this.arrangement,
      sight: base,
      input,
      grouped,
      aggregate,
      items: list.items,
      hasGenerator: list.generations.length > 0,
      exprs: { from: firstExpr, to: session.outline.exprs.length },
      relation,
    });
    return relation;
  }

  private input(outer: Scope | undefined): { input: Relation; base: Scope } {
    const { session, select } = this;
    const from = resolveInput(session, select, outer, this.from);
    const base = scopeOf(session, 'SELECT', from.columns, outer);
    const input = filteredBy(from.relation, conditionOf(select.where, 'WHERE', base));
    const call = timeWindowOf(select.groupBy);
    if (!call) return { input, base };
    const { relation, column } = withTimeWindow(input, call, base);
    base.input.add({ attribute: column, qualifier: [] });
    return { input: relation, base: { ...base, timeWindow: column } };
  }

  private isLate(id: number): boolean {
    return (
      this.windows.resultIds.has(id) ||
      this.list.generations.some(({ columns }) => columns.some((column) => column.id === id))
    );
  }

  private keys(base: Scope): GroupingKeys {
    const { groupBy } = this.select;
    const results = new Set(this.aggregates.calls.map(({ as }) => as.id));
    return groupBy
      ? resolveKeys(
          groupBy,
          this.list,
          base,
          this.fingerprints,
          (id) => results.has(id) || this.isLate(id),
        )
      : { keys: [] };
  }

  private beforeWindows(condition: TypedExpr, span: Span): TypedExpr {
    if (!referencesOf(condition).some(({ id }) => this.isLate(id))) return condition;
    throw new QueryError(
      'HAVING cannot use the result of a window or a generator. Filter in an enclosing query.',
      span,
    );
  }

  /** A generator goes below the windows, unless it uses one. */
  private generatedAndWindowed(input: Relation, below: (expr: TypedExpr) => TypedExpr): Relation {
    const {
      session,
      select: { span },
      windows,
      list: { generations },
    } = this;
    const late = generations.findIndex(({ args }) =>
      args.flatMap((arg) => referencesOf(below(arg))).some(({ id }) => windows.resultIds.has(id)),
    );
    const split = late < 0 ? generations.length : late;
    const generated = (child: Relation, some: typeof generations): Relation =>
      some.reduce((rows, { attach }) => session.budget.stacked(attach(rows, below), span), child);
    return generated(
      windows.attach(generated(input, generations.slice(0, split)), span),
      generations.slice(split),
    );
  }

  /** Columns that only QUALIFY or a sort needs are carried along, and dropped at the end. */
  private finished(
    rows: Relation,
    items: readonly Named[],
    qualify: Condition,
    steps: readonly Step[],
  ): Relation {
    const {
      session,
      select: { distinct, hints, span },
    } = this;
    const output = items.map(({ as }) => as);
    const listed = new Set(output.map(({ id }) => id));
    const missing = (exprs: TypedExpr[]): Attribute[] =>
      exprs.flatMap(referencesOf).filter(({ id }) => !listed.has(id) && outputIds(rows).has(id));
    const forSteps = missing(steps.flatMap(({ keys }) => keys.map(({ value }) => value)));
    if (distinct && forSteps[0])
      throw new QueryError(
        `After SELECT DISTINCT, only the selected columns can be used, and "${forSteps[0].name}" is not one.`,
        forSteps[0].span,
      );
    const extras = new Map(
      [...missing(qualify ? [qualify.content] : []), ...forSteps].map((column) => [
        column.id,
        passed(column),
      ]),
    );
    const selected = filteredBy(
      projectedInRounds(session, rows, [...items, ...extras.values()], span),
      qualify,
    );
    const unique = distinct ? distinctOf(narrowed(selected, output), distinct) : selected;
    return narrowed(placed(session, withJoinHint(unique, hints, null), steps), output);
  }
}

export function resolveSelect(
  session: Session,
  select: Select,
  arrangement: Arrangement,
  outer: Scope | undefined,
): Relation {
  session.budget.spend('SELECTs', select.span);
  return new SelectResolver(session, select, arrangement).resolve(outer);
}
