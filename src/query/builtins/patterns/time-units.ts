// The names that Spark takes for units of time.

function byAlias(aliases: Record<string, string>): ReadonlyMap<string, string> {
  return new Map(
    Object.entries(aliases).flatMap(([meaning, names]) =>
      names.split(' ').map((name) => [name, meaning] as const),
    ),
  );
}

/** From a field of EXTRACT to the function that gives it. */
export const EXTRACTED = byAlias({
  year: 'year y years yr yrs',
  yearofweek: 'yearofweek',
  quarter: 'quarter qtr',
  month: 'month mon mons months',
  weekofyear: 'week w weeks',
  day: 'day d days',
  dayofweek: 'dayofweek dow',
  dayofweek_iso: 'dayofweek_iso dow_iso',
  dayofyear: 'doy',
  hour: 'hour h hours hr hrs',
  minute: 'minute m min mins minutes',
  second: 'second s sec seconds secs',
});

/** The levels of trunc. */
export const DATE_LEVELS = byAlias({
  year: 'year yyyy yy',
  quarter: 'quarter',
  month: 'month mm mon',
  week: 'week',
});

/** The further levels of date_trunc. */
export const TIME_LEVELS = byAlias({
  day: 'day dd',
  hour: 'hour',
  minute: 'minute',
  second: 'second',
  millisecond: 'millisecond',
  microsecond: 'microsecond',
});

export interface TimeUnit {
  readonly of: 'months' | 'days' | 'microseconds';
  readonly count: number;
}

/** The units of timestampadd and timestampdiff. */
export const TIME_UNITS: ReadonlyMap<string, TimeUnit> = new Map([
  ['year', { of: 'months', count: 12 }],
  ['quarter', { of: 'months', count: 3 }],
  ['month', { of: 'months', count: 1 }],
  ['week', { of: 'days', count: 7 }],
  ['day', { of: 'days', count: 1 }],
  ['dayofyear', { of: 'days', count: 1 }],
  ['hour', { of: 'microseconds', count: 3_600_000_000 }],
  ['minute', { of: 'microseconds', count: 60_000_000 }],
  ['second', { of: 'microseconds', count: 1_000_000 }],
  ['millisecond', { of: 'microseconds', count: 1000 }],
  ['microsecond', { of: 'microseconds', count: 1 }],
]);
