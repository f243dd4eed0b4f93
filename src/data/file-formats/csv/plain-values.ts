// The usual spellings of numbers and dates, read straight from bytes. Each reader gives NaN for
// anything else, which the slower readers of strings then decide.
const ZERO = 48;
const MINUS = 45;
const COLON = 58;
const POINT = 46;
const SPACE = 32;
const LETTER_T = 84;
const LETTER_Z = 90;
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_TO_1970 = 719_162;

function digitsAt(text: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = text[at]! - ZERO;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** Up to 15 digits with no leading zero. */
export function plainInteger(text: Uint8Array, start: number, end: number): number {
  const first = text[start] === MINUS ? start + 1 : start;
  const digits = end - first;
  if (digits < 1 || digits > EXACT_DIGITS || (digits > 1 && text[first] === ZERO)) return NaN;
  const value = digitsAt(text, first, end);
  return first === start ? value : -value;
}

/** Up to 15 digits around one mark. Both sides of the division are exact, so it rounds correctly. */
export function plainDouble(text: Uint8Array, start: number, end: number, mark: number): number {
  let point = start;
  while (point < end && text[point] !== mark) point++;
  const whole = plainInteger(text, start, point);
  if (point === end) return whole;
  if (point === end - 1 || end - start > EXACT_DIGITS + 1) return NaN;
  const scale = POWERS_OF_TEN[end - point - 1]!;
  const size = (Math.abs(whole) * scale + digitsAt(text, point + 1, end)) / scale;
  return text[start] === MINUS ? -size : size;
}

/** Days since 1970 of yyyy-MM-dd. */
export function plainDate(text: Uint8Array, start: number, end: number): number {
  if (end - start !== 10 || text[start + 4] !== MINUS || text[start + 7] !== MINUS) return NaN;
  const year = digitsAt(text, start, start + 4);
  const month = digitsAt(text, start + 5, start + 7);
  const day = digitsAt(text, start + 8, end);
  if (!(year >= 1 && month >= 1 && month <= 12 && day >= 1)) return NaN;
  const leap = Number(year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0));
  const dayOfYear = DAYS_BEFORE_MONTH[month - 1]! + (month > 2 ? leap : 0) + day - 1;
  if (dayOfYear >= DAYS_BEFORE_MONTH[month]! + (month > 1 ? leap : 0)) return NaN;
  const past = year - 1;
  const leapDays = (past >> 2) - Math.floor(past / 100) + Math.floor(past / 400);
  return past * 365 + leapDays + dayOfYear - DAYS_TO_1970;
}

/** Microseconds since 1970 of yyyy-MM-dd HH:mm:ss[.ffffff][Z], while a double holds them exactly. */
export function plainTimestamp(text: Uint8Array, start: number, stop: number): number {
  const end = text[stop - 1] === LETTER_Z ? stop - 1 : stop;
  const length = end - start;
  if (length < 19 || length === 20 || length > 26) return NaN;
  const gap = text[start + 10];
  if (
    (gap !== SPACE && gap !== LETTER_T) ||
    text[start + 13] !== COLON ||
    text[start + 16] !== COLON
  )
    return NaN;
  const hours = digitsAt(text, start + 11, start + 13);
  const minutes = digitsAt(text, start + 14, start + 16);
  const seconds = digitsAt(text, start + 17, start + 19);
  if (hours > 23 || minutes > 59 || seconds > 59 || (length > 19 && text[start + 19] !== POINT))
    return NaN;
  const fraction = length > 19 ? digitsAt(text, start + 20, end) * POWERS_OF_TEN[26 - length]! : 0;
  const days = plainDate(text, start, start + 10);
  const micros = (days * 86_400 + hours * 3600 + minutes * 60 + seconds) * 1e6 + fraction;
  return Math.abs(micros) < 2 ** 52 ? micros : NaN;
}
