// The small form of a join's rewrite, written into its FROM clause and its ON or WHERE.
//
//   JOIN customers c ON o.customer = c.id
//
//   JOIN (customers c
//     CROSS JOIN LATERAL explode(…) AS salts(salt)
//   ) ON o.customer = c.id
//     AND salts.salt = pmod(…)
import { printExpr, type Naming } from '../../codegen/spark/print-expr.js';
import { identifier } from '../../codegen/sql-text.js';
import { breakLines, sql, type Sql } from '../../codegen/sql-words.js';
import { isCall } from '../../query/build.js';
import { unusedName } from '../../query/names.js';
import type { Attribute, RelationOf, TypedExpr } from '../../query/relation.js';
import { Columns, folded } from '../../query/resolve/columns.js';
import type {
  Sight,
  WrittenJoin,
  WrittenSelect,
  WrittenSource,
} from '../../query/resolve/outline.js';
import { outputIds, outputOf, referencesOf } from '../../query/walk.js';
import { Refusal } from '../../rewrites/rewriter.js';

import { isFilterJoin } from '../../spark/join-rules.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { insertion, type Edit } from '../edits.js';
import { broadcastWhole, withHint } from '../select-words.js';
import { kindOf, type SmallForm } from '../small-form.js';
import { WIDTH } from '../source-text.js';
import { withoutBareStars } from '../stars.js';
import { nameOfSource, type WrittenQuery } from '../written-query.js';
import type { Change } from '../written-site.js';
import { explodeLines, lateralLines, tableFor } from './laterals.js';
import { isNullSupplied, type TestClause } from './links.js';
import { ownTests } from './own-tests.js';

/** What stands for a side: one source, or all that comes before a JOIN. */
export type Holder = { readonly source: WrittenSource } | { readonly before: WrittenJoin };

export interface JoinPlace {
  readonly select: WrittenSelect;
  /** Where further tests go. Null if the sides have no condition. */
  readonly clause: TestClause | null;
  readonly holders: Partial<Record<SideName, Holder>>;
  /** The holders are the join's own two sides, and no other join comes between. */
  readonly isAsWritten: boolean;
  /** Only whether the SELECT has a row matters, as under EXISTS. */
  readonly hidesColumns: boolean;
}

class InPlace {
  /** Each side's new column, which numbers its copies, and the lines that the side gains. */

  private readonly copies: Partial<Record<SideName, Attribute>> = {};
  private readonly laterals: Record<SideName, string[]> = { left: [], right: [] };

  constructor(
    private readonly query: WrittenQuery,
    private readonly place: JoinPlace,
    private readonly join: RelationOf<'join'>,
  ) {}

  change(form: SmallForm): Change {
    const { query, place } = this;
    for (const side of SIDE_NAMES) if (form.copies[side]) this.copy(side, form.copies[side]);
    const tests = form.tests.length > 0 ? this.tests(form.tests) : [];
    const sides = SIDE_NAMES.flatMap((side) => this.wrap(side, form.dedupes.includes(side)));
    const isSeen =
      this.laterals.left.length > 0 ||
      (this.laterals.right.length > 0 && !isFilterJoin(this.join.how));

    const stars =
      isSeen && !place.hidesColumns
        ? withoutBareStars(query, place.select)
        : { edits: [], caveats: [] };
    const hints = form.broadcast ? this.hint(form.broadcast) : [];
    const [first] = [...sides, ...hints];
    return {
      kind: kindOf(form),
      at: first?.start ?? place.clause!.span.start,
      edits: [...hints, ...stars.edits, ...sides, ...tests],
      caveats: stars.caveats,
    };
  }

  private holder(side: SideName): Holder {
    const holder = this.place.holders[side];
    if (holder) return holder;
    throw new Refusal(
      `The ${side} side of this join is not one table of its FROM clause. Write the join with JOIN … ON.`,
    );
  }

  private naming(sight: Sight): Naming {
    const { query, copies } = this;
    const isNew = ({ id }: Attribute): boolean =>
      SIDE_NAMES.some((side) => copies[side]?.id === id);
    return {
      column: (column) =>
        isNew(column)
          ? `${tableFor(query, column)}.${column.name}`
          : query.expectName(sight, column),
      written: query.asWritten,
    };
  }

  private sightOf(holder: Holder): Sight {
    return {
      layers: [
        new Columns('source' in holder ? holder.source.rows.columns : holder.before.left.columns),
      ],
    };
  }

  /** Over the columns of a side alone. */
  private onSide(side: SideName, value: TypedExpr): Sql {
    const { place } = this;
    const holder = this.holder(side);
    const sight = this.sightOf(holder);

    const isTurned = place.select.syntax.from!.steps.some(
      ({ kind }) => kind === 'pivot' || kind === 'unpivot',
    );
    if (
      isTurned ||
      (!place.isAsWritten && 'source' in holder && isNullSupplied(place.select, holder.source))
    )
      throw new Refusal(
        'A new column on this side would change what a later step gives. Write this join in a CTE of its own.',
      );
    return printExpr(value, this.naming(sight));
  }

  private copy(side: SideName, { collection, generated: [column] }: RelationOf<'generate'>): void {
    this.laterals[side].push(...explodeLines(this.query, this.onSide(side, collection), column!));
    this.copies[side] = column;
  }

