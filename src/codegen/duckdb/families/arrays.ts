import { innerOf } from '../../../query/builtins/arguments.js';
import { innerTypes, isIntegral } from '../../../query/builtins/type-classes.js';
import type { SqlType } from '../../../query/sql-type.js';
import { fail } from '../failure.js';
import { hasNull, joinedBy, notNegative, unlessNull } from '../idioms.js';
import { dateOfDays, daysOfDate } from '../literals.js';
import { sortable } from '../ordering.js';
import { fill, literalText, slots, type Spelling, type Spellings } from '../template.js';
import { structOf } from '../types.js';

const SIZE_OF_NULL = 'spark.sql.legacy.sizeOfNull';

/** In the order of first appearance, which DuckDB's own list_distinct does not keep. */
function distinct(list: string): string {
  return fill('list_filter($0, lambda item, place: list_position($0, item) = place)', list);
}

export function sorted(list: string, element: SqlType, order: string, nulls: string): string {
  const how = `'${order}', 'NULLS ${nulls}'`;
  if (innerTypes(element).length === 0) return `list_sort(${list}, ${how})`;
  const keys = `list_transform($0, lambda item: ${sortable('item', element)})`;
  return fill(`list_select($0, list_grade_up(${keys}, ${how}))`, list);
}

const extreme =
  (order: 'ASC' | 'DESC'): Spelling =>
  ({ type }) =>
    `${sorted('$0', type, order, 'LAST')}[1]`;

const size: Spelling = ({ args: [collection], dialect: { ansi, cluster } }) => {
  const count = collection!.type.kind === 'map' ? 'cardinality($0)' : 'len($0)';
  const isLegacy = !ansi && cluster.conf[SIZE_OF_NULL]?.toLowerCase() !== 'false';
  return isLegacy ? `coalesce(${count}, -1)` : count;
};

const NEVER_ARRIVES = fail('the step of sequence() does not lead to its end');
const LEADS_TO_END = '($0 < $1 AND $2 > 0) OR ($0 > $1 AND $2 < 0)';

function series(members: string): string {
  return `CASE WHEN $0 = $1 THEN [$0] WHEN ${LEADS_TO_END} THEN ${members} ELSE ${NEVER_ARRIVES} END`;
}

/** Each date is counted from the first, so that January 31 leads to March 31. */
const MONTHLY = series(
  `list_filter(list_transform(generate_series(0, date_diff('month', $0, $1), $2), lambda n: CAST($0 + to_months(CAST(n AS INTEGER)) AS DATE)), lambda d: d BETWEEN least($0, $1) AND greatest($0, $1))`,
);

const sequence: Spelling = ({ args }) => {
  const { type } = args[0]!;
  const counted = (count: (slot: string) => string, step: string, unit: string): string =>
    fill(
      series('generate_series($*)'),
      count('$0'),
      count('$1'),
      args[2] ? step : `(CASE WHEN $0 <= $1 THEN ${unit} ELSE -${unit} END)`,
    );
  const each = (list: string, value: string): string =>
    unlessNull(args.length, `list_transform(${list}, lambda n: ${value})`);
  if (isIntegral(type)) return unlessNull(args.length, counted(String, '$2', '1'));
  if (args[2]?.type.kind === 'year-month interval') return unlessNull(3, MONTHLY);
  if (type.kind === 'date')
    return each(counted(daysOfDate, '($2 // 86400000000)', '1'), dateOfDays('CAST(n AS INTEGER)'));
  return each(
    counted((slot) => `epoch_us(${slot})`, '$2', '86400000000'),
    'make_timestamp(n)',
  );
};

const zip: Spelling = ({ args, type }) => {
  const [struct] = innerTypes(type);
  const fields = struct!.kind === 'struct' ? struct!.fields : [];
  const longest = `greatest(${slots(args)
    .map((slot) => `len(${slot})`)
    .join(', ')})`;
  const members = slots(args).map((slot) => `list_extract(${slot}, n + 1)`);
  return unlessNull(
    args.length,
    `list_transform(range(${longest}), lambda n: ${structOf(fields, members)})`,
  );
};

const SLICE = fill(
  'CASE WHEN $1 < 1 THEN $0[:0] ELSE list_slice($0, $1, $1 + $2 - 1) END',
  '$0',
  'CAST(CASE WHEN $1 < 0 THEN len($0) + $1 + 1 ELSE $1 END AS BIGINT)',
  '$2',
);

export const ARRAYS: Spellings = {
  array: '[$*]',
  array_repeat: `repeat([$0], ${notNegative('$1')})`,
  sequence,
  size,
  array_size: 'len($0)',
  array_contains: `CASE WHEN list_contains($0, $1) THEN true WHEN NOT ${hasNull('$0')} THEN list_contains($0, $1) END`,
  array_position: unlessNull(2, 'coalesce(list_position($0, $1), 0)'),
  array_remove: unlessNull(2, 'list_filter($0, lambda item: item IS DISTINCT FROM $1)'),
  array_append: unlessNull(1, 'list_concat($0, [$1])'),
  array_prepend: unlessNull(1, 'list_concat([$1], $0)'),
  array_compact: 'list_filter($0, lambda item: item IS NOT NULL)',
  array_distinct: distinct('$0'),
  array_union: unlessNull(2, distinct('list_concat($0, $1)')),
  array_intersect: unlessNull(
    2,
    distinct('list_filter($0, lambda item: list_position($1, item) IS NOT NULL)'),
  ),
  array_except: unlessNull(
    2,
    distinct('list_filter($0, lambda item: list_position($1, item) IS NULL)'),
  ),
  arrays_overlap: unlessNull(
    2,
    `CASE WHEN list_has_any($0, $1) THEN true WHEN len($0) = 0 OR len($1) = 0 OR NOT ${hasNull('list_concat($0, $1)')} THEN false END`,
  ),
  array_min: extreme('ASC'),
  array_max: extreme('DESC'),
  sort_array: ({ args: [array, isAscending] }) =>
    literalText(isAscending) === 'true'
      ? sorted('$0', innerOf(array!), 'ASC', 'FIRST')
      : sorted('$0', innerOf(array!), 'DESC', 'LAST'),
  array_join: ({ args }) =>
    unlessNull(
      args.length,
      joinedBy(args[2] ? 'list_transform($0, lambda item: coalesce(item, $2))' : '$0', '$1'),
    ),
  slice: unlessNull(
    3,
    `CASE WHEN $1 = 0 OR $2 < 0 THEN ${fail('slice() needs a start other than 0, and a length of 0 or more')} ELSE ${SLICE} END`,
  ),
  flatten: `CASE WHEN NOT ${hasNull('$0')} THEN flatten($0) END`,
  arrays_zip: zip,
};
