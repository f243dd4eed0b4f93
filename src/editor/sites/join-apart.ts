// A join whose rewrite has steps of its own, such as a union of hot keys and the rest. It becomes a
// derived table in the place of its two sides.
import { isPassed, passed, projected } from '../../query/build.js';
import type { Attribute, Named, RelationOf } from '../../query/relation.js';
import { Columns, endsWith, visible, type Rows } from '../../query/resolve/columns.js';
import type { WrittenJoin, WrittenSelect } from '../../query/resolve/outline.js';
import { outerReferences, outputOf, referencesOf } from '../../query/walk.js';
import { Refusal, type Rewrite } from '../../rewrites/rewriter.js';
import type { SideName } from '../../spark/shuffle.js';
import { DerivedTable, type Part } from '../derived-table.js';
import { replacement } from '../edits.js';
import { lateClauses, Mentions } from '../mentions.js';
import type { WrittenQuery } from '../written-query.js';
import type { Change } from '../written-site.js';
import { joinNode } from './links.js';

/** The uses of a join's columns by all that follows it in its SELECT. */
export function laterMentions(
  query: WrittenQuery,
  select: WrittenSelect,
  join: WrittenJoin,
): Mentions {
  const { span } = select.syntax;
  const columns = new Map(join.rows.columns.map(({ attribute }) => [attribute.id, attribute]));
  const clauses = [...lateClauses(select), { start: join.syntax.span.end, end: span.end }];
  return new Mentions(query, select, clauses, (value) =>
    value.kind === 'attribute' ? columns.get(value.id) : undefined,
  );
}

/** A later USING reads columns without naming their table. */
export function laterKeys(select: WrittenSelect, { syntax }: WrittenJoin): Attribute[] {
  return select.joins
    .filter((later) => later.syntax.using && later.syntax.span.start > syntax.span.start)
    .flatMap((later) => joinNode(later)?.condition ?? [])
    .flatMap(referencesOf);
}

/** A full join with USING gives whichever side's key is not null. */
function mergedKeys({ rows: { relation } }: WrittenJoin): Named[] {
  return relation.kind === 'project' ? relation.columns.filter((column) => !isPassed(column)) : [];
}

function withColumns(rewrite: Rewrite, more: readonly Named[]): Rewrite {
  const { rows } = rewrite;
  return more.length > 0
    ? { ...rewrite, rows: projected(rows, [...outputOf(rows).map(passed), ...more]) }
    : rewrite;
}

function hintsFor(
  { source }: WrittenQuery,
  { syntax }: WrittenSelect,
  { columns }: Rows,
): string[] {
  const isOfSide = (arg: (typeof syntax.hints)[number]['args'][number]): boolean =>
    arg.kind === 'name' && columns.some(({ qualifier }) => endsWith(qualifier, arg.parts));
  return syntax.hints
    .filter(({ args }) => args.length > 0 && args.every(isOfSide))
    .map(({ span }) => source.slice(span));
}

function expectMovable(select: WrittenSelect, join: WrittenJoin): void {
  const steps = select.syntax.from!.steps;
  const isPlain =
    steps.includes(join.syntax) &&
    steps.every(({ kind }) => kind === 'join' || kind === 'lateral view') &&
    joinNode(join) !== null &&
    outerReferences(join.right.relation).length === 0;
  if (isPlain) return;
  throw new Refusal(
    'This remedy needs steps of its own, which cannot stand in this FROM clause. Write the join with ON, in a CTE of its own.',
  );
}

export function joinApart(
  query: WrittenQuery,
  select: WrittenSelect,
  join: WrittenJoin,
  operator: RelationOf<'join'>,
  rewrite: Rewrite,
): Change {
  expectMovable(select, join);
  const { source } = query;
  const from = select.syntax.from!;
  const table = new DerivedTable(query, select, { wanted: 'joined' });
  const all = [...join.left.columns, ...join.right.columns];
  const read = new Set(
    [...outputOf(operator.left), ...outputOf(operator.right)].map(({ id }) => id),
  );
  // Where two columns share a name, the one that a bare name stands for keeps it.
  const merged = mergedKeys(join);
  for (const { as } of merged) read.add(as.id);
  for (const column of [...visible(join.rows.columns), ...all])
    if (read.has(column.attribute.id)) table.keep(column);

  const partOf = (side: SideName): Part => {
    const sight = { layers: [new Columns(join[side].columns)] };
    return {
      rows: operator[side],
      name: `${side}_rows`,
      hints:
        side === 'left' && from.steps[0] !== join.syntax ? hintsFor(query, select, join.left) : [],
      valueOf: (column) => query.expectName(sight, column),
    };
  };
  const parts = [partOf('left'), partOf('right')] as const;
  const { span, right } = join.syntax;
  const leftEnd = (from.steps[from.steps.indexOf(join.syntax) - 1] ?? from.first).span.end;
  const newline = source.newline(from.keyword!.start);
  const lines = (texts: readonly string[]): string => texts.map((text) => newline + text).join('');
  const mentions = laterMentions(query, select, join);
  const linking = { start: source.nextToken(leftEnd), end: right.span.start };
  const between = `${table.between(parts[1]).join(newline)}${newline}FROM `;

  const edits = [
    table.opening(parts[0]),
    source.onNewLine(replacement(linking, between), newline),
    replacement(
      { start: right.span.end, end: span.end },
      lines(
        table.closing(withColumns(rewrite, merged), parts, [
          ...mentions.columns,
          ...laterKeys(select, join),
        ]),
      ),
    ),
    ...mentions.edits(table),
  ];
  return { kind: 'rewrite', at: from.keyword!.start, edits, caveats: mentions.caveats };
}
