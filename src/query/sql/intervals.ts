// Interval literals: `INTERVAL 1 DAY 2 HOURS`, `INTERVAL '3 days'`, `INTERVAL '1-2' YEAR TO MONTH`.
import { parseDecimal } from '../../spark/decimal.js';
import { QueryError, type Span } from '../span.js';
import type { Expression } from './syntax.js';

const MONTHS = new Map([
  ['year', 12n],
  ['month', 1n],
]);
const MICROS = new Map([
  ['week', 604_800_000_000n],
  ['day', 86_400_000_000n],
  ['hour', 3_600_000_000n],
  ['minute', 60_000_000n],
  ['second', 1_000_000n],
  ['millisecond', 1000n],
  ['microsecond', 1n],
]);
/** The fields of `'1 02:03:04'` and `'1-2'`: what stands before each, and the count that it stays below. */
const FIELDS = [
  { unit: 'year', before: '', below: Infinity },
  { unit: 'month', before: '-', below: 12 },
  { unit: 'day', before: '', below: Infinity },
  { unit: 'hour', before: ' ', below: 24 },
  { unit: 'minute', before: ':', below: 60 },
  { unit: 'second', before: ':', below: 60 },
];

export interface IntervalPart {
  readonly amount: string;
  readonly unit: string;
  readonly isNegated?: boolean;
}

const singular = (word: string): string => word.toLowerCase().replace(/s$/, '');

export function isIntervalUnit(word: string): boolean {
  return MONTHS.has(singular(word)) || MICROS.has(singular(word));
}

function invalid(span: Span): QueryError {
  return new QueryError(
    "This is not an interval that Spark reads. Write one such as INTERVAL 3 DAYS or INTERVAL '1 12:30' DAY TO MINUTE.",
    span,
  );
}

function countOf({ amount, unit, isNegated }: IntervalPart, span: Span): bigint {
  const name = singular(unit);
  const size = MONTHS.get(name) ?? MICROS.get(name);
  const digits = amount.trim().replace(/^([+-])\s+/, '$1');
  const shape = name === 'second' ? /^[+-]?(\d{1,19}\.?|\d{0,19}\.\d{1,9})$/ : /^[+-]?\d{1,19}$/;
  if (size === undefined || !shape.test(digits)) throw invalid(span);
  const count =
    name === 'second' ? parseDecimal(digits, 9)!.unscaled / 1000n : BigInt(digits) * size;
  return isNegated ? -count : count;
}

export function intervalOfParts(parts: readonly IntervalPart[], span: Span): Expression {
  const total = parts.reduce((sum, part) => sum + countOf(part, span), 0n);
  const units = parts.map(({ unit }) => singular(unit));
  const isMonths = units.some((unit) => MONTHS.has(unit));
  if (isMonths && !units.every((unit) => MONTHS.has(unit)))
    throw new QueryError(
      'An interval cannot mix years or months with days or time. Add two intervals instead.',
      span,
    );
  if (BigInt.asIntN(isMonths ? 32 : 64, total) !== total) throw invalid(span);
  const isWholeDays = units.every((unit) => unit === 'day' || unit === 'week');
  return {
    kind: 'literal',
    text: String(total),
    type: isMonths ? { kind: 'year-month interval' } : { kind: 'day-time interval', isWholeDays },
    span,
  };
}

export function intervalOfText(text: string, span: Span): Expression {
  const words = text.match(/[+-]\s*[\d.]+|\S+/g) ?? [];
  if (words[0]?.toLowerCase() === 'interval') words.shift();
  if (words.length === 0 || words.length % 2 === 1) throw invalid(span);
  const parts = Array.from({ length: words.length / 2 }, (_, at) => ({
    amount: words[2 * at]!,
    unit: words[2 * at + 1]!,
  }));
  return intervalOfParts(parts, span);
}

export function intervalOfRange(from: IntervalPart, to: string, span: Span): Expression {
  const place = (word: string): number =>
    FIELDS.findIndex(({ unit }) => unit === word.toLowerCase());
  const fields = place(from.unit) < 0 ? [] : FIELDS.slice(place(from.unit), place(to) + 1);
  const pattern = fields.map(({ before }, at) => `${at > 0 ? before : ''}(\\d+(?:\\.\\d+)?)`);
  const match = new RegExp(`^([+-]?)${pattern.join('')}$`).exec(from.amount.trim());
  const isOneKind = fields.slice(1).every(({ before }) => before !== '');
  if (fields.length < 2 || !isOneKind || !match) throw invalid(span);
  const isNegated = (match[1] === '-') !== Boolean(from.isNegated);
  const parts = fields.map(({ unit, below }, at) => {
    const amount = match[at + 2]!;
    if (at > 0 && Number(amount) >= below) throw invalid(span);
    return { amount, unit, isNegated };
  });
  return intervalOfParts(parts, span);
}
