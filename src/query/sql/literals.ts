// The values and types of numbers, strings and binary literals.
import { decimalText, parseDecimal } from '../../spark/decimal.js';
import { MAX_DECIMAL_DIGITS } from '../../spark/types.js';
import { QueryError, type Span } from '../span.js';
import { INT, LONG, type SqlType } from '../sql-type.js';
import type { Expression } from './syntax.js';

const INTEGER_SUFFIXES = {
  y: { kind: 'byte', bits: 8 },
  s: { kind: 'short', bits: 16 },
  l: { kind: 'long', bits: 64 },
} as const;

/** Longer than any number that fits a type, and short enough to convert at once. */
const MAX_NUMBER_LENGTH = 400;

type Value = { text: string; type: SqlType } | null;

function decimalValue(digits: string): Value {
  const [, fraction = '', exponent = '0'] = /^[^.e]*(?:\.(\d*))?(?:e(.*))?$/.exec(digits)!;
  const scale = Math.max(0, fraction.length - Number(exponent));
  const parsed = scale <= MAX_DECIMAL_DIGITS && parseDecimal(digits, scale);
  if (!parsed) return null;
  const precision = Math.max(scale, String(parsed.unscaled).replace('-', '').length);
  if (precision > MAX_DECIMAL_DIGITS) return null;
  return { text: decimalText(parsed.unscaled, scale), type: { kind: 'decimal', precision, scale } };
}

function numberValue(written: string): Value {
  const [, digits = '', suffix] = /^(.*?)(bd|[lsydf])?$/.exec(written.toLowerCase())!;
  const isWhole = /^-?\d+$/.test(digits);
  const fits = (bits: number): boolean =>
    isWhole && BigInt.asIntN(bits, BigInt(digits)) === BigInt(digits);
  if (suffix === 'y' || suffix === 's' || suffix === 'l') {
    const { kind, bits } = INTEGER_SUFFIXES[suffix];
    return fits(bits) ? { text: String(BigInt(digits)), type: { kind } } : null;
  }
  if (suffix === 'f' || suffix === 'd' || (!suffix && digits.includes('e'))) {
    const value = Number(digits);
    if (!Number.isFinite(suffix === 'f' ? Math.fround(value) : value)) return null;
    return { text: String(value), type: { kind: suffix === 'f' ? 'float' : 'double' } };
  }
  if (suffix || !fits(64)) return decimalValue(digits);
  return { text: String(BigInt(digits)), type: fits(32) ? INT : LONG };
}

export function numberLiteral(written: string, span: Span): Expression {
  const value = written.length <= MAX_NUMBER_LENGTH && numberValue(written);
  if (value) return { kind: 'literal', ...value, span };
  throw new QueryError(
    'This number does not fit its type. Write it as a DOUBLE, such as 1e40.',
    span,
  );
}

/** `\%` and `\_` keep their backslash, for LIKE. */
const ESCAPES: Record<string, string> = {
  '0': '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

/** The value of one quoted token. `keepsEscapes` is spark.sql.parser.escapedStringLiterals. */
export function unquoted(image: string, keepsEscapes = false): string {
  if (/^r/i.test(image)) return image.slice(2, -1);
  if (keepsEscapes) return image.slice(1, -1);
  return image
    .slice(1, -1)
    .replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|[01][0-7]{2}|[^])/g, (_, escape: string) => {
      if (escape.length === 1) return ESCAPES[escape] ?? escape;
      const code = escape.length === 3 ? parseInt(escape, 8) : parseInt(escape.slice(1), 16);
      return code <= 0x10ffff ? String.fromCodePoint(code) : '?';
    });
}

export function stringLiteral(text: string, span: Span): Expression {
  return { kind: 'string', text, joined: text, span };
}

export function binaryLiteral(hex: string, span: Span): Expression {
  if (!/^[\da-f]*$/i.test(hex))
    throw new QueryError("A binary literal takes only hex digits, as in X'1F'.", span);
  const text = `0x${hex.length % 2 ? '0' : ''}${hex.toLowerCase()}`;
  return { kind: 'literal', text, type: { kind: 'binary' }, span };
}

/** What `:name` stands for: a number where the value is plainly one, otherwise a string. */
export function parameterLiteral(value: string, span: Span): Expression {
  if (/^-?(0|[1-9]\d*)(\.\d+)?$/.test(value)) return numberLiteral(value, span);
  return stringLiteral(/^'.*'$/s.test(value) ? unquoted(value) : value, span);
}
