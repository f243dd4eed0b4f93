// A window or a GROUP BY. The clauses before it become the input of a derived table that computes
// it, and the SELECT reads the results from there.
import { printExpr, type Naming } from '../../codegen/spark/print-expr.js';
import { oneLine } from '../../codegen/sql-words.js';
import type { QueryShuffle } from '../../planner/planned-query.js';
import { isPassed } from '../../query/build.js';
import type { Attribute, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import type { WrittenSelect } from '../../query/resolve/outline.js';
import type { Span } from '../../query/span.js';
import { exprsOf, outputOf } from '../../query/walk.js';
import { Refusal, type Rewrite } from '../../rewrites/rewriter.js';
import { DerivedTable, type Part } from '../derived-table.js';
import { isWithin, replacement, type Edit } from '../edits.js';
import { matchKey } from '../match-key.js';
import { exprsIn, lateClauses, Mentions } from '../mentions.js';
import { withoutHints } from '../select-words.js';
import { nameOfSource, type WrittenQuery } from '../written-query.js';
import { narrowed, type Change, type WrittenSite } from '../written-site.js';
import { groupByEdits, spelledAliases } from './grouping-clauses.js';
import { columnsAbove, computedBelow, expectPlain, fromEnd, type Step } from './select-parts.js';

const PARTITIONING_HINTS = ['REPARTITION', 'REPARTITION_BY_RANGE', 'REBALANCE', 'COALESCE'];

class StepEditor {
  private readonly lower: Relation;
  private readonly computed: ReadonlyMap<number, TypedExpr>;
  readonly mentions: Mentions;

  constructor(
    private readonly query: WrittenQuery,
    private readonly select: WrittenSelect,
    private readonly step: Step,
  ) {
    expectPlain(select);
    this.lower = step.kind === 'window' ? select.grouped : select.input;
    this.computed = computedBelow(step, this.lower);
    const { having } = select.syntax;
    const clauses = [
      ...lateClauses(select),
      ...(having && step.kind === 'aggregate' ? [having.span] : []),
    ];
    this.mentions = new Mentions(query, select, clauses, columnsAbove(select, step));
  }

  /** The columns that the step's input can give. */
  get columns(): Attribute[] {
    const { select, lower, step } = this;
    const given =
      lower === select.input
        ? select.sight.input.list.map(({ attribute }) => attribute)
        : outputOf(lower);
    return [...given, ...outputOf(step.child).filter(({ id }) => this.computed.has(id))];
  }

  change(operator: Step, rewrite: Rewrite): Change {
    const { query, select, mentions } = this;
    const { source } = query;
    const { from, hints } = select.syntax;
    const table = this.table(operator);
    const joinHints = hints.filter(
      ({ name, args }) => !PARTITIONING_HINTS.includes(name) && args.length > 0,
    );
    const part: Part = {
      rows: operator.child,
      name: 'input',
      hints: joinHints.map(({ span }) => source.slice(span)),
      valueOf: (column) => this.spelled(column),
    };
    const closing = table.closing(rewrite, [part], mentions.columns);
    const filter = operator.kind === 'window' ? this.qualifyAsWhere(operator, table) : null;
    const edits = mentions
      .edits(table)
      .filter((edit) => !filter || !isWithin(edit, select.syntax.qualify!.span));
    return {
      kind: 'rewrite',
      at: from!.keyword!.start,
      edits: [
        ...(joinHints.length > 0 && joinHints.length === hints.length
          ? [withoutHints(source, select.syntax)]
          : []),
        ...edits,
        table.opening(part),
        ...(operator.kind === 'window'
          ? [
              ...this.afterGrouping(filter ? [...closing, filter] : closing),
              ...(filter ? [source.removal(select.syntax.qualify!.span)] : []),
            ]
          : this.inPlaceOfGrouping(closing, table)),
      ],
      caveats: mentions.caveats,
    };
  }

  private table(operator: Step): DerivedTable {
    const { query, select, mentions } = this;
    const { from, lateralViews } = select.syntax;
    const isOneSource = from!.steps.length + lateralViews.length === 0;
    const own = isOneSource ? nameOfSource(from!.first)?.text : undefined;
    const table = new DerivedTable(
      query,
      select,
      own ? { own } : { wanted: operator.kind === 'window' ? 'windowed' : 'grouped' },
    );
    const all = [...outputOf(operator.child), ...outputOf(operator)];
    const written = select.sight.input.list.filter(({ attribute }) =>
      all.some(({ id }) => id === attribute.id),
    );
    for (const column of written.toSorted(
      (a, b) => Number(a.isHidden ?? 0) - Number(b.isHidden ?? 0),
    ))
      table.keep(column);
    for (const { column, alias } of mentions.aliased) table.adopt(column, alias);
    const calls = [
      ...(select.aggregate?.aggregates ?? []),
      ...(operator.kind === 'window' ? operator.functions : []),
    ];
    for (const { as, fn } of calls)
      if (all.some(({ id }) => id === as.id)) table.add(as, `${fn}_result`);
    for (const column of all) table.add(column, 'value');
    return table;
  }

  /** A column of the input, as the user's clauses can compute it. */
  private spelled(value: TypedExpr): string {
    const { query, select, computed } = this;
    const { keys = [], aggregates = [] } = this.lower === select.input ? {} : select.aggregate!;
    const definitionOf = ({ id }: Attribute): TypedExpr | undefined =>
      computed.get(id) ?? keys.find((key) => key.as.id === id && !isPassed(key))?.value;
    const naming: Naming = {
      column(column) {
        const call = aggregates.find(({ as }) => as.id === column.id);
        return call ? query.source.slice(call.span!) : query.expectName(select.sight, column);
      },
      written: (expr) => {
        const definition = expr.kind === 'attribute' && definitionOf(expr);
        if (definition) return { text: this.spelled(definition), isTerm: false };
        return expr.kind === 'attribute' ? undefined : query.asWritten(expr);
      },
    };
    return oneLine(printExpr(value, naming));
  }

  /** Spark takes a QUALIFY only beside a window. Null while the SELECT keeps one. */
  private qualifyAsWhere({ functions }: RelationOf<'window'>, table: DerivedTable): string | null {
    const { query, select, mentions } = this;
    const { qualify } = select.syntax;
    const calls = exprsIn(query, select, lateClauses(select)).filter(
      ({ syntax }) => syntax.kind === 'call' && syntax.over,
    );
    if (!qualify || calls.length > functions.length) return null;
    const edits = mentions.valueEdits(table);
    const text = query.edited(qualify.span, [
      ...edits,
      ...spelledAliases(query, select, qualify.span, edits),
    ]);
    return `WHERE${text.slice('QUALIFY'.length)}`;
  }

  /** The user's GROUP BY and HAVING go into the input, where the select list is out of sight. */
  private afterGrouping(closing: readonly string[]): Edit[] {
    const { query, select } = this;
    const { groupBy, having, from } = select.syntax;
    const end = (having ?? groupBy)?.span.end ?? fromEnd(select);
    return [
      ...groupByEdits(query, select, (key) => this.spelled(key)),
      ...(having ? spelledAliases(query, select, having.span, []) : []),
      query.source.linesAfter(end, closing, query.source.indentAt(from!.keyword!.start)),
    ];
  }

  /** The groups are rows of the table, so HAVING becomes WHERE. */
  private inPlaceOfGrouping(closing: readonly string[], table: DerivedTable): Edit[] {
    const { query, select, mentions } = this;
    const { groupBy, having, from } = select.syntax;
    if (!groupBy) throw new Refusal('A total has no key to spread.');
    const newline = query.source.newline(from!.keyword!.start);

    const word: Span | undefined = having && {
      start: having.span.start,
      end: having.span.start + 'HAVING'.length,
    };
    return [
      query.source.onNewLine(replacement(groupBy.span, closing.join(newline)), newline),
      ...(word
        ? [
            replacement(word, 'WHERE'),
            ...spelledAliases(query, select, having!.span, mentions.valueEdits(table)),
          ]
        : []),
    ];
  }
}

export function selectStepSite(
  query: WrittenQuery,
  select: WrittenSelect,
  step: Step,
  shuffle: QueryShuffle,
): WrittenSite {
  const editor = new StepEditor(query, select, step);
  const key = step.kind === 'window' ? step.partitionBy : step.keys.map(({ value }) => value);
  const { columns } = editor;
  const isOfFrom = (column: Attribute): boolean =>
    select.sight.input.list.some(({ attribute }) => attribute.id === column.id);
  return {
    key: matchKey(
      key.map((left) => ({ left, isNullSafe: true })),
      shuffle,
    ),
    columns: {
      left: columns.filter(
        (column) => !isOfFrom(column) || query.nameIn(select.sight, column) !== null,
      ),
      right: [],
    },
    operator(saltColumns): Step {
      const passing = step.kind === 'window' ? editor.mentions.columns : [];
      return {
        ...step,
        child: narrowed(step.child, columns, [...exprsOf(step), ...passing, ...saltColumns.left]),
      };
    },
    change: (operator, rewrite) => editor.change(operator as Step, rewrite),
  };
}
