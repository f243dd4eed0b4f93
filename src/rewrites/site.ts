// What a remedy rewrites. Flags and queries both give one, so each remedy is written once.
import type { Attribute, RelationOf, TypedExpr } from '../query/relation.js';
import type { SideName } from '../spark/shuffle.js';

export type SiteOperator = RelationOf<'join' | 'aggregate' | 'window' | 'repartition' | 'write'>;

/** One column of the shuffle's key. Its two sides have one type. */
export interface KeyPart {
  readonly left: TypedExpr;
  /** In a join. */
  readonly right?: TypedExpr;
  /** Whether null matches null, as under `<=>` and in every group. */
  readonly isNullSafe: boolean;
}

/** An operator that takes a shuffle's rows. Its children are the inputs, and stay as they are. */
export interface Site<Operator extends SiteOperator = SiteOperator> {
  readonly operator: Operator;
  /** In the order of a Plan's key values. Empty where there is no key. */
  readonly key: readonly KeyPart[];
  /** Flat columns that tell one row of a key from another, and that a retried task repeats. */
  readonly saltColumns: Readonly<Record<SideName, readonly Attribute[]>>;
  /** In lower case: names of columns and tables in sight, which a new one must not take. */
  readonly takenNames: ReadonlySet<string>;
}
