// A join that has no clause of its own: one that Spark has reordered, or the one that a correlated
// EXISTS stands for.
import type { QueryShuffle } from '../../planner/planned-query.js';
import { allOf } from '../../query/build.js';
import type { RelationOf } from '../../query/relation.js';
import {
  namedColumn,
  type WrittenSelect,
  type WrittenSource,
} from '../../query/resolve/outline.js';
import { referencesOf } from '../../query/walk.js';
import { Refusal } from '../../rewrites/rewriter.js';
import type { KeyPart } from '../../rewrites/site.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { exprsIn } from '../mentions.js';
import { smallForm } from '../small-form.js';
import type { WrittenQuery } from '../written-query.js';
import { narrowed, type WrittenSite } from '../written-site.js';
import { joinInPlace, type Holder } from './join-in-place.js';
import { testClauses, type SideOf } from './links.js';
import { columnsOn, has, keyOf, linksIn, soleSource } from './join-key.js';

type Join = RelationOf<'join'>;

/** Each side is held by the one source that gives its key. Under EXISTS only the right side is. */
export function bySources(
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
