// The tests that read only a semi join's right table. They move into its DISTINCT, as the columns
// that they read would otherwise keep the duplicates apart.
import { isDeterministic } from '../../query/determinism.js';
import type { Attribute } from '../../query/relation.js';
import {
  namedColumn,
  type WrittenSelect,
  type WrittenSource,
} from '../../query/resolve/outline.js';
import type { Span } from '../../query/span.js';
import type { Expression } from '../../query/sql/syntax.js';
import { listParts, referencesOf } from '../../query/walk.js';
import { isWithin, replacement, sameSpan, type Edit } from '../edits.js';
import { exprsIn } from '../mentions.js';
import type { SourceText } from '../source-text.js';
import type { WrittenQuery } from '../written-query.js';
import { has } from './join-key.js';
import { isNullSupplied, type TestClause } from './links.js';

export interface OwnTests {
  /** As one condition. */
  readonly text: string;
  readonly removals: readonly Edit[];
  /** Whether nothing else in the SELECT reads the column. */
  readsAlone(column: Attribute): boolean;
}

/** The operands of an AND, each with the parentheses around it. Null if a variable hides an AND. */
function extentsOf(
  source: SourceText,
  { span }: Expression,
  args: readonly Expression[],
): Span[] | null {
  const extents: Span[] = [];
  let start = span.start;
  for (const arg of args.slice(0, -1)) {
    let { end } = arg.span;
    while (source.text[source.nextToken(end)] === ')') end = source.nextToken(end) + 1;
    const word = source.nextToken(end);
    if (source.wordAt(word) !== 'AND') return null;
    extents.push({ start, end });
    start = source.nextToken(word + 'AND'.length);
  }
  return [...extents, { start, end: span.end }];
}

/** Null if there are none. */
export function ownTests(
  query: WrittenQuery,
  select: WrittenSelect,
  { syntax }: TestClause,
  table: WrittenSource,
): OwnTests | null {
  // BETWEEN is an AND too, whose operands have its own span.
  const isAnd =
    syntax?.kind === 'operator' &&
    syntax.fn === 'and' &&
    !sameSpan(syntax.args[0]!.span, syntax.span);
  const extents =
    isAnd && !isNullSupplied(select, table) && extentsOf(query.source, syntax, syntax.args);
  if (!extents) return null;
  const exprs = exprsIn(query, select, [select.syntax.span]);
  const isOwn = syntax.args.map((arg) => {
    const { value } = exprs.find((expr) => expr.syntax === arg)!;
    const read = referencesOf(value);
    const isPlain =
      isDeterministic(value) && !listParts(value).some(({ kind }) => kind === 'subquery');
    return isPlain && read.length > 0 && read.every((column) => has(table.rows.columns, column));
  });
  const moved = extents.filter((_, at) => isOwn[at]);
  const firstKept = isOwn.indexOf(false);
  if (moved.length === 0 || firstKept < 0) return null;
  const elsewhere = exprs
    .filter(
      ({ syntax: { span } }) => ![table.syntax.span, ...moved].some((own) => isWithin(span, own)),
    )
    .flatMap((expr) => namedColumn(expr) ?? []);
  return {
    text: moved.map((extent) => query.source.slice(extent)).join(' AND '),
    removals: extents.flatMap(({ start, end }, at) => {
      if (!isOwn[at]) return [];
      return replacement(
        at < firstKept
          ? { start, end: extents[at + 1]!.start }
          : { start: extents[at - 1]!.end, end },
        '',
      );
    }),
    readsAlone: ({ id }) => !elsewhere.some((column) => column.id === id),
  };
}
