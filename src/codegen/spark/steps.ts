// A relation is lowered to steps, each of which is one DataFrame statement or one SQL SELECT.
import type { JoinType } from '../../contract/terms.js';
import type { JoinHint, RelationOf, SortKey } from '../../query/relation.js';
import { identifier } from '../sql-text.js';
import { sql, type Sql } from '../sql-words.js';

/** An input, or the outcome of a step. */
export interface View {
  readonly name: string;
  readonly columns: readonly string[];
  /** It has further columns, which `*` would wrongly take along. */
  readonly hasMore?: boolean;
}

/** What a step reads. */
export interface Source {
  readonly view: View;
  readonly hint?: JoinHint;
}

/** What a join calls its sides. */
export const ALIASES = ['l', 'r'] as const;

/** What LATERAL VIEW calls its rows. */
export const GENERATED = 'copies';

/** A column of one of a step's sources. Generated columns follow those of the first. */
export interface Place {
  readonly source: number;
  readonly at: number;
}

export interface Item {
  readonly name: string;
  readonly value: Sql;
  /** Set where the value is a column that keeps its name. */
  readonly kept?: Place;
}

export interface Join {
  readonly how: JoinType;
  readonly condition: Sql | null;
  /** Set where a join by these names gives the step's items, once the `extra` columns are dropped. */
  readonly using?: { readonly names: readonly string[]; readonly extra: readonly string[] };
}

export interface Repartition {
  /** `id` takes the partition from its one column. */
  readonly method: RelationOf<'repartition'>['method'] | 'id';
  readonly by: readonly string[];
  /** Null for the session's count. */
  readonly count: number | null;
}

export type Order = Omit<SortKey, 'value'> & { readonly value: Sql };

/** Its parts apply in this order. Those after `items` name the step's own columns. */
export interface Select {
  readonly kind: 'select';
  /** Two in a join. */
  readonly sources: readonly Source[];
  readonly join?: Join;
  readonly where?: Sql;
  readonly generator?: {
    readonly fn: string;
    readonly isOuter: boolean;
    readonly collection: Sql;
    readonly names: readonly string[];
  };
  /** The first items are these keys, and the others aggregate. With no others it is a DISTINCT. */
  readonly groupBy?: readonly Sql[];
  readonly items: readonly Item[];
  readonly repartition?: Repartition;
  readonly sort?: { readonly keys: readonly Order[]; readonly isGlobal: boolean };
  readonly limit?: { readonly count: number | null; readonly offset: number };
}

/** By position, since a join's columns may share names. */
interface Union {
  readonly kind: 'union';
  readonly sources: readonly Source[];
}

export type StepBody = Select | Union;

export interface Step {
  readonly name: string;
  /** Never holds a user's text. */
  readonly comment: string;
  readonly body: StepBody;
  /** It decides where rows go, so an excerpt should show it. */
  readonly routes: boolean;
}

export function aliased({ name, value, kept }: Item): Sql {
  return kept ? value : sql`${value} ${`AS ${identifier(name)}`}`;
}

export function isDistinct({ groupBy, items }: Select): boolean {
  return groupBy?.length === items.length;
}

/** How many times a step reads the rows of an input. */
export function countReads(steps: readonly Step[], input: string): number {
  const reads = new Map([[input, 1]]);
  for (const { name, body } of steps) {
    reads.set(
      name,
      body.sources.reduce((sum, { view }) => sum + (reads.get(view.name) ?? 0), 0),
    );
  }
  return reads.get(steps.at(-1)!.name)!;
}
