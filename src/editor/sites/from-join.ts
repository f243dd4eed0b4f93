// A join of a FROM clause.
import type { QueryShuffle } from '../../planner/planned-query.js';
import { allOf, conjuncts } from '../../query/build.js';
import type { RelationOf } from '../../query/relation.js';
import type { WrittenJoin, WrittenSelect } from '../../query/resolve/outline.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { smallForm } from '../small-form.js';
import type { WrittenQuery } from '../written-query.js';
import { feeds, idsBeneath, narrowed, type WrittenSite } from '../written-site.js';
import { joinApart, laterKeys, laterMentions } from './join-apart.js';
import { joinInPlace, type Holder, type JoinPlace } from './join-in-place.js';
import { isNullSupplied, sourceOf, testClauses, type SideOf } from './links.js';
import { bySources } from './join-by-sources.js';
import { columnsOn, has, keyOf, linksIn, soleSource } from './join-key.js';

type Join = RelationOf<'join'>;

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
  const rightSource = select.sources.find(({ syntax }) => syntax === right)!;
  const isFiltered = how === 'inner' && !isNullSupplied(select, rightSource);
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
      right: { source: rightSource },
    };
  };
  return {
    key,
    isJoinClause: true,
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
