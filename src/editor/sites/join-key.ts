// A join's key and the columns of its sides, as a SELECT has them written.
import type { QueryShuffle } from '../../planner/planned-query.js';
import type { Attribute, TypedExpr } from '../../query/relation.js';
import type { WrittenSelect, WrittenSource } from '../../query/resolve/outline.js';
import { referencesOf } from '../../query/walk.js';
import type { SideName } from '../../spark/shuffle.js';
import { matchKey } from '../match-key.js';
import type { WrittenQuery } from '../written-query.js';
import type { MatchedPart, WrittenSite } from '../written-site.js';
import {
  impliedTests,
  keyPartOf,
  linksSides,
  sourceOf,
  type SideOf,
  type TestClause,
} from './links.js';

export interface Link {
  readonly test: TypedExpr;
  readonly clause: TestClause;
}

export const has = (columns: readonly { attribute: Attribute }[], { id }: Attribute): boolean =>
  columns.some(({ attribute }) => attribute.id === id);

export function linksIn(clauses: readonly TestClause[], sideOf: SideOf): Link[] {
  return clauses.flatMap((clause) =>
    impliedTests(clause.condition)
      .filter((test) => linksSides(test, sideOf))
      .map((test) => ({ test, clause })),
  );
}

/** The key, and the clause that holds its first part or, with no key, any link. */
export function keyOf(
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

export function soleSource(
  select: WrittenSelect,
  exprs: readonly TypedExpr[],
): WrittenSource | undefined {
  const [first, ...others] = exprs.flatMap(referencesOf).map((column) => sourceOf(select, column));
  return others.every((source) => source === first) ? first : undefined;
}

export function columnsOn(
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
