// What a proof says of how it compared, and of what it found.
import type { Opening } from '../../../../backends/duckdb/proof/openings.js';
import { counted, countText } from '../../../../words.js';

export const SETTLED: Readonly<Partial<Record<Opening, string>>> = {
  sums: 'Sums of floats were compared within rounding, as their last digits depend on the order of the rows.',
  collections:
    'Collected values were put in order in both queries, as Spark gives them in no set order.',
  picks:
    'Where first(), any_value(), min_by() or the like may take any of several rows, both queries took the same one.',
  ties: "Rows that tie in a window's order were put in one order in both queries. Spark may take them in any.",
  limit: 'Where a LIMIT may keep any of several rows, both queries kept the same ones.',
  draws: 'Random values and generated ids were drawn alike for both queries.',
  time: 'Both queries were given the same current time.',
  unknown:
    'A function that skewdoc does not know was taken to give equal results for equal arguments.',
};

export const MAPS_NOTE = 'Maps were compared whatever the order of their entries.';
export const NO_ROWS_NOTE =
  'Neither query gives a row on this data, so the proof shows little. Run on data that gives some.';

export interface Column {
  readonly name: string;
  readonly type: string;
}

/** Null if they are the same. A name that is `madeUp` is not Spark's, so it is not compared. */
export function columnsDifference(
  before: readonly Column[],
  after: readonly Column[],
  madeUp: ReadonlySet<string>,
): string | null {
  if (before.length !== after.length)
    return `The query gives ${counted(before.length, 'column')}, and the fixed one ${after.length}.`;
  const at = before.findIndex(
    ({ name, type }, at) =>
      (name !== after[at]!.name && !madeUp.has(name)) || type !== after[at]!.type,
  );
  if (at < 0) return null;
  const [was, is] = [before[at]!, after[at]!].map(({ name, type }) => `"${name}" (${type})`);
  return `Column ${at + 1} is ${was} in the query, and ${is} in the fixed one.`;
}

/** `columns` are those whose values differ, where that is known. */
export function rowsDifference(
  before: number,
  after: number,
  columns: readonly string[] | null,
): string {
  if (before !== after)
    return `The query gives ${counted(before, 'row')}, and the fixed one ${countText(after)}.`;
  if (!columns) return 'The fixed query gives as many rows, but not the same ones.';
  if (columns.length === 0) return 'The fixed query has the same values, but in other rows.';
  return `The fixed query has other values in ${columns.map((name) => `"${name}"`).join(', ')}.`;
}

export const failureOfFix = (cause: string): string =>
  `Spark would fail on the fixed query, and not on the original: ${cause}.`;
