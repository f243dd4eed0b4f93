// Text as a timestamp, by a Java pattern. DuckDB's strptime forgives too much, so a regular
// expression takes the fields apart: `yyyy-MM` is `^(\d{4})-(\d\d)$`.
import { readParsePattern } from '../../../query/builtins/patterns/datetime-pattern.js';
import type { SqlType } from '../../../query/sql-type.js';
import { printCast } from '../cast.js';
import { fail } from '../failure.js';
import { quoteText } from '../literals.js';
import { fill, literalText, type Spellings, type Use } from '../template.js';
import { instantOf } from '../time-zone.js';
import { validDate, zoneOf } from './dates.js';

const TIMESTAMP: SqlType = { kind: 'timestamp' };
const MONTHS =
  'january february march april may june july august september october november december';
const SHORT_MONTHS = MONTHS.split(' ').map((name) => name.slice(0, 3));
const OFFSET_HOURS = '[+-](?:0\\d|1[0-8])';

const SHAPES: Readonly<Record<string, string>> = {
  yyyy: '\\d{4}',
  yy: '\\d\\d',
  M: '0*\\d\\d?',
  MM: '\\d\\d',
  MMM: SHORT_MONTHS.join('|'),
  MMMM: MONTHS.replaceAll(' ', '|'),
  d: '0*\\d\\d?',
  dd: '\\d\\d',
  DDD: '\\d{3}',
  a: '[ap]m',
  H: '0*(?:1?\\d|2[0-3])',
  HH: '[01]\\d|2[0-3]',
  h: '0*(?:[1-9]|1[0-2])',
  hh: '0[1-9]|1[0-2]',
  m: '0*[1-5]?\\d',
  mm: '[0-5]\\d',
  s: '0*[1-5]?\\d',
  ss: '[0-5]\\d',
  X: `Z|${OFFSET_HOURS}(?:[0-5]\\d)?`,
  XX: `Z|${OFFSET_HOURS}[0-5]\\d`,
  XXX: `Z|${OFFSET_HOURS}:[0-5]\\d`,
};

function shapeOf(field: string): string {
  if (field[0] === 'Z') return `${OFFSET_HOURS}[0-5]\\d`;
  return SHAPES[field] ?? `\\d{1,${field.length}}`;
}

/** Seconds east of UTC, from `Z`, `+05`, `+0530` or `+05:30`. */
const OFFSET_SECONDS = fill(
  '($0 // 100 * 3600 + $0 % 100 * 60)',
  "TRY_CAST(rpad(replace(replace(upper($0), 'Z', '+'), ':', ''), 5, '0') AS INTEGER)",
);

/** The time, from the fields' texts in the struct $0. Without a match they are empty, and it is null. */
function assembled(fields: readonly string[], zone: string | null): string {
  const textOf = (letters: string): string | null => {
    const at = fields.findIndex((field) => letters.includes(field[0]!));
    return at < 0 ? null : `struct_extract_at($0, ${at + 1})`;
  };
  const numberOf = (letters: string, otherwise = 0): string =>
    textOf(letters) ? `TRY_CAST(${textOf(letters)} AS BIGINT)` : String(otherwise);
  const year = fields.includes('yy') ? `(2000 + ${numberOf('y')})` : numberOf('y', 1970);
  const month = fields.some((field) => field.startsWith('MMM'))
    ? `list_position(['${SHORT_MONTHS.join("', '")}'], lower(left(${textOf('M')}, 3)))`
    : numberOf('M', 1);
  const date = textOf('D')
    ? fill(
        'CASE WHEN $1 BETWEEN 1 AND dayofyear(make_date($0, 12, 31)) THEN make_date($0, 1, 1) + CAST($1 - 1 AS INTEGER) END',
        year,
        numberOf('D'),
      )
    : validDate(year, month, numberOf('d', 1));
  const hour = textOf('h')
    ? `(${numberOf('h')} % 12 + CASE WHEN lower(${textOf('a')}) = 'pm' THEN 12 ELSE 0 END)`
    : numberOf('H');
  const offset = zone !== null && textOf('XZ');
  const east = offset ? fill(OFFSET_SECONDS, offset) : '0';
  const seconds = `(${hour} * 60 + ${numberOf('m')}) * 60 + ${numberOf('s')} - ${east}`;
  const fraction = textOf('S') ? `TRY_CAST(rpad(${textOf('S')}, 6, '0') AS BIGINT)` : '0';
  const clock = `(${date} + to_microseconds((${seconds}) * CAST(1000000 AS BIGINT) + ${fraction}))`;
  const time = offset || zone === null ? clock : instantOf(clock, zone);
  return `CASE WHEN struct_extract_at($0, 1) <> '' THEN ${time} END`;
}

/** The text in $0 as a timestamp of this type. Anything but text ignores the pattern. */
function parsed({ args: [value, pattern], dialect }: Use, to: SqlType, isTry = false): string {
  const { kind } = value!.type;
  if (kind === 'date') return instantOf('CAST($0 AS TIMESTAMP)', zoneOf(to, dialect));
  if (kind !== 'string') return '$0';
  const text = literalText(pattern);
  if (text === null) return 'CAST(NULL AS TIMESTAMP)';
  const parts = readParsePattern(text)!;
  const fields = parts.flatMap((part) => ('field' in part ? part.field : []));
  const shapes = parts.map((part) =>
    'field' in part ? `(${shapeOf(part.field)})` : part.text.replace(/[!-/:-@[-`{-~]/g, '\\$&'),
  );
  const names = fields.map((_, at) => `'f${at}'`).join(', ');
  const match = `regexp_extract($0, ${quoteText(`(?i)^${shapes.join('')}$`)}, [${names}])`;
  const time = fill(assembled(fields, to.kind === 'timestamp' ? dialect.timeZone : null), match);
  if (isTry || !dialect.ansi) return time;
  const malformed = fail('text does not fit the pattern of a date or time', '$0');
  return `coalesce(${time}, CASE WHEN $0 IS NOT NULL THEN ${malformed} END)`;
}

const parsedDate = (use: Use, isTry: boolean): string =>
  printCast(parsed(use, TIMESTAMP, isTry), TIMESTAMP, use.type, use.dialect);

export const DATE_PARSING: Spellings = {
  to_date: (use) => parsedDate(use, false),
  try_to_date: (use) => parsedDate(use, true),
  to_timestamp: (use) => parsed(use, use.type),
  try_to_timestamp: (use) => parsed(use, use.type, true),
  to_timestamp_ntz: (use) => parsed(use, use.type),
  unix_timestamp: (use) => `epoch_us(${parsed(use, TIMESTAMP)}) // 1000000`,
};