  private tests(tests: readonly TypedExpr[]): Edit[] {
    const { source } = this.query;
    const { clause } = this.place;
    if (!clause) throw new Refusal('This join has no condition to add to.');
    if (!clause.syntax) return this.sharedColumns(clause.join!, tests);
    const indent = source.deeperAt(clause.span.start);
    const lines = tests.flatMap((test) => {
      const [first, ...rest] = breakLines(
        printExpr(test, this.naming(clause.sight)),
        WIDTH - indent.length - 4,
      );
      const all = [`AND ${isCall(test, 'or') ? '(' : ''}${first!}`, ...rest];
      return isCall(test, 'or') ? all.with(-1, `${all.at(-1)!})`) : all;
    });
    const { span } = clause.syntax;
    const parentheses = isCall(clause.condition, 'or')
      ? [insertion(span.start, '('), insertion(span.end, ')')]
      : [];
    return [...parentheses, source.linesAfter(clause.span.end, lines, indent)];
  }

  /** USING compares columns of one name, so each test's two operands become such columns. */
  private sharedColumns({ syntax }: WrittenJoin, tests: readonly TypedExpr[]): Edit[] {
    const { query, join, copies } = this;
    const taken = new Set([
      ...query.takenNames,
      ...SIDE_NAMES.flatMap((side) => copies[side]?.name ?? []),
    ]);
    const isOn = (side: SideName, { id }: Attribute): boolean =>
      outputIds(join[side]).has(id) || copies[side]?.id === id;
    const sideOf = (value: TypedExpr): SideName | undefined =>
      SIDE_NAMES.find((side) => referencesOf(value).every((column) => isOn(side, column)));
    const fresh = (wanted: string): string => {
      const name = unusedName(wanted, (each) => taken.has(each));
      taken.add(name);
      return name;
    };
    const names = tests.map((test) => {
      const operands = isCall(test, '=') ? test.args : [];
      const ready = SIDE_NAMES.map((side) => copies[side]).find(
        (column) => column && operands.includes(column),
      );
      if (operands.length === 0 || !operands.every(sideOf))
        throw new Refusal(
          'This remedy adds a test that USING cannot hold. Write the join with ON.',
        );
      const name = ready?.name ?? fresh('cell');
      for (const value of operands.filter((operand) => operand !== ready)) {
        const side = sideOf(value)!;
        const source = sql`(SELECT ${this.onSide(side, value)}\nAS ${name}) AS ${fresh('drawn')}`;
        this.laterals[side].push(...lateralLines(query, source));
      }
      return name;
    });
    const { using } = syntax;
    return using === 'natural' ? [] : [insertion(using!.at(-1)!.span.end, `, ${names.join(', ')}`)];
  }

  private wrap(side: SideName, isDeduped: boolean): Edit[] {
    const { source } = this.query;
    const lines = this.laterals[side];
    if (lines.length === 0 && !isDeduped) return [];
    const holder = this.holder(side);
    if ('before' in holder) {
      if (isDeduped) throw new Refusal('Only one table can lose its duplicates here.');
      const { start } = holder.before.syntax.span;
      return [source.onNewLine(source.linesBefore(start, lines), source.newline(start))];
    }
    const { span } = holder.source.syntax;
    const {
      opening = '',
      closing = '',
      removals = [],
    } = isDeduped ? this.distinct(side, holder.source) : {};
    if (lines.length === 0)
      return [insertion(span.start, opening), insertion(span.end, closing), ...removals];
    const added = lines.map((line) => source.newline(span.end, source.deeperAt(span.start)) + line);
    const last = `${source.newline(span.end, source.indentAt(span.start))})`;
    return [
      insertion(span.start, `(${opening}`),
      insertion(span.end, closing + added.join('') + last),
      ...removals,
    ];
  }

  private distinct(
    side: SideName,
    source: WrittenSource,
  ): { opening: string; closing: string; removals?: readonly Edit[] } {
    const { query, place } = this;
    const sight = this.sightOf({ source });
    const own = place.clause && ownTests(query, place.select, place.clause, source);
    const names = outputOf(this.join[side])
      .filter((column) => !own?.readsAlone(column))
      .map((column) => query.expectName(sight, column));
    const name = nameOfSource(source.syntax);
    if (source.syntax.body.kind === 'nested')
      throw new Refusal(
        'Only one table can lose its duplicates here. Write the joins in parentheses as a CTE.',
      );
    return {
      opening: `(SELECT DISTINCT ${names.join(', ')} FROM `,
      closing: `${own ? ` WHERE ${own.text}` : ''})${name ? ` ${identifier(name.text)}` : ''}`,
      removals: own?.removals,
    };
  }

  private hint(side: SideName): Edit[] {
    const { query, place } = this;
    const holder = this.holder(side);
    const { syntax } = 'source' in holder ? holder.source : { syntax: null };
    const name = syntax && nameOfSource(syntax);
    const namesakes = place.select.sources.filter(
      (one) => folded(nameOfSource(one.syntax)?.text ?? '') === folded(name?.text ?? ''),
    );
    if (name && namesakes.length === 1)
      return [withHint(query.source, place.select.syntax, `BROADCAST(${identifier(name.text)})`)];
    if (syntax?.body.kind === 'derived') return broadcastWhole(query.source, syntax.body.query);
    throw new Refusal(
      'A hint can name only one table, and this side is several. Write them as a CTE.',
    );
  }
}

export function joinInPlace(
  query: WrittenQuery,
  place: JoinPlace,
  join: RelationOf<'join'>,
  form: SmallForm,
): Change {
  return new InPlace(query, place, join).change(form);
}
