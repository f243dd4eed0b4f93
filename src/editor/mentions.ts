// Where the rest of a SELECT uses what a derived table now gives, and the edits that point it there.
import { identifier } from '../codegen/sql-text.js';
import type { Attribute, TypedExpr } from '../query/relation.js';
import { ownName } from '../query/sql/own-name.js';
import { folded } from '../query/resolve/columns.js';
import {
  namedColumn,
  type WrittenExpr,
  type WrittenSelect,
  type WrittenStar,
} from '../query/resolve/outline.js';
import type { Span } from '../query/span.js';
import { positionOf } from '../query/sql/positions.js';
import type { Expression } from '../query/sql/syntax.js';
import { outputOf } from '../query/walk.js';
import { Refusal } from '../rewrites/rewriter.js';
import { sparkName } from './column-names.js';
import type { DerivedTable } from './derived-table.js';
import { insertion, isWithin, sameSpan, type Edit } from './edits.js';
import { FROZEN_COLUMNS, listEdit, starColumns, starsOf } from './stars.js';
import type { WrittenQuery } from './written-query.js';

interface Mention {
  readonly span: Span;
  readonly syntax: Expression;
  readonly column: Attribute;
  /** It is the name of a column, and not a call or another expression. */
  readonly isName: boolean;
}

/** The table's column that holds this value, if it has one. */
export type ColumnFor = (value: TypedExpr) => Attribute | undefined;

/** The clauses that come after grouping, and so stay outside a table made of those before. */
export function lateClauses({ syntax, arrangement }: WrittenSelect): Span[] {
  const { orderBy, distributeBy, sortBy, windows = [] } = arrangement;
  const specs = [...syntax.windows, ...windows].flatMap(({ spec }) => [
    ...spec.partitionBy,
    ...spec.orderBy.map(({ value }) => value),
  ]);
  const parts = [
    ...syntax.hints,
    ...syntax.items,
    ...specs,
    syntax.qualify,
    orderBy,
    distributeBy,
    sortBy,
  ];
  return parts.flatMap((part) => part?.span ?? []);
}

export function exprsIn(
  query: WrittenQuery,
  select: WrittenSelect,
  clauses: readonly Span[],
): WrittenExpr[] {
  const own = query.outline.exprs.slice(select.exprs.from, select.exprs.to);
  // A name can be tried in one scope before it is read in another, so the last reading counts.
  const last = new Map(own.map((expr) => [expr.syntax, expr]));
  return [...last.values()].filter(({ syntax }) =>
    clauses.some((clause) => isWithin(syntax.span, clause)),
  );
}

function mentionOf(expr: WrittenExpr, columnFor: ColumnFor): Mention | undefined {
  const { syntax, value } = expr;
  const root = namedColumn(expr);
  const whole = value.kind === 'literal' ? undefined : columnFor(value);
  if (whole) return { span: syntax.span, syntax, column: whole, isName: root?.span === value.span };
  const column = root && columnFor(root);
  return column ? { span: root.span!, syntax, column, isName: true } : undefined;
}

export class Mentions {
  private readonly found: Mention[] = [];
  private readonly stars: { star: WrittenStar; columns: readonly Attribute[] }[];

  constructor(
    private readonly query: WrittenQuery,
    private readonly select: WrittenSelect,
    clauses: readonly Span[],
    private readonly columnFor: ColumnFor,
  ) {
    const outermostFirst = exprsIn(query, select, clauses)
      .flatMap((expr) => mentionOf(expr, columnFor) ?? [])
      .sort((a, b) => a.span.start - b.span.start || b.span.end - a.span.end);
    for (const mention of outermostFirst)
      if (mention.span.start >= (this.found.at(-1)?.span.end ?? 0)) this.found.push(mention);
    this.stars = starsOf(query, select)
      .filter(({ syntax: { span } }) => clauses.some((clause) => isWithin(span, clause)))
      .filter(({ syntax }) => !this.found.some(({ span }) => isWithin(syntax.span, span)))
      .filter(({ columns }) => columns.some(({ value }) => columnFor(value)))
      .map((star) => ({ star, columns: starColumns(star) }));
  }

  /** The table's columns that are used. */
  get columns(): Attribute[] {
    const listed = this.stars.flatMap(({ columns }) =>
      columns.flatMap((column) => this.columnFor(column) ?? []),
    );
    return [...this.found.map(({ column }) => column), ...listed];
  }

