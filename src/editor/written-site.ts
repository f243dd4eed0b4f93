import type { Attribute, Relation, TypedExpr } from '../query/relation.js';
import { listRelations, memoised, outputOf, referencesOf } from '../query/walk.js';
import { passed, projected } from '../query/build.js';
import type { Rewrite } from '../rewrites/rewriter.js';
import type { KeyPart, Site, SiteOperator } from '../rewrites/site.js';
import type { SideName } from '../spark/shuffle.js';
import type { Edit } from './edits.js';

export interface Change {
  readonly kind: 'hint' | 'rewrite';
  /** The place that the comment goes above. */
  readonly at: number;
  readonly edits: readonly Edit[];
  readonly caveats: readonly string[];
}

/** A part of a written key, and which part of the planned shuffle's key it is. */
export interface MatchedPart extends KeyPart {
  readonly planned: number;
}

/** A shuffle's operator as the user wrote it, and how to write a rewrite of it into the text. */
export interface WrittenSite {
  readonly key: readonly MatchedPart[];
  /** It is one JOIN of a FROM clause, with its own type and all of its condition. */
  readonly isJoinClause?: true;
  /** The columns that a salt could be drawn from, since they have names there. */
  readonly columns: Readonly<Record<SideName, readonly Attribute[]>>;
  /** Its children give the columns that the query reads, and these too. */
  operator(saltColumns: Site['saltColumns']): SiteOperator;
  /** Throws a Refusal where the text cannot take that form. */
  change(operator: SiteOperator, rewrite: Rewrite): Change;
}

/** The ids of the columns of a relation and of all below it. The planner keeps many of them. */
export const idsBeneath: (relation: Relation) => ReadonlySet<number> = memoised(
  (relation) =>
    new Set(listRelations(relation).flatMap((node) => outputOf(node).map(({ id }) => id))),
);

/** Whether a written relation has become a part of a planned one. */
export function feeds(written: Relation, planned: Relation): boolean {
  const ids = idsBeneath(planned);
  return [...idsBeneath(written)].some((id) => ids.has(id));
}

/** Only those of `columns` that the expressions read, in their order. */
export function narrowed(
  rows: Relation,
  columns: readonly Attribute[],
  read: readonly TypedExpr[],
): Relation {
  const ids = new Set(read.flatMap(referencesOf).map(({ id }) => id));
  const kept = columns.filter(({ id }) => ids.has(id));
  return projected(rows, (kept.length > 0 ? kept : columns.slice(0, 1)).map(passed));
}
