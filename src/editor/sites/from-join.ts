// A join of a FROM clause, or the one that a correlated EXISTS stands for.
import type { QueryShuffle } from '../../planner/planned-query.js';
import { allOf, conjuncts } from '../../query/build.js';
import type { Attribute, RelationOf, TypedExpr } from '../../query/relation.js';
import {
  namedColumn,
  type WrittenJoin,
  type WrittenSelect,
  type WrittenSource,
} from '../../query/resolve/outline.js';
import { referencesOf } from '../../query/walk.js';
import { Refusal } from '../../rewrites/rewriter.js';
import type { KeyPart } from '../../rewrites/site.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { matchKey } from '../match-key.js';
import { exprsIn } from '../mentions.js';
import { smallForm } from '../small-form.js';
import type { WrittenQuery } from '../written-query.js';
import {
  feeds,
  idsBeneath,
  narrowed,
  type MatchedPart,
  type WrittenSite,
} from '../written-site.js';
import { joinApart, laterKeys, laterMentions } from './join-apart.js';
import { joinInPlace, type Holder, type JoinPlace } from './join-in-place.js';
import {
  impliedTests,
  keyPartOf,
  linksSides,
  sourceOf,
  testClauses,
  type SideOf,
  type TestClause,
} from './links.js';

type Join = RelationOf<'join'>;

interface Link {
  readonly test: TypedExpr;
  readonly clause: TestClause;
}

const has = (columns: readonly { attribute: Attribute }[], { id }: Attribute): boolean =>
  columns.some(({ attribute }) => attribute.id === id);

/** Spark reorders inner joins, so a source's side is the one on which the planner put it. */
function plannedSides(select: WrittenSelect, planned: Join): SideOf {
  return (column) => {
    const source = sourceOf(select, column);
    const isOn = (side: SideName): boolean =>
      source
        ? feeds(source.rows.relation, planned[side])
        : idsBeneath(planned[side]).has(column.id);
    return SIDE_NAMES.find(isOn) ?? null;
  };
}

function writtenSides(join: WrittenJoin): SideOf {
  return (column) => SIDE_NAMES.find((side) => has(join[side].columns, column)) ?? null;
}

function linksIn(clauses: readonly TestClause[], sideOf: SideOf): Link[] {
  return clauses.flatMap((clause) =>
    impliedTests(clause.condition)
      .filter((test) => linksSides(test, sideOf))
      .map((test) => ({ test, clause })),
  );
}

/** The key, and the clause that holds its first part or, with no key, any link. */
function keyOf(
  links: readonly Link[],
  sideOf: SideOf,
  shuffle: QueryShuffle,
): { key: MatchedPart[]; clause: TestClause | null } {
  const parts = links.flatMap(({ test, clause }) => {
    const part = keyPartOf(test, sideOf);
    return part ? { part, clause } : [];
  });
  const key = matchKey(
    parts.map(({ part }) => part),
    shuffle,
  );
  const first = parts.find(({ part }) => part.left === key[0]?.left) ?? links[0];
  return { key, clause: first?.clause ?? null };
}

function soleSource(select: WrittenSelect, exprs: readonly TypedExpr[]): WrittenSource | undefined {
  const [first, ...others] = exprs.flatMap(referencesOf).map((column) => sourceOf(select, column));
  return others.every((source) => source === first) ? first : undefined;
}

function columnsOn(
  query: WrittenQuery,
  clause: TestClause | null,
  sideOf: SideOf,
): WrittenSite['columns'] {
  const sight = clause?.sight;
  const all = sight
    ? [...sight.layers, ...(sight.outer?.layers ?? [])].flatMap(({ list }) => list)
    : [];
  const on = (side: SideName): Attribute[] =>
    all
      .map(({ attribute }) => attribute)
      .filter((column) => sideOf(column) === side && query.nameIn(sight!, column) !== null);
  return { left: on('left'), right: on('right') };
}

/** The join has the sides that it was written with. */
function asWritten(
  query: WrittenQuery,
  select: WrittenSelect,
  join: WrittenJoin,
  shuffle: QueryShuffle,
): WrittenSite {
  const { how, span, right } = join.syntax;
  const sideOf = writtenSides(join);
  const clauses = testClauses(query, select);
  const own = clauses.filter((clause) => clause.join === join);
  // Only an inner join can take its tests from WHERE, and only if no later join brings nulls back.
  const isFiltered =
    how === 'inner' &&
    select.joins.every(({ syntax }) => syntax.how !== 'right' && syntax.how !== 'full');
  const later = linksIn(isFiltered ? clauses.filter((clause) => !clause.join) : [], sideOf);
  const { key, clause } = keyOf([...linksIn(own, sideOf), ...later], sideOf, shuffle);
  const tests = [
    ...own.flatMap(({ condition }) => conjuncts(condition)),
    ...later.map(({ test }) => test),
  ];
  const isComma = span.start === right.span.start;
  const leftSources = select.sources.filter(({ rows }) =>
    has(join.left.columns, rows.columns[0]!.attribute),
  );
  const leftSource =
    leftSources.length === 1 && join.left.relation === leftSources[0]!.rows.relation
      ? leftSources[0]
      : undefined;
  const keySource = isComma
    ? soleSource(
        select,
        key.map((part) => part.left),
      )
    : undefined;
  const before: Holder | undefined = isComma ? undefined : { before: join };
  const holders = (needsSource: boolean): JoinPlace['holders'] => {
    const source = needsSource || isComma ? (leftSource ?? keySource) : undefined;
    return {
      left: source ? { source } : before,
      right: { source: select.sources.find(({ syntax }) => syntax === right)! },
    };
  };
  return {
    key,
    columns: columnsOn(query, clause, sideOf),
    operator(saltColumns): Join {
      const used = [...laterMentions(query, select, join).columns, ...laterKeys(select, join)];
      const input = (side: SideName): Join['left'] =>
        narrowed(
          join[side].relation,
          join[side].columns.map(({ attribute }) => attribute),
          [...tests, ...saltColumns[side], ...used],
        );
      return {
        kind: 'join',
        how,
        left: input('left'),
        right: input('right'),
        condition: tests.length > 0 ? allOf(tests) : null,
      };
    },
    change(operator, rewrite) {
      const form = smallForm(operator as Join, rewrite);
      if (!form || (form.broadcast === 'left' && !leftSource))
        return joinApart(query, select, join, operator as Join, rewrite);
      const place = {
        select,
        clause,
        holders: holders(form.broadcast === 'left'),
        isAsWritten: !isComma,
        hidesColumns: false,
      };
      return joinInPlace(query, place, operator as Join, form);
    },
  };
}

