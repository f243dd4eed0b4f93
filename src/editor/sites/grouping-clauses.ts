// GROUP BY and HAVING may use the select list, by alias or by number. Moved away from that list,
// they must spell those expressions out.
import type { TypedExpr } from '../../query/relation.js';
import { isPassed } from '../../query/build.js';
import { keysOf } from '../../query/resolve/grouping-sets.js';
import { namedColumn, type WrittenSelect } from '../../query/resolve/outline.js';
import type { Span } from '../../query/span.js';
import { isWithin, type Edit } from '../edits.js';
import { exprsIn } from '../mentions.js';
import type { WrittenQuery } from '../written-query.js';

/** Replaces each alias in a clause by its expression, which takes the given edits along. */
export function spelledAliases(
  query: WrittenQuery,
  select: WrittenSelect,
  clause: Span,
  edits: readonly Edit[],
): Edit[] {
  const mentions = exprsIn(query, select, [clause]).flatMap((expr) => namedColumn(expr) ?? []);
  return mentions.flatMap((mention) => {
    const item = select.items.find((one) => one.as.id === mention.id && !isPassed(one));
    const syntax = item && select.syntax.items.find(({ span }) => span === item.as.span);
    if (syntax?.kind !== 'alias' || edits.some((edit) => isWithin(mention.span!, edit))) return [];
    const { span, kind } = syntax.value;
    const text = query.edited(span, [...edits, ...spelledAliases(query, select, span, edits)]);
    return query.replacing(mention.span!, kind === 'operator' ? `(${text})` : text);
  });
}

export function groupByEdits(
  query: WrittenQuery,
  select: WrittenSelect,
  spell: (key: TypedExpr) => string,
): Edit[] {
  const { groupBy } = select.syntax;
  if (!groupBy) return [];
  const written = keysOf(groupBy.elements);
  const read = new Set(exprsIn(query, select, [groupBy.span]).map(({ syntax }) => syntax));
  // ALL and a column's number are not read as expressions.
  if (written.every((key) => read.has(key))) return spelledAliases(query, select, groupBy.span, []);
  const keys = select
    .aggregate!.keys.map(({ value }) => value)
    .filter(({ kind }) => kind !== 'literal');
  return [
    query.replacing(
      groupBy.span,
      keys.length > 0 ? `GROUP BY ${keys.map(spell).join(', ')}` : 'GROUP BY NULL',
    ),
  ];
}
