import {
  DATE_LEVELS,
  TIME_LEVELS,
  TIME_UNITS,
} from '../../../query/builtins/patterns/time-units.js';
import { fixedOffset } from '../../../spark/time-zone.js';
import { failOrNull } from '../failure.js';
import { unlessNull } from '../idioms.js';
import { fill, literalText, type Spelling, type Spellings } from '../template.js';
import { clockOf, instantOf } from '../time-zone.js';
import { zoneOf } from './dates.js';

const MICROS_PER_DAY = 86_400_000_000;
const WEEKDAYS = ['SUNDAY', 'MONDAY', 'TUESDAY', 'WEDNESDAY', 'THURSDAY', 'FRIDAY', 'SATURDAY'];

const monthNumber = (date: string): string => `(year(${date}) * 12 + month(${date}))`;

/** Moves the clocks by an interval. In an hour that they show twice, Java keeps the old offset. */
function movedByClock(instant: string, interval: string, zone: string): string {
  if (fixedOffset(zone) !== null)
    return instantOf(`(${clockOf(instant, zone)} + ${interval})`, zone);
  const sameOffset = 'make_timestamp(epoch_us($0) + epoch_us($1 + $2) - epoch_us($1))';
  const template = `CASE WHEN ${clockOf(sameOffset, zone)} = $1 + $2 THEN ${sameOffset} ELSE ${instantOf('$1 + $2', zone)} END`;
  return fill(template, instant, clockOf(instant, zone), interval);
}

const timestampAdd: Spelling = ({ args: [unit], type, dialect }) => {
  const { of, count } = TIME_UNITS.get(literalText(unit)!)!;
  const [amount, zone] = [`($1 * ${count})`, zoneOf(type, dialect)];
  if (of === 'microseconds') return `$2 + to_microseconds(${amount})`;
  return movedByClock('$2', `to_${of}(CAST(${amount} AS INTEGER))`, zone);
};

/** Whole months from $0 to $1: a month ends when its day and time of day come round. */
const WHOLE_MONTHS = fill(
  `CASE WHEN $0 > 0 AND $1 < $2 THEN $0 - 1 WHEN $0 < 0 AND $1 > $2 THEN $0 + 1 ELSE $0 END`,
  `(${monthNumber('$1')} - ${monthNumber('$0')})`,
  "(epoch_us($1) - epoch_us(date_trunc('month', $1)))",
  "(epoch_us($0) - epoch_us(date_trunc('month', $0)))",
);

const timestampDiff: Spelling = ({ args: [unit, start], dialect }) => {
  const { of, count } = TIME_UNITS.get(literalText(unit)!)!;
  const clocks = ['$1', '$2'].map((slot) => clockOf(slot, zoneOf(start!.type, dialect)));
  if (of === 'months') return `${fill(WHOLE_MONTHS, ...clocks)} // ${count}`;
  const micros = of === 'days' ? count * MICROS_PER_DAY : count;
  return fill(`(epoch_us($1) - epoch_us($0)) // ${micros}`, ...clocks);
};

/** Days beyond whole months count as 31sts of a month, unless both are the last of theirs. */
const monthsBetween: Spelling = ({ dialect: { timeZone } }) => {
  const seconds = (instant: string, date: string): string =>
    `(day(${date}) * 86400 + (epoch_us(${instant}) - epoch_us(${instantOf(`CAST(${date} AS TIMESTAMP)`, timeZone)})) // 1000000)`;
  const months = `CAST(${monthNumber('$3')} - ${monthNumber('$4')} AS DOUBLE)`;
  const isWhole = 'day($3) = day($4) OR ($3 = last_day($3) AND $4 = last_day($4))';
  const exact = `(${months} + (${seconds('$0', '$3')} - ${seconds('$1', '$4')}) / ${31 * 86_400})`;
  const rounded = fill('CASE WHEN $1 THEN floor($0 * 1e8 + 0.5) / 1e8 ELSE $0 END', exact, '$2');
  const dates = ['$0', '$1'].map((slot) => `CAST(${clockOf(slot, timeZone)} AS DATE)`);
  const template = `CASE WHEN ${isWhole} THEN ${months} ELSE ${rounded} END`;
  return unlessNull(3, fill(template, '$0', '$1', '$2', ...dates));
};

const nextDay: Spelling = ({ dialect }) => {
  const names = WEEKDAYS.flatMap((name) => [name.slice(0, 2), name.slice(0, 3), name]);
  const weekday = `(list_position(['${names.join("', '")}'], upper($1)) - 1) // 3`;
  const next = `$0 + CAST((${weekday} - dayofweek($0) + 6) % 7 + 1 AS INTEGER)`;
  return unlessNull(
    2,
    `coalesce(${next}, ${failOrNull(dialect, 'no such day of the week', '$1')})`,
  );
};

const dateTrunc: Spelling = ({ args: [name], dialect: { timeZone } }) => {
  const alias = literalText(name)?.toLowerCase() ?? '';
  const level = DATE_LEVELS.get(alias) ?? TIME_LEVELS.get(alias);
  if (!level) return 'NULL';
  const [clock, cut] = [clockOf('$1', timeZone), `date_trunc('${level}', $0)`];
  if (level === 'day' || DATE_LEVELS.has(alias)) return instantOf(fill(cut, clock), timeZone);
  // Going back by the time cut off keeps apart the two hours that have one name.
  return `make_timestamp(epoch_us($1) - ${fill(`(epoch_us($0) - epoch_us(${cut}))`, clock)})`;
};

export const DATE_ARITHMETIC: Spellings = {
  date_add: '$0 + $1',
  date_sub: '$0 - $1',
  datediff: '$0 - $1',
  add_months: '$0 + to_months($1)',
  months_between: monthsBetween,
  last_day: 'last_day($0)',
  next_day: nextDay,
  trunc: ({ args: [, name] }) => {
    const level = DATE_LEVELS.get(literalText(name)?.toLowerCase() ?? '');
    return level ? `date_trunc('${level}', $0)` : 'NULL';
  },
  date_trunc: dateTrunc,
  timestampadd: timestampAdd,
  timestampdiff: timestampDiff,
};