  get caveats(): string[] {
    return this.stars.length > 0 ? [FROZEN_COLUMNS] : [];
  }

  /** The computed columns that are whole items of the select list, with their aliases. */
  get aliased(): { column: Attribute; alias: string }[] {
    return this.select.syntax.items.flatMap((item) => {
      const own =
        item.kind === 'alias' &&
        this.found.find(({ span, isName }) => !isName && sameSpan(span, item.value.span));
      return own ? { column: own.column, alias: item.names[0]!.text } : [];
    });
  }

  /** Within expressions only, so without the aliases that keep the result's names. */
  valueEdits(table: DerivedTable): Edit[] {
    const stars = this.stars.map(({ star, columns }) =>
      listEdit(
        this.query,
        star,
        columns.map((column) => this.listed(table, star, column)),
      ),
    );
    return [...this.found.flatMap((mention) => this.editOf(table, mention) ?? []), ...stars];
  }

  edits(table: DerivedTable): Edit[] {
    let edits = this.valueEdits(table);
    for (const item of this.select.syntax.items) {
      const own = this.found.filter(({ span }) => isWithin(span, item.span));
      if (item.kind === 'alias') {
        const name = identifier(item.names[0]!.text);
        const isWhole =
          own.length === 1 && !own[0]!.isName && sameSpan(own[0]!.span, item.value.span);
        if (isWhole && identifier(table.nameOf(own[0]!.column)) === name)
          edits = [
            ...edits.filter((edit) => !isWithin(edit, item.span)),
            this.query.replacing(item.span, name),
          ];
      } else if (own.some((mention) => !this.keepsName(table, mention)))
        edits.push(...this.keptName(item));
    }
    return edits;
  }

  private keepsName(table: DerivedTable, { syntax, span, column, isName }: Mention): boolean {
    const last = syntax.kind === 'name' && syntax.parts.find((part) => part.span.end === span.end);
    return (
      isName &&
      Boolean(last) &&
      folded((last as { text: string }).text) === folded(table.nameOf(column))
    );
  }

  private editOf(table: DerivedTable, mention: Mention): Edit | undefined {
    const { span, syntax, column } = mention;
    if (syntax.kind !== 'name' || !this.keepsName(table, mention))
      return this.query.replacing(span, identifier(table.nameOf(column)));
    const parts = syntax.parts.filter((part) => isWithin(part.span, span));
    const qualifier = parts.slice(0, -1);
    if (
      qualifier.length === 0 ||
      (qualifier.length === 1 && folded(qualifier[0]!.text) === folded(table.alias))
    )
      return undefined;
    return this.query.replacing(
      { start: span.start, end: qualifier.at(-1)!.span.end },
      identifier(table.alias),
    );
  }

  private listed(table: DerivedTable, star: WrittenStar, column: Attribute): string {
    const own = this.columnFor(column);
    if (!own) return this.query.expectName(star.sight, column);
    if (table.nameOf(own) === column.name) return table.qualified(own);
    if (this.select.syntax.items.includes(star.syntax))
      return `${table.qualified(own)} AS ${identifier(column.name)}`;
    throw new Refusal(
      'A * among the arguments of a function lists two columns of one name. Name them instead.',
    );
  }

  /** An alias for an item whose name would change with its text. */
  private keptName(item: Expression): Edit[] {
    const { query, select } = this;
    const exprs = exprsIn(query, select, [item.span]);
    const columnName = (name: Expression): string | null =>
      exprs.find(({ syntax }) => syntax === name)?.value.kind === 'attribute'
        ? ownName(name)!
        : null;
    const name = ownName(item) ?? sparkName(item, columnName);
    if (name !== null) return [insertion(this.itemEnd(item), ` AS ${identifier(name)}`)];
    const own = select.items.find(({ as }) => as.span === item.span)?.as;
    if (!outputOf(query.resolved.root).some((column) => column.name === own?.name)) return [];
    const { line, column } = positionOf(query.source.text, item.span);
    throw new Refusal(
      `Spark names a column of the result after an expression that this remedy changes, at ${line}:${column}. Give that column an alias.`,
    );
  }

  /** An item's span leaves out the parentheses around it. */
  private itemEnd({ span }: Expression): number {
    const { source } = this.query;
    let end = span.end;
    while (source.text[source.nextToken(end)] === ')') end = source.nextToken(end) + 1;
    return end;
  }
}
