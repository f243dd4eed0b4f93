import { readDateTime } from './dates.js';
import { plainDate, plainDouble, plainInteger, plainTimestamp } from './plain-values.js';
import {
  ANY,
  ANY_NUMBER,
  DOUBLE,
  INT,
  isNullMarker,
  DATE_TIME,
  NUMBER,
  possibleReadings,
  TIMESTAMP,
  withMark,
  withOrder,
} from './readings.js';
import type { CsvRows } from './rows.js';

const POINT = 46;
const BACKSLASH = 92;
/** With more cells of text than this, a column is plainly text and need not be looked at again. */
const FEW_STRAYS = 5;
const ANY_LONG = ANY_NUMBER & ~(INT | withMark(INT, ','));
const ANY_DATE = DATE_TIME | withOrder(DATE_TIME, 'mdy');
const ANY_TIMESTAMP = TIMESTAMP | withOrder(TIMESTAMP, 'mdy');
const EXAMPLES = ['withMark', 'spelledDate', 'eitherOrder', 'paddedNumber'] as const;

/** What the cells of one column have shown. */
export class ColumnSample {
  readings = ANY;
  cells = 0;
  bytes = 0;
  /** Cells that are not null, and those of them that can only be text. */
  values = 0;
  strays = 0;
  longest = 0;
  hasComma = false;
  /** Words such as NA, in the order met. */
  readonly nullMarkers = new Set<string>();
  /** The first cell of each kind, to decide by and to show. */
  withMark?: string;
  spelledDate?: string;
  eitherOrder?: string;
  paddedNumber?: string;
  /** Not merged, since its line belongs to one file. */
  stray?: { readonly text: string; readonly line: number };

  learn(rows: CsvRows, column: number, nullValue: string | undefined): void {
    const { text, starts, ends, rowCells } = rows;
    this.cells += rows.rows;
    for (let row = 0; row < rows.rows; row++) {
      const cell = rowCells[row]! + column;
      const start = starts[cell]!;
      const end = ends[cell]!;
      this.bytes += end - start;
      // `\N` is two bytes, and means null among text too.
      const mayTell = this.strays <= FEW_STRAYS || (end - start === 2 && text[start] === BACKSLASH);
      if (start === end || !mayTell) continue;
      const mayBeNull = nullValue !== undefined && end - start === nullValue.length;
      const plain = mayBeNull ? 0 : this.plainReadings(text, start, end);
      const readings = plain || this.learnText(rows.cell(cell).trim(), nullValue);
      if (readings === null) continue;
      this.readings &= readings;
      this.values++;
      if (readings !== 0 || ++this.strays > 1) continue;
      this.stray = { text: rows.cell(cell), line: rows.rowLines[row]! };
    }
  }

  /** Whether only a few cells keep a column of numbers or dates from being one. */
  get isSpoiled(): boolean {
    return this.strays > 0 && this.strays <= FEW_STRAYS && this.values > 3 * this.strays;
  }

  /** Adds what another file showed of the same column. */
  merge(other: ColumnSample): void {
    this.readings &= other.readings;
    this.values += other.values;
    this.strays += other.strays;
    this.hasComma ||= other.hasComma;
    this.longest = Math.max(this.longest, other.longest);
    for (const marker of other.nullMarkers) this.nullMarkers.add(marker);
    for (const kind of EXAMPLES) this[kind] ??= other[kind];
  }

  private plainReadings(text: Buffer, start: number, end: number): number {
    const integer = plainInteger(text, start, end);
    if (!Number.isNaN(integer)) return (integer | 0) === integer ? ANY_NUMBER : ANY_LONG;
    // While a decimal comma is still possible, 1.234 may be a thousand and more.
    const isPointSettled = (this.readings & withMark(NUMBER, ',')) === 0;
    if (isPointSettled && !Number.isNaN(plainDouble(text, start, end, POINT))) return DOUBLE;
    if (!Number.isNaN(plainDate(text, start, end))) return ANY_DATE;
    return Number.isNaN(plainTimestamp(text, start, end)) ? 0 : ANY_TIMESTAMP;
  }

  /** The cell's readings; null when it may stand for null. */
  private learnText(text: string, nullValue: string | undefined): number | null {
    if (text === '' || text === nullValue) return null;
    if (isNullMarker(text)) {
      this.nullMarkers.add(text);
      return null;
    }
    const readings = possibleReadings(text);
    if (this.readings & ANY_NUMBER && /^(\+|-?0)\d+$/.test(text)) this.paddedNumber = text;
    if (readings & ANY_NUMBER) {
      this.longest = Math.max(this.longest, text.replace(/\D/g, '').length);
      this.hasComma ||= text.includes(',');
      if (/[.,]/.test(text)) this.withMark ??= text;
    } else if (readings & ANY_DATE && this.eitherOrder === undefined) {
      const [dayFirst, monthFirst] = [readDateTime(text, 'dmy'), readDateTime(text, 'mdy')];
      if ((dayFirst ?? monthFirst)!.pattern) this.spelledDate ??= text;
      if (dayFirst && monthFirst && dayFirst.pattern !== monthFirst.pattern)
        this.eitherOrder = text;
    }
    return readings;
  }
}
