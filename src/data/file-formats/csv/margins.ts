// Spreadsheets put a row of units under the header and a row of totals at the foot. Spark counts
// both as data, and so do we; but their empty cells would pass for null keys, so a note names them.
import type { ByteSource } from '../format.js';
import type { ColumnSample } from './column-sample.js';
import { ANY_NUMBER, isNullMarker, possibleReadings } from './readings.js';

export interface MarginRow {
  readonly cells: readonly string[];
  /** Unknown at the end of a file of which only the head was read. */
  readonly line?: number;
}

const TOTAL = /^((grand |sub-?)?totals?|total général|totale|totaal|sum|summe|gesamt\w*|合計):?$/i;
const TAIL_BYTES = 4096;
/** With fewer values below it, a word atop a column says little. */
const FEWEST_VALUES = 3;

const filledCells = ({ cells }: MarginRow): string[] =>
  cells.map((cell) => cell.trim()).filter((cell) => cell !== '' && !isNullMarker(cell));

/** A row of nothing but words, one of which is the only word in its column. */
export function isUnitsRow(first: MarginRow, columns: readonly ColumnSample[]): boolean {
  const isOnlyWord = ({ stray, strays, values }: ColumnSample): boolean =>
    strays === 1 && stray!.line === first.line && values > FEWEST_VALUES;
  return (
    columns.some(isOnlyWord) && filledCells(first).every((cell) => possibleReadings(cell) === 0)
  );
}

/** A label such as `Total`, then some number. */
export function isTotalsRow(last: MarginRow): boolean {
  const [label = '', ...rest] = filledCells(last);
  return TOTAL.test(label) && rest.some((cell) => possibleReadings(cell) & ANY_NUMBER);
}

/** For a file that is neither gzip nor UTF-16. A rough split is enough to find a label and a number. */
export async function readLastLine(source: ByteSource, delimiter: number): Promise<MarginRow> {
  const start = Math.max(0, source.size - TAIL_BYTES);
  const tail = Buffer.from(await source.read(start, source.size - start)).toString();
  const line = tail
    .trimEnd()
    .split(/[\r\n]/)
    .at(-1)!;
  return { cells: line.replaceAll('"', '').split(String.fromCharCode(delimiter)) };
}
