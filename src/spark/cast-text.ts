// Spark's casts (Cast.scala) on values spelled as in a KeyValue, with the session in UTC.
import { parseTimestamp, timestampText } from './calendar.js';
import { decimalText, parseDecimal } from './decimal.js';
import { isIntegral, isNumeric, type SparkType } from './types.js';

const TRUE_WORDS = new Set(['t', 'true', 'y', 'yes', '1']);
const FALSE_WORDS = new Set(['f', 'false', 'n', 'no', '0']);
const DELETE = 127;

/** Spaces and control characters; Java's own parsers, for floats and decimals, keep DELETE. */
function trimmed(text: string, to: SparkType): string {
  const trimsDelete = !isNumeric(to) || isIntegral(to);
  const isBlank = (at: number): boolean =>
    text.charCodeAt(at) <= 32 || (trimsDelete && text.charCodeAt(at) === DELETE);
  let start = 0;
  let end = text.length;
  while (start < end && isBlank(start)) start++;
  while (end > start && isBlank(end - 1)) end--;
  return text.slice(start, end);
}

/** A year, or a year and month, stands for its first day. */
function completeDate(text: string): string {
  if (/^[+-]?\d{4,7}$/.test(text)) return `${text}-01-01`;
  return /^[+-]?\d{4,7}-\d\d?$/.test(text) ? `${text}-01` : text;
}

/** Java's BigDecimal reads the digits of any script. Each script's ten are consecutive. */
function asciiDigits(text: string): string {
  return text.replace(/(?![0-9])\p{Nd}/gu, (digit) => {
    let value = 0;
    while (/\p{Nd}/u.test(String.fromCodePoint(digit.codePointAt(0)! - value - 1))) value++;
    return String(value % 10);
  });
}

/** Java's Double.parseDouble also takes `7d`, `-NaN` and `0x1.8p3`. */
function floatingText(text: string): string {
  const bare = text.replace(/(?<=[\d.])[df]$/i, '').replace(/^[+-]NaN$/, 'NaN');
  const hex = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)p([+-]?\d+)$/i.exec(bare);
  if (!hex) return bare;
  const [, sign, whole, fraction = '', exponent] = hex;
  return `${sign}${parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length)}`;
}

/** Seconds east of UTC at that local time, for `+5`, `GMT-08:00` or `Europe/Paris`. */
function zoneSeconds(zone: string, localMicros: bigint): number | null {
  if (/^(Z|UTC?|GMT)?$/.test(zone)) return 0;
  const offset = /^(?:UTC?|GMT)?([+-])(\d\d?)(?::?(\d\d?))?(?::?(\d\d))?$/.exec(zone);
  if (offset) {
    const seconds = Number(offset[2]) * 3600 + Number(offset[3] ?? 0) * 60 + Number(offset[4] ?? 0);
    return seconds > 18 * 3600 ? null : offset[1] === '-' ? -seconds : seconds;
  }
  try {
    const names = new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
    const at = (ms: number): number => zoneSeconds(names.format(ms).split(' ').at(-1)!, 0n) ?? 0;
    const localMs = Number(localMicros / 1000n);
    return at(localMs - 1000 * at(localMs));
  } catch {
    return null;
  }
}

const TIME_AND_ZONE = /^(\S+?)[ T](\d\d?)(?::(\d\d?)(?:(:\d\d?(?:\.\d*)?) *(.*))?)?$/;

/** A zone may follow the seconds. A timestamp_ntz keeps the clock time and drops the zone. */
function castTimestamp(text: string, to: SparkType): string | null {
  const match = TIME_AND_ZONE.exec(text);
  if (!match) return /[ T]/.test(text) ? null : completeDate(text);
  const [, date, hours, minutes = '0', seconds = '', zone = ''] = match;
  const local = parseTimestamp(`${date} ${hours}:${minutes}${seconds}`);
  const east = local === null ? null : zoneSeconds(zone, local);
  if (local === null || east === null) return null;
  return timestampText(to.kind === 'timestamp' ? local - BigInt(east) * 1_000_000n : local);
}

/** The cast value's text, which may still be no value of `to`; null when the cast fails. */
export function castText(
  text: string,
  from: SparkType,
  to: SparkType,
  ansi: boolean,
): string | null {
  if (to.kind === 'string') return text;
  if (to.kind === 'binary') return `0x${Buffer.from(text).toString('hex')}`;
  const plain = from.kind === 'boolean' && isNumeric(to) ? String(Number(text === 'true')) : text;
  const value = from.kind === 'string' ? trimmed(text, to) : plain;
  if (isIntegral(to)) {
    const dropsFraction = !ansi || from.kind !== 'string';
    const parts = dropsFraction ? /^([+-]?)(\d*)\.\d*$/.exec(value) : null;
    return parts ? `${parts[1]}${parts[2] || '0'}` : value;
  }
  switch (to.kind) {
    case 'boolean': {
      const word = value.toLowerCase();
      return TRUE_WORDS.has(word) ? 'true' : FALSE_WORDS.has(word) ? 'false' : null;
    }
    case 'decimal': {
      const decimal = parseDecimal(asciiDigits(value), to.scale);
      return decimal && decimalText(decimal.unscaled, to.scale);
    }
    case 'date':
      // Anything may follow a whole date, and nothing may follow part of one.
      return /^([+-]?\d+-\d+-\d+)[ T]/.exec(value)?.[1] ?? completeDate(value);
    case 'float':
    case 'double':
      return floatingText(value);
    default:
      return castTimestamp(value, to);
  }
}
