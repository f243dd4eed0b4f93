// A rewrite with steps of its own becomes a derived table. The user's clauses stay where they are,
// as its first CTEs, and the rest of the SELECT reads its columns.
//
//   SELECT id, sum(x) OVER (…) AS total      SELECT id, total
//   FROM events e                            FROM (
//                                              WITH input AS (
//                                                SELECT e.id, e.x
//                                            FROM events e
//                                              ), … SELECT …
//                                            ) e
import { commaLines, indent, packWords } from '../codegen/layout.js';
import { printQuery, type Input } from '../codegen/spark/print-query.js';
import { identifier, isBareName } from '../codegen/sql-text.js';
import { unusedName } from '../query/names.js';
import type { Attribute, Relation } from '../query/relation.js';
import { folded, type Column } from '../query/resolve/columns.js';
import type { WrittenSelect } from '../query/resolve/outline.js';
import { outerReferences, outputOf } from '../query/walk.js';
import { Refusal, type Rewrite } from '../rewrites/rewriter.js';
import type { Edit } from './edits.js';
import { WIDTH } from './source-text.js';
import type { WrittenQuery } from './written-query.js';

/** One of the rewrite's inputs, as the user's clauses give it. */
export interface Part {
  readonly rows: Relation;
  readonly name: string;
  /** The hints that name its tables. */
  readonly hints: readonly string[];
  /** How each of its columns is written within those clauses. */
  valueOf(column: Attribute): string;
}

const NESTING = 2;

function keeping(rewrite: Rewrite, used: readonly Attribute[]): Rewrite {
  const { rows, labels } = rewrite;
  if (rows.kind !== 'project') return rewrite;
  const columns = rows.columns.filter(({ as }) => used.some(({ id }) => id === as.id));
  if (columns.length === 0) return rewrite;
  const [kept, label] = [{ ...rows, columns }, labels.get(rows)];
  return { ...rewrite, rows: kept, labels: label ? new Map([...labels, [kept, label]]) : labels };
}

export class DerivedTable {
  readonly alias: string;
  private readonly names = new Map<number, string>();
  private readonly used = new Set<string>();
  /** The ids of the columns that have the names which the FROM clause gives them. */
  private readonly kept = new Set<number>();

  /** `alias` is the user's, if the table stands for one source, so that its mentions can stay. */
  constructor(
    private readonly query: WrittenQuery,
    private readonly select: WrittenSelect,
    alias: { readonly own: string } | { readonly wanted: string },
  ) {
    if (outerReferences(select.input).length > 0 || !select.syntax.from?.keyword)
      throw new Refusal(
        'This remedy needs steps of its own, which cannot stand in a correlated subquery. Write the subquery as a join.',
      );
    this.alias = 'own' in alias ? alias.own : this.fresh(alias.wanted);
  }

  /** A column of the FROM clause keeps its name, unless an earlier one has taken that. */
  keep(own: Column): void {
    const { query, used } = this;
    const column = own.attribute;
    const { name } = column;
    if (this.names.has(column.id)) return;
    if (used.has(folded(name))) this.add(column, [...query.qualifierOf(own), name].join('_'));
    else {
      this.name(column, name);
      this.kept.add(column.id);
    }
  }

  add(column: Attribute, wanted: string): void {
    if (!this.names.has(column.id))
      this.name(column, this.fresh(isBareName(wanted) ? wanted : 'value'));
  }

  /** A computed column takes the user's alias for it, if that hides nothing. */
  adopt(column: Attribute, alias: string): void {
    const hides = this.select.sight.input.list.some(
      ({ attribute }) => folded(attribute.name) === folded(alias),
    );
    const isShared =
      this.select.items.filter(({ as }) => folded(as.name) === folded(alias)).length > 1;
    if (!hides && !isShared && !this.used.has(folded(alias))) this.name(column, alias);
  }

  nameOf({ id }: Attribute): string {
    return this.names.get(id)!;
  }

  qualified(column: Attribute): string {
    return `${identifier(this.alias)}.${identifier(this.nameOf(column))}`;
  }

  /** Goes before the word FROM. */
  opening(part: Part): Edit {
    const { source } = this.query;
    const at = this.select.syntax.from!.keyword!.start;
    const head = this.head(part);
    const lines = ['FROM (', ...indent([`WITH ${head[0]!}`, ...head.slice(1)], NESTING)];
    return source.onNewLine(source.linesBefore(at, lines), source.newline(at));
  }

  /** The lines that end one part and begin the next. */
  between(next: Part): string[] {
    return indent(['),', ...this.head(next)], NESTING);
  }

  /** The lines after the last part. Of the rewrite's columns, the table needs only `used`. */
  closing(whole: Rewrite, parts: readonly Part[], used: readonly Attribute[]): string[] {
    const rewrite = keeping(whole, used);
    const inputs = parts.map(({ rows, name }): Input => ({
      rows,
      name: this.partName(name),
      columns: outputOf(rows).map((column) => this.nameOf(column)),
      isExact: true,
    }));
    const { definitions, select } = printQuery(rewrite, inputs, {
      outputNames: outputOf(rewrite.rows).map((column) => this.nameOf(column)),
      takenNames: new Set([
        ...this.query.takenNames,
        ...this.used,
        ...inputs.map(({ name }) => name),
      ]),
      written: this.query.renamed,
      width: WIDTH - NESTING,
    });
    return [
      ...indent([...commaLines([[')'], ...definitions]), ...select], NESTING),
      `) ${identifier(this.alias)}`,
    ];
  }

  private head({ rows, name, hints, valueOf }: Part): string[] {
    const items = outputOf(rows).map((column) => {
      const [value, own] = [valueOf(column), identifier(this.nameOf(column))];
      return this.kept.has(column.id) ? value : `${value} AS ${own}`;
    });
    const lead = ['SELECT', ...(hints.length > 0 ? [`/*+ ${hints.join(', ')} */`] : [])];
    const words = items.map((item, at) => (at < items.length - 1 ? `${item},` : item));
    const [first, ...rest] = packWords([...lead, ...words], WIDTH - 3 * NESTING);
    return [`${this.partName(name)} AS (`, ...indent([first!, ...indent(rest, NESTING)], NESTING)];
  }

  private partName(wanted: string): string {
    return unusedName(wanted, (name) => this.query.takenNames.has(name));
  }

  private name({ id }: Attribute, name: string): void {
    if (this.names.has(id)) return;
    this.names.set(id, name);
    this.used.add(folded(name));
  }

  private fresh(wanted: string): string {
    const { used, query } = this;
    return unusedName(
      wanted,
      (name) => used.has(folded(name)) || query.takenNames.has(folded(name)),
    );
  }
}
