// A count-distinct needs no set: rows are sorted by its column within the key, and it counts the
// changes. With several, each row is first repeated once for each, as Spark does
// (RewriteDistinctAggregates.scala): (k, a, b) becomes (k, a, null) and (k, null, b), and the other
// aggregates see only the first copy.
import type { SparkType } from '../../spark/types.js';
import type { Aggregate } from '../../spark/shuffle.js';
import { findPosition, type Layout } from '../layout.js';
import { INT, intVector, positions, RowBuffer, IntBuffer, type Rows } from '../rows/rows.js';

/** Where an aggregation finds its columns in a row. */
export interface RowForm {
  readonly types: readonly SparkType[];
  /** The key, and then the salt if there is one. */
  readonly grouping: readonly number[];
  /** One column for each count-distinct. */
  readonly distinct: readonly number[];
  /** For each aggregate: its input (none for the count of rows) or, if partial, its state. */
  readonly inputs: readonly (readonly number[])[];
  readonly isPartial: boolean;
}

export const isDistinct = ({ fn }: Aggregate): boolean => fn === 'count-distinct';

/** The grouping columns, the distinct values, and then each aggregate's state. */
export function partialForm(
  grouping: readonly SparkType[],
  distinct: readonly SparkType[],
  states: readonly (readonly SparkType[])[],
): RowForm {
  let next = 0;
  const place = ({ length }: readonly SparkType[]): number[] =>
    positions(length, (next += length) - length);
  return {
    types: [...grouping, ...distinct, ...states.flat()],
    grouping: place(grouping),
    distinct: place(distinct),
    inputs: states.map(place),
    isPartial: true,
  };
}

/** Input rows, in the form that an aggregation takes them. */
export class RawRows {
  readonly form: RowForm;
  readonly repeats: boolean;
  /** For each aggregate, the column it reads; null for the count of rows. */
  private readonly sources: readonly (number | null)[];
  private readonly blanks: RowBuffer;
  /** Never null, which is all that the count of rows asks. */
  private readonly anyValues = new IntBuffer();

  constructor(
    private readonly aggregates: readonly Aggregate[],
    { used, deliveredTypes: types, grouping }: Layout,
  ) {
    this.sources = aggregates.map(({ field }) => field && findPosition(field, used));
    this.repeats = aggregates.filter(isDistinct).length > 1;
    this.blanks = RowBuffer.of(
      this.repeats ? aggregates.map(({ field }) => field?.type ?? INT) : [],
    );
    const columns = this.repeats ? positions(aggregates.length, types.length) : this.sources;
    this.form = {
      types: [...types, ...this.blanks.vectors.map(({ type }) => type)],
      grouping,
      distinct: columns.filter((_, at) => isDistinct(aggregates[at]!)) as number[],
      inputs: columns.map((column) => (column === null ? [] : [column])),
      isPartial: false,
    };
  }

  *of(rows: Rows): Generator<Rows> {
    if (!this.repeats) return yield rows;
    const { aggregates, sources, blanks } = this;
    const { count, vectors } = rows;
    for (const blank of blanks.clear().vectors) blank.appendNulls(count);
    const anyValue = intVector(this.anyValues.take(count), count);
    const first = aggregates.findIndex(isDistinct);
    for (const copy of positions(aggregates.length).filter((at) => isDistinct(aggregates[at]!))) {
      const inputs = aggregates.map((aggregate, at) => {
        if (copy !== (isDistinct(aggregate) ? at : first)) return blanks.vectors[at]!;
        return sources[at] === null ? anyValue : vectors[sources[at]!]!;
      });
      yield { count, vectors: [...vectors, ...inputs] };
    }
  }
}
