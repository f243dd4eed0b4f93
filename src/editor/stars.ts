// A star would take in a fix's new columns, so it gives way to what it stood for.
import { packWords } from '../codegen/layout.js';
import { identifier } from '../codegen/sql-text.js';
import type { Attribute } from '../query/relation.js';
import { folded } from '../query/resolve/columns.js';
import type { WrittenSelect, WrittenStar } from '../query/resolve/outline.js';
import { Refusal } from '../rewrites/rewriter.js';
import type { Edit } from './edits.js';
import { WIDTH } from './source-text.js';
import type { WrittenQuery } from './written-query.js';

export const FROZEN_COLUMNS =
  'A * is now a list of columns, so a column that a table gains later must be added to it.';

/** The stars that list columns of this SELECT's FROM clause. */
export function starsOf({ outline }: WrittenQuery, { sight }: WrittenSelect): WrittenStar[] {
  const own = outline.stars.filter((star) => star.sight.layers.includes(sight.input));
  return [...new Map(own.map((star) => [star.syntax, star])).values()];
}

export function starColumns({ columns }: WrittenStar): Attribute[] {
  return columns.map(({ name, value }) => {
    if (value.kind === 'attribute') return { ...value, name };
    throw new Refusal('A * here lists the members of a struct. Name them instead.');
  });
}

export function listEdit(
  query: WrittenQuery,
  { syntax }: WrittenStar,
  items: readonly string[],
): Edit {
  const { source } = query;
  const indent = source.deeperAt(syntax.span.start);
  const words = items.map((item, at) => (at < items.length - 1 ? `${item},` : item));
  const lines = packWords(words, WIDTH - indent.length - 'SELECT '.length);
  return query.replacing(syntax.span, lines.join(source.newline(syntax.span.start, indent)));
}

/** `t.*` for each table whose columns all stand together, and a name for each other column. */
function itemsFor(query: WrittenQuery, select: WrittenSelect, star: WrittenStar): string[] {
  const all = select.sight.input.list;
  const columns = starColumns(star);
  const items: string[] = [];
  for (let at = 0; at < columns.length;) {
    const own = all.find(({ attribute }) => attribute.id === columns[at]!.id);
    const [table] = own ? query.qualifierOf(own) : [];
    const whole = all.filter(({ qualifier }) => table && qualifier.at(-1) === folded(table));
    const isWhole =
      table && whole.every(({ attribute }, n) => attribute.id === columns[at + n]?.id);
    items.push(isWhole ? `${identifier(table)}.*` : query.expectName(star.sight, columns[at]!));
    at += isWhole ? whole.length : 1;
  }
  return items;
}

/** For a FROM clause that gains a source of its own, which only a bare star sees. */
export function withoutBareStars(
  query: WrittenQuery,
  select: WrittenSelect,
): { edits: Edit[]; caveats: string[] } {
  const lists = starsOf(query, select)
    .filter(({ syntax }) => syntax.qualifier.length === 0)
    .map((star) => ({ star, items: itemsFor(query, select, star) }));
  const isFrozen = lists.some(({ items }) => items.some((item) => !item.endsWith('.*')));
  return {
    edits: lists.map(({ star, items }) => listEdit(query, star, items)),
    caveats: isFrozen ? [FROZEN_COLUMNS] : [],
  };
}