/** Each side is held by the one source that gives its key. Under EXISTS only the right side is. */
function bySources(
  query: WrittenQuery,
  select: WrittenSelect,
  sideOf: SideOf,
  shuffle: QueryShuffle,
): WrittenSite {
  const planned = shuffle.operator as Join;
  const isExists = isFilterJoin(planned.how);
  const clauses = testClauses(query, select).filter(
    ({ join }) => !join || (!isExists && join.syntax.how === 'inner'),
  );
  const all = linksIn(clauses, sideOf);
  const found = keyOf(all, sideOf, shuffle);
  const held = (side: SideName): WrittenSource | undefined => {
    const [first] =
      found.key.length > 0 ? found.key.map((part) => part[side]!) : all.map(({ test }) => test);
    const own = (first ? referencesOf(first) : []).filter((column) => sideOf(column) === side);
    const onSide = select.sources.filter(({ rows }) => sideOf(rows.columns[0]!.attribute) === side);
    return soleSource(select, own) ?? (onSide.length === 1 ? onSide[0] : undefined);
  };
  const sources = { left: held('left'), right: held('right') };
  const isHeld = (part: KeyPart): boolean =>
    SIDE_NAMES.every(
      (side) => !sources[side] || soleSource(select, [part[side]!]) === sources[side],
    );
  const columns = columnsOn(query, found.clause, sideOf);
  const tests = all.filter(({ clause }) => clause === found.clause).map(({ test }) => test);
  const holder = (side: SideName): Holder | undefined => sources[side] && { source: sources[side] };
  return {
    key: found.key.filter(isHeld),
    columns,
    operator(saltColumns): Join {
      const mentioned = exprsIn(query, select, [select.syntax.span]).flatMap(
        (expr) => namedColumn(expr) ?? [],
      );
      const own = sources.right?.rows.columns ?? [];
      const read = {
        left: tests,
        right: [...tests, ...mentioned.filter((column) => isExists && has(own, column))],
      };
      const input = (side: SideName): Join['left'] =>
        narrowed(select.input, columns[side], [...read[side], ...saltColumns[side]]);
      return {
        kind: 'join',
        how: planned.how,
        left: input('left'),
        right: input('right'),
        condition: tests.length > 0 ? allOf(tests) : null,
      };
    },
    change(operator, rewrite) {
      const form = smallForm(operator as Join, rewrite);
      const countsRows = select.aggregate ?? select.arrangement.offset ?? select.syntax.qualify;
      if (!form || (form.dedupes.length > 0 && countsRows))
        throw new Refusal(
          'This remedy needs a join that is written as one. Write it with JOIN … ON, in the order in which Spark joins the tables.',
        );
      const holders = { left: holder('left'), right: holder('right') };
      return joinInPlace(
        query,
        { select, clause: found.clause, holders, isAsWritten: false, hidesColumns: isExists },
        operator as Join,
        form,
      );
    },
  };
}

export function fromJoinSite(
  query: WrittenQuery,
  select: WrittenSelect,
  join: WrittenJoin,
  shuffle: QueryShuffle,
): WrittenSite {
  const sideOf = plannedSides(select, shuffle.operator as Join);
  const isOnItsSide = (side: SideName): boolean =>
    join[side].columns.every(
      ({ attribute }) => sideOf(attribute) === side || !sourceOf(select, attribute),
    );
  if (join.syntax.how !== 'inner') return asWritten(query, select, join, shuffle);
  const own = SIDE_NAMES.every(isOnItsSide) ? asWritten(query, select, join, shuffle) : null;
  const hasKey = own && (own.key.length > 0 || shuffle.left.keys.length === 0);
  return hasKey ? own : bySources(query, select, sideOf, shuffle);
}

export function existsSite(
  query: WrittenQuery,
  select: WrittenSelect,
  shuffle: QueryShuffle,
): WrittenSite {
  const outer = new Set(
    select.sight.outer?.layers.flatMap(({ list }) => list.map(({ attribute }) => attribute.id)),
  );
  const sideOf: SideOf = (column) =>
    has(select.sight.input.list, column) ? 'right' : outer.has(column.id) ? 'left' : null;
  return bySources(query, select, sideOf, shuffle);
}
