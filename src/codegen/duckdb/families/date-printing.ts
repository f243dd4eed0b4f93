// A timestamp as text, by a Java pattern.
import { readPrintPattern } from '../../../query/builtins/patterns/datetime-pattern.js';
import { quoteText } from '../literals.js';
import { fill, literalText, type Spelling, type Spellings } from '../template.js';
import { clockOf } from '../time-zone.js';

const SPECIFIERS: Readonly<Record<string, string>> = {
  yyyy: '%Y',
  yy: '%y',
  M: '%-m',
  MM: '%m',
  MMM: '%b',
  MMMM: '%B',
  d: '%-d',
  dd: '%d',
  D: '%-j',
  DDD: '%j',
  E: '%a',
  EE: '%a',
  EEE: '%a',
  EEEE: '%A',
  a: '%p',
  H: '%-H',
  HH: '%H',
  h: '%-I',
  hh: '%I',
  m: '%-M',
  mm: '%M',
  s: '%-S',
  ss: '%S',
};

const NUMBERS: Readonly<Record<string, string>> = {
  y: 'year($0)',
  D: 'dayofyear($0)',
  Q: 'quarter($0)',
  K: 'hour($0) % 12',
  k: '(hour($0) + 23) % 24 + 1',
};

/** `+05`, `+0530` or `+05:30`, from the clock in $0 and the instant in $1. */
function offset(field: string): string {
  const [hours, minutes] = ['abs($0) // 60', 'abs($0) % 60'].map((sql) => `printf('%02d', ${sql})`);
  const rest = /^[Xx]$/.test(field)
    ? `CASE WHEN $0 % 60 = 0 THEN '' ELSE ${minutes} END`
    : `${/^[Xx]{3}$/.test(field) ? "':' || " : ''}${minutes}`;
  const text = `CASE WHEN $0 < 0 THEN '-' ELSE '+' END || ${hours} || ${rest}`;
  return fill(
    field[0] === 'X' ? `CASE WHEN $0 = 0 THEN 'Z' ELSE ${text} END` : text,
    '((epoch_us($0) - epoch_us($1)) // 60000000)',
  );
}

/** A field that strftime lacks. */
function computed(field: string): string {
  if (field[0] === 'S') return `rpad(strftime($0, '%f'), ${field.length}, '0')`;
  if (field === 'QQQ') return "'Q' || quarter($0)";
  const number = NUMBERS[field[0]!];
  return number ? `printf('%0${field.length}d', ${number})` : offset(field);
}

export function printTime(instant: string, pattern: string, zone: string): string {
  const pieces: string[] = [];
  let format = '';
  const flush = (): void => {
    if (format !== '') pieces.push(`strftime($0, ${quoteText(format)})`);
    format = '';
  };
  for (const part of readPrintPattern(pattern)!) {
    // L and q are M and Q for languages in which a name alone has another form.
    const field = 'field' in part ? part.field.replaceAll('L', 'M').replaceAll('q', 'Q') : '';
    const specifier = 'text' in part ? part.text.replaceAll('%', '%%') : SPECIFIERS[field];
    if (specifier === undefined) {
      flush();
      pieces.push(computed(field));
    } else format += specifier;
  }
  flush();
  const template = pieces.join(' || ') || "CASE WHEN $0 IS NOT NULL THEN '' END";
  return fill(template, clockOf(instant, zone), instant);
}

const printing =
  (instant: string): Spelling =>
  ({ args: [, pattern], dialect }) => {
    const text = literalText(pattern);
    return text === null ? 'NULL' : printTime(instant, text, dialect.timeZone);
  };

export const DATE_PRINTING: Spellings = {
  date_format: printing('$0'),
  from_unixtime: printing('make_timestamp($0 * 1000000)'),
};
