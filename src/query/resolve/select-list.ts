// The items of a select list, each of which may use the aliases before it.
import { isPassed, newAttribute, passed, projected } from '../build.js';
import { describeExpr } from '../describe.js';
import type { Attribute, Named, Relation, TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import { ownName } from '../sql/own-name.js';
import type { Expression } from '../sql/syntax.js';
import { outputOf, referencesOf, substituted } from '../walk.js';
import { isGenerator } from './calls.js';
import { Columns } from './columns.js';
import { resolveGeneration, type Generation } from './generators.js';
import { expandStar } from './names.js';
import type { Scope, Session } from './scope.js';

export interface Item extends Named {
  readonly span: Span;
}

function columnName(expression: Expression, value: TypedExpr): string {
  let [inner, source] = [expression, value];
  while (inner.kind === 'cast') inner = inner.value;
  while (source.kind === 'cast') source = source.args[0];
  return ownName(source.kind === 'attribute' ? inner : expression) ?? describeExpr(value);
}

export class SelectList {
  readonly items: Item[] = [];
  readonly generations: Generation[] = [];
  /** Every item, as the clauses after the list name them. */
  readonly output = new Columns();
  private readonly aliases = new Columns();
  /** What each computed item is without its aliases, by id. Filled in when first needed. */
  private readonly definitions = new Map<number, TypedExpr>();
  private readonly computed = new Map<number, Item>();
  private readonly passedIds = new Set<number>();

  constructor(private readonly session: Session) {}

  resolve(expressions: readonly Expression[], base: Scope): void {
    const scope = { ...base, layers: [base.input, this.aliases] };
    const inputIds = new Set(base.input.list.map(({ attribute }) => attribute.id));
    const isColumn = (value: TypedExpr): boolean =>
      value.kind === 'attribute' && inputIds.has(value.id);
    for (const item of expressions) {
      const { span } = item;
      const [expression, names] = item.kind === 'alias' ? [item.value, item.names] : [item, []];
      if (item.kind === 'star') {
        if (base.input.list.length === 0 && item.qualifier.length === 0)
          throw new QueryError('"*" needs a FROM clause.', span);
        for (const { name, value, qualifier } of expandStar(item, scope))
          this.add(name, value, span, isColumn(value), qualifier);
      } else if (expression.kind === 'call' && (isGenerator(expression) || names.length > 1)) {
        const generation = resolveGeneration(expression, names, scope, false);
        this.generations.push(generation);
        for (const column of generation.columns)
          this.aliases.add({ attribute: this.add(column.name, column, span, true), qualifier: [] });
      } else {
        if (names.length > 1)
          throw new QueryError(
            'Only a function that makes rows, such as posexplode(), takes several names.',
            span,
          );
        const value = this.session.expression(expression, scope);
        const attribute = this.add(
          columnName(item, value),
          value,
          span,
          item.kind === 'name' && isColumn(value),
        );
        if (names.length > 0) this.aliases.add({ attribute, qualifier: [] });
      }
    }
  }

  private add(
    name: string,
    value: TypedExpr,
    span: Span,
    isColumn: boolean,
    qualifier: readonly string[] = [],
  ): Attribute {
    const column = isColumn && value.kind === 'attribute' ? value : undefined;
    const as =
      column && !this.passedIds.has(column.id)
        ? column
        : { ...newAttribute(name, value.type), span };
    const item = { as, value, span };
    if (as === column) this.passedIds.add(as.id);
    else this.computed.set(as.id, item);
    this.items.push(item);
    this.output.add({ attribute: as, qualifier, repeats: column?.id });
    return as;
  }

  /** With each alias exchanged for what it stands for, as an operator below the list needs it. */
  readonly inlined = (expr: TypedExpr): TypedExpr => {
    const used = referencesOf(expr).flatMap(({ id }) => this.computed.get(id) ?? []);
    if (used.length === 0) return expr;
    const { budget } = this.session;
    for (const { as, value, span } of used)
      if (!this.definitions.has(as.id))
        this.definitions.set(
          as.id,
          budget.within(span, () => this.inlined(value)),
        );
    return budget.grown(substituted(expr, this.definitions), [expr], expr.span ?? used[0]!.span);
  };

  /** The item that `GROUP BY 2` or `ORDER BY 2` means, if the expression is such a number. */
  atOrdinal(expression: Expression): Attribute | undefined {
    return ordinalIn(
      this.items.map(({ as }) => as),
      expression,
    );
  }
}

export function ordinalIn(
  columns: readonly Attribute[],
  expression: Expression,
): Attribute | undefined {
  if (expression.kind !== 'literal' || expression.type.kind !== 'int') return undefined;
  const column = columns[Number(expression.text) - 1];
  if (column) return { ...column, span: expression.span };
  throw new QueryError(
    `There is no column ${expression.text} in the select list, which has ${columns.length}.`,
    expression.span,
  );
}

/** One project, and one more below it for each round of aliases that later columns use. */
export function projectedInRounds(
  session: Session,
  input: Relation,
  columns: readonly Named[],
  span: Span,
): Relation {
  const roundOf = new Map<number, number>();
  const used = new Set<number>();
  for (const column of columns.filter((it) => !isPassed(it))) {
    const aliases = referencesOf(column.value).filter(({ id }) => roundOf.has(id));
    for (const { id } of aliases) used.add(id);
    roundOf.set(
      column.as.id,
      aliases.reduce((round, { id }) => Math.max(round, roundOf.get(id)! + 1), 0),
    );
  }
  const early = columns.filter(({ as }) => used.has(as.id));
  let child = input;
  for (let round = 0; ; round++) {
    const added = early.filter(({ as }) => roundOf.get(as.id) === round);
    if (added.length === 0) break;
    session.budget.spend('expressions', span, outputOf(child).length);
    child = session.budget.stacked(
      projected(child, [...outputOf(child).map(passed), ...added]),
      span,
    );
  }
  return projected(
    child,
    columns.map(({ as, value }) => (used.has(as.id) ? passed(as) : { as, value })),
  );
}
