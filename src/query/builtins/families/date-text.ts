// Dates and times to and from text, by Java's patterns.
import type { Dialect } from '../../dialect.js';
import { constant, defaults, textOf } from '../arguments.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { resolveCast } from '../cast.js';
import { readParsePattern, readPrintPattern } from '../patterns/datetime-pattern.js';
import { isNumeric } from '../type-classes.js';

const USUAL_PATTERN = 'yyyy-MM-dd HH:mm:ss';
const SOURCE = 'string|date|timestamp|timestamp_ntz';
const POLICY = 'spark.sql.legacy.timeParserPolicy';

function patternLimit(
  read: typeof readPrintPattern,
  [, pattern]: Args,
  { cluster }: Dialect,
): string | undefined {
  if (cluster.conf[POLICY]?.toUpperCase() === 'LEGACY') return `while ${POLICY} is LEGACY`;
  const text = textOf(pattern);
  return text === null || read(text)
    ? undefined
    : `with this pattern, as it knows only plain fields such as those of '${USUAL_PATTERN}'`;
}

const printing: Omit<Builtin, 'takes'> = {
  gives: 'string',
  literals: [1],
  limit: (args, dialect) => patternLimit(readPrintPattern, args, dialect),
  differs: 'A year before 1 or after 9999 is printed in another way.',
};

const parsing: Omit<Builtin, 'takes'> = {
  literals: [1],
  limit: (args, dialect) =>
    args[0]!.type.kind === 'string' ? patternLimit(readParsePattern, args, dialect) : undefined,
  differs:
    'With a pattern, a year of more than four digits does not parse. Text that only the parser of Spark 2 could read counts as malformed, where Spark 3.5 stops with an error.',
};

/** Without a pattern, it is a cast. */
function converting(kind: 'date' | 'timestamp' | 'timestamp_ntz', isTry = false): Builtin {
  return {
    ...parsing,
    takes: `${SOURCE}${kind === 'timestamp' ? '|numeric' : ''}, string?`,
    gives: kind,
    toleratesNull: true,
    coerce: ([value, ...pattern], dialect) => [
      pattern.length > 0 && isNumeric(value!.type)
        ? resolveCast(value!, { kind: 'string' }, false, dialect)
        : value!,
      ...pattern,
    ],
    rewrite: ([value, pattern], dialect) =>
      pattern ? undefined : resolveCast(value!, { kind }, isTry, dialect),
  };
}

export const DATE_TEXT: Family = {
  date_format: { ...printing, takes: 'timestamp, string' },
  from_unixtime: { ...printing, takes: 'long, string?', coerce: defaults(1, USUAL_PATTERN) },
  to_date: converting('date'),
  try_to_date: { ...converting('date', true), since: [4, 1] },
  to_timestamp: { ...converting('timestamp'), synonyms: ['to_timestamp_ltz'] },
  try_to_timestamp: converting('timestamp', true),
  to_timestamp_ntz: converting('timestamp_ntz'),
  unix_timestamp: {
    ...parsing,
    takes: `${SOURCE}?, string?`,
    gives: 'long',
    synonyms: ['to_unix_timestamp'],
    toleratesNull: true,
    coerce: (args) => (args.length === 1 ? [...args, constant(USUAL_PATTERN)] : args),
    rewrite: (args, _, call) =>
      args.length === 0 ? call('unix_timestamp', call('current_timestamp')) : undefined,
  },
};
