// The join that an IN or a scalar subquery stands for. A salt becomes one more column of an IN:
//
//   k IN (SELECT k FROM t)
//
//   (k, pmod(…)) IN (SELECT matches.k, salts.salt FROM (SELECT k FROM t) AS matches(k)
//     CROSS JOIN LATERAL explode(…) AS salts(salt))
import { printExpr, type Naming } from '../../codegen/spark/print-expr.js';
import { identifier, isBareName } from '../../codegen/sql-text.js';
import { oneLine } from '../../codegen/sql-words.js';
import { partition } from '../../planner/facts/expressions.js';
import type { QueryShuffle } from '../../planner/planned-query.js';
import { allOf, conjuncts, isCall, predicate } from '../../query/build.js';
import { unusedName } from '../../query/names.js';
import type { ExprOf, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import type { Sight } from '../../query/resolve/outline.js';
import type { ExpressionOf } from '../../query/sql/syntax.js';
import { listRelations, outerReferences, outputOf, referencesOf } from '../../query/walk.js';
import { Refusal } from '../../rewrites/rewriter.js';
import { insertion, type Edit } from '../edits.js';
import { matchKey } from '../match-key.js';
import { broadcastWhole, withDistinct } from '../select-words.js';
import { kindOf, smallForm, type SmallForm } from '../small-form.js';
import type { WrittenQuery } from '../written-query.js';
import { narrowed, type WrittenSite } from '../written-site.js';
import { explodeLines, tableFor } from './laterals.js';

type Join = RelationOf<'join'>;

export interface WrittenSubquery {
  readonly syntax: ExpressionOf<'subquery'>;
  readonly value: ExprOf<'subquery'>;
  readonly sight: Sight;
}

/** Its columns as IN compares them, over `rows`, which has them as they were written. */
function compared(
  query: WrittenQuery,
  { plan }: ExprOf<'subquery'>,
): { rows: Relation; values: readonly TypedExpr[] } {
  const rows = query.outline.subqueries.get(plan) ?? plan;
  const isCast = rows !== plan && plan.kind === 'project';
  return { rows, values: isCast ? plan.columns.map(({ value }) => value) : outputOf(plan) };
}

/** Elsewhere it matters whether IN gives false or null, which a further column can change. */
function isWholeFilter({ resolved }: WrittenQuery, value: TypedExpr): boolean {
  return listRelations(resolved.root).some(
    (node) => node.kind === 'filter' && conjuncts(node.condition).includes(value),
  );
}

function withOperands(
  { source }: WrittenQuery,
  { args, span }: WrittenSubquery['syntax'],
  more: string,
): Edit[] {
  let end = args.at(-1)!.span.end;
  while (source.text[source.nextToken(end)] === ')') end = source.nextToken(end) + 1;
  return args.length > 1
    ? [insertion(end - 1, `, ${more}`)]
    : [insertion(span.start, '('), insertion(end, `, ${more})`)];
}

function salted(
  query: WrittenQuery,
  { syntax, value, sight }: WrittenSubquery,
  join: Join,
  form: SmallForm,
): Edit[] {
  const { source, takenNames } = query;
  const copies = form.copies.right;
  const columns = outputOf(join.right);
  const isInner = (operand: TypedExpr): boolean =>
    referencesOf(operand).some(({ id }) =>
      [...columns, ...(copies?.generated ?? [])].some((own) => own.id === id),
    );
  const [equalities, filters] = partition(form.tests, (test) => isCall(test, '='));
  if (
    !isWholeFilter(query, value) ||
    form.copies.left ||
    !filters.every((test) => isCall(test, 'isnotnull'))
  )
    throw new Refusal(
      'Only an IN that is a whole test of WHERE can take a salt. Write it with EXISTS.',
    );

  const table = unusedName('matches', (name) => takenNames.has(name));
  const names = new Map(
    columns.map(({ id, name }, at) => [
      id,
      columns.length === 1 && isBareName(name) ? identifier(name) : `key${at + 1}`,
    ]),
  );
  const [salt] = copies?.generated ?? [];
  const inner: Naming = {
    column: (column) =>
      column.id === salt?.id
        ? `${tableFor(query, salt)}.${salt.name}`
        : `${table}.${names.get(column.id)!}`,
  };
  const outer: Naming = {
    column: (column) => query.expectName(sight, column),
    written: query.asWritten,
  };
  const printed = (exprs: readonly TypedExpr[], naming: Naming): string =>
    exprs.map((expr) => oneLine(printExpr(expr, naming))).join(', ');
  const [innerFilters, outerFilters] = partition(filters, isInner);
  const before = outerFilters.map((test) =>
    insertion(syntax.span.start, `${printed([test], outer)} AND `),
  );
  const distinct = form.dedupes.length > 0 ? withDistinct(source, syntax.query) : [];
  if (equalities.length + innerFilters.length === 0) return [...before, ...distinct];

  const operands = equalities.flatMap((test) => (test as ExprOf<'call'>).args);
  const { span } = syntax.query;
  const isBroken = source.startsLine(span.start);
  const newline = source.newline(
    span.start,
    isBroken ? source.indentAt(span.start) : source.deeperAt(span.start),
  );
  const lateral = copies ? explodeLines(query, printExpr(copies.collection, inner), salt!) : [];
  const where = innerFilters.length > 0 ? [`WHERE ${printed([allOf(innerFilters)], inner)}`] : [];
  const head = `SELECT ${printed([...columns, ...operands.filter(isInner)], inner)}${newline}FROM (`;
  const tail = [`) AS ${table}(${[...names.values()].join(', ')})`, ...lateral, ...where].join(
    newline,
  );
  const more = printed(
    operands.filter((operand) => !isInner(operand)),
    outer,
  );
  return [
    ...before,
    ...(more ? withOperands(query, syntax, more) : []),
    insertion(span.start, isBroken ? head : newline + head),
    ...distinct,
    insertion(span.end, isBroken ? tail : tail + source.newline(span.start)),
  ];
}

/** Also for an EXISTS whose SELECT cannot be edited, which can still take a hint. */
export function subquerySite(
  query: WrittenQuery,
  subquery: WrittenSubquery,
  shuffle: QueryShuffle,
): WrittenSite {
  const { syntax, value, sight } = subquery;
  const { rows, values } = compared(query, value);
  const parts = value.args.map((left, at) => ({ left, right: values[at]!, isNullSafe: false }));
  const outer = sight.layers.flatMap(({ list }) => list.map(({ attribute }) => attribute));
  const planned = shuffle.operator as Join;
  return {
    key: matchKey(parts, shuffle),
    columns: { left: outer.filter((column) => query.nameIn(sight, column) !== null), right: [] },
    operator: (saltColumns): Join => ({
      kind: 'join',
      how: planned.how,
      left: narrowed(planned.left, outer, [...value.args, ...saltColumns.left]),
      right: narrowed(rows, outputOf(rows), outputOf(rows)),
      condition:
        parts.length > 0
          ? allOf(parts.map(({ left, right }) => predicate('=', left, right)))
          : null,
    }),
    change(operator, rewrite) {
      const form = smallForm(operator as Join, rewrite);
      const change = (edits: Edit[]): ReturnType<WrittenSite['change']> => ({
        kind: kindOf(form!),
        at: syntax.span.start,
        edits,
        caveats: [],
      });
      if (form?.broadcast === 'right' && kindOf(form) === 'hint')
        return change(broadcastWhole(query.source, syntax.query));
      if (!form || form.broadcast || value.form !== 'in' || form.dedupes.includes('left'))
        throw new Refusal(
          'This remedy needs a join that is written as one. Write the subquery with JOIN … ON.',
        );
      if (form.dedupes.length > 0 && outerReferences(value.plan).length > 0)
        throw new Refusal('A correlated IN cannot take a DISTINCT. Write it with EXISTS.');
      return change(
        form.tests.length > 0
          ? salted(query, subquery, operator as Join, form)
          : withDistinct(query.source, syntax.query),
      );
    },
  };
}
