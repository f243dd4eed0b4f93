// A DISTRIBUTE BY, a CLUSTER BY or a partitioning hint, which a remedy exchanges for another.
import { printExpr } from '../../codegen/spark/print-expr.js';
import { identifier } from '../../codegen/sql-text.js';
import { oneLine } from '../../codegen/sql-words.js';
import { aliasesOf } from '../../planner/facts/expressions.js';
import type { QueryShuffle } from '../../planner/planned-query.js';
import type { Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { Columns, columnsOf } from '../../query/resolve/columns.js';
import type { WrittenSelect } from '../../query/resolve/outline.js';
import { outputOf, substituted } from '../../query/walk.js';
import { Refusal } from '../../rewrites/rewriter.js';
import { insertion, replacement, sameSpan, type Edit } from '../edits.js';
import { matchKey } from '../match-key.js';
import { withHint, withoutHints } from '../select-words.js';
import type { WrittenQuery } from '../written-query.js';
import type { Change, WrittenSite } from '../written-site.js';

type Repartition = RelationOf<'repartition'>;

const HINTS = {
  hash: 'REPARTITION',
  range: 'REPARTITION_BY_RANGE',
  rebalance: 'REBALANCE',
  coalesce: 'COALESCE',
};

/** The rewrite as one repartition of the same rows, with its keys spelled out. */
function asRepartition(rows: Relation, child: Relation): Repartition {
  const node = rows.kind === 'project' ? rows.child : rows;
  const below = node.kind === 'repartition' && node.child !== child ? node.child : null;
  if (node.kind !== 'repartition' || (below && (below.kind !== 'project' || below.child !== child)))
    throw new Refusal(
      'This remedy needs steps of its own, which a hint or a DISTRIBUTE BY cannot hold.',
    );
  const aliases = aliasesOf(below?.kind === 'project' ? below.columns : []);
  return {
    ...node,
    keys: node.keys.map((key) => ({ ...key, value: substituted(key.value, aliases) })),
  };
}

function change(
  query: WrittenQuery,
  select: WrittenSelect,
  before: Repartition,
  after: Repartition,
): Change {
  const { source } = query;
  const { distributeBy, sortBy, orderBy } = select.arrangement;
  const span = before.span!;
  const isClause = sameSpan(distributeBy?.span, span);
  const sight = { layers: [new Columns(columnsOf(outputOf(select.relation))), select.sight.input] };
  const list = (values: readonly TypedExpr[]): string =>
    values
      .map((value) =>
        oneLine(
          printExpr(value, {
            column: (column) => query.expectName(sight, column),
            written: query.asWritten,
          }),
        ),
      )
      .join(', ');
  const [old, keys] = [before, after].map((node) => node.keys.map(({ value }) => value)) as [
    TypedExpr[],
    TypedExpr[],
  ];
  // CLUSTER BY sorts too.
  const sorting = sameSpan(sortBy?.span, span) ? `SORT BY ${list(old)}` : null;
  const done = (kind: Change['kind'], edits: Edit[]): Change => ({
    kind,
    at: edits[0]!.start,
    edits,
    caveats: [],
  });

  const names = keys.flatMap((key) =>
    outputOf(select.relation).filter(({ id }) => key.kind === 'attribute' && key.id === id),
  );
  if (names.length === keys.length) {
    const args = [
      ...(after.count === null ? [] : [after.count]),
      ...names.map(({ name }) => identifier(name)),
    ];
    const hint = HINTS[after.method] + (args.length > 0 ? `(${args.join(', ')})` : '');
    if (!isClause) return done('hint', [replacement(span, hint)]);
    return done('hint', [
      withHint(source, select.syntax, hint),
      sorting ? replacement(span, sorting) : source.removal(span),
    ]);
  }
  if (
    after.method !== 'hash' ||
    after.count !== null ||
    (!isClause && (distributeBy ?? sortBy ?? orderBy ?? select.syntax.hints[1]))
  )
    throw new Refusal(
      'A hint takes only columns of the result. Select the key as a column, or write DISTRIBUTE BY.',
    );
  if (isClause && !sorting)
    return done('rewrite', [insertion(span.end, `, ${list(keys.slice(old.length))}`)]);
  const clause = `DISTRIBUTE BY ${list(keys)}`;
  if (isClause) return done('rewrite', [replacement(span, `${clause} ${sorting!}`)]);
  const { span: whole } = select.syntax;
  return done('rewrite', [
    source.linesAfter(whole.end, [clause], source.indentAt(whole.start)),
    withoutHints(source, select.syntax),
  ]);
}

function removal({ source }: WrittenQuery, select: WrittenSelect, { span }: Repartition): Change {
  const { distributeBy, sortBy } = select.arrangement;
  const isClause = sameSpan(distributeBy?.span, span);
  if (isClause ? sortBy : select.syntax.hints[1])
    throw new Refusal(
      'The repartition comes with a sort or another hint, so skewdoc leaves it. Remove it by hand.',
    );
  const edit = isClause ? source.removal(span!) : withoutHints(source, select.syntax);
  return { kind: 'rewrite', at: edit.start, edits: [edit], caveats: [] };
}

export function repartitionSite(
  query: WrittenQuery,
  select: WrittenSelect,
  node: Repartition,
  shuffle: QueryShuffle,
): WrittenSite {
  const columns = outputOf(select.relation);
  const sight = { layers: [new Columns(columnsOf(columns))] };
  return {
    key: matchKey(
      node.keys.map(({ value }) => ({ left: value, isNullSafe: true })),
      shuffle,
    ),
    columns: { left: columns.filter((column) => query.nameIn(sight, column) !== null), right: [] },
    operator: () => node,
    change: (_, { rows }) =>
      rows === node.child
        ? removal(query, select, node)
        : change(query, select, node, asRepartition(rows, node.child)),
  };
}
