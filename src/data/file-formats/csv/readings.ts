// Each cell has a set of possible readings, and a column's type is the first that all its cells
// share. `7` may be an int, a long, a decimal or a double; `2.5` only a double; so together they
// make a double. `007` has no reading, which keeps its column text and `007` apart from `7`.
import { MAX_DECIMAL_DIGITS } from '../../../spark/types.js';
import { DOUBLE_DIGITS } from '../../columns/values.js';
import { readDateTime, type DateOrder } from './dates.js';

export type DecimalMark = '.' | ',';

export const INT = 1;
export const LONG = 2;
export const DECIMAL = 4;
export const DOUBLE = 8;
export const NUMBER = INT | LONG | DECIMAL | DOUBLE;
export const BOOLEAN = 1 << 8;
export const DATE = 1 << 9;
export const TIMESTAMP = 1 << 10;
export const DATE_TIME = DATE | TIMESTAMP;
export const ANY = (1 << 13) - 1;

/** Numbers have a second set of bits for decimal commas, and dates one for the month first. */
export const withMark = (readings: number, mark: DecimalMark): number =>
  mark === '.' ? readings : readings << 4;
export const withOrder = (readings: number, order: DateOrder): number =>
  order === 'dmy' ? readings : readings << 2;

export const ANY_NUMBER = NUMBER | withMark(NUMBER, ',');

/** Hive's and MySQL's null, which no text means for itself. */
export const ESCAPED_NULL = '\\N';
const NULL_MARKERS = new Set([
  'NA',
  'N/A',
  'n/a',
  '#N/A',
  'NULL',
  'null',
  'None',
  '<NA>',
  ESCAPED_NULL,
]);
const LONGEST_NUMBER = 400;

const NUMBERS = {
  '.': /^([+-]?)(\d*|[1-9]\d{0,2}(?:[,'’\u00a0\u202f]\d{3})+)(?:\.(\d*))?(e[+-]?\d+)?$/i,
  ',': /^([+-]?)(\d*|[1-9]\d{0,2}(?:[.'’\u00a0\u202f]\d{3})+|[1-9]\d{0,2}(?: \d{3})+(?=,))(?:,(\d+))?(e[+-]?\d+)?$/i,
};

export function isNullMarker(text: string): boolean {
  return NULL_MARKERS.has(text);
}

/** `1.234,5` with a decimal comma gives `1234.5`; null when the text is no number. */
export function plainNumber(text: string, mark: DecimalMark): string | null {
  if (/^(nan|[+-]?inf(inity)?)$/i.test(text)) return text;
  const match = text.length <= LONGEST_NUMBER ? NUMBERS[mark].exec(text.replace('−', '-')) : null;
  if (!match) return null;
  const [, sign, whole, fraction, exponent = ''] = match;
  if (!whole && !fraction) return null;
  return (
    sign + whole!.replace(/\D/g, '') + (fraction === undefined ? '' : `.${fraction}`) + exponent
  );
}

function numberReadings(text: string, mark: DecimalMark): number {
  const plain = plainNumber(text, mark);
  // A leading zero, or a plus before a whole number, belongs to an id or a telephone number.
  if (plain === null || /^([+-]?0\d|\+\d+$)/.test(plain)) return 0;
  if (!/^-?\d+$/.test(plain)) {
    const overflows = /\d/.test(plain) && !Number.isFinite(Number(plain));
    return overflows ? 0 : DOUBLE;
  }
  const digits = plain.replace('-', '').length;
  if (digits > MAX_DECIMAL_DIGITS) return 0;
  const value = BigInt(plain);
  const fits = (bits: number): boolean => BigInt.asIntN(bits, value) === value;
  return (
    DECIMAL | (fits(32) ? INT : 0) | (fits(64) ? LONG : 0) | (digits <= DOUBLE_DIGITS ? DOUBLE : 0)
  );
}

function dateTimeReadings(text: string, order: DateOrder): number {
  const dateTime = readDateTime(text, order);
  return dateTime ? withOrder(dateTime.hasTime ? TIMESTAMP : DATE_TIME, order) : 0;
}

/** The readings of a trimmed cell; 0 when it can only be text. */
export function possibleReadings(text: string): number {
  if (/^(true|false)$/i.test(text)) return BOOLEAN;
  const numbers = numberReadings(text, '.') | withMark(numberReadings(text, ','), ',');
  return numbers || dateTimeReadings(text, 'dmy') | dateTimeReadings(text, 'mdy');
}
