/** A column's type, then its values, all in Spark SQL. Each value is cast to the type. */
export type CaseColumn = readonly [type: string, ...values: string[]];

/**
 * Expressions whose type, values and errors must be Spark's. Each runs on every combination of the
 * values of the columns that it names, so that none is folded into a constant.
 */
export interface CaseFamily {
  readonly columns: Readonly<Record<string, CaseColumn>>;
  /** Scalar expressions. One that Spark refuses must be refused, or be a blind spot. */
  readonly cases?: readonly string[];
  /** The same, in a session whose time zone is America/Los_Angeles. */
  readonly zoned?: readonly string[];
  /** The same, where only the type can be compared. */
  readonly random?: readonly string[];
  /** Aggregates, each over all its rows, or window functions or generators, in any order. */
  readonly whole?: readonly string[];
}

/** Strings as Spark SQL's literals. */
export function texts(...values: string[]): string[] {
  return values.map((value) => `'${value.replace(/[\\']/g, '\\$&')}'`);
}
