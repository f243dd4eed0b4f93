// Casts from and to strings. DuckDB takes the usual spellings, and JavaScript the rest.

import type { Dialect } from '../../query/dialect.js';
import type { SqlType } from '../../query/sql-type.js';
import { typeName, type FlatType } from '../../spark/types.js';
import type { Mode } from './integers.js';
import { dateOfDays, daysOfDate, quoteText } from './literals.js';
import { fill } from './template.js';
import { clockOf, instantOf } from './time-zone.js';
import { duckType, memberOf, typed } from './types.js';

const DATE = '[1-9]\\d{3}-\\d\\d-\\d\\d';
const CLOCK = '([01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(\\.\\d{1,6})?';
const BLANKS = '[\\x00-\\x20\\x7f]*';
/** Where Java writes no exponent. */
const IS_PLAIN = '(abs($0) >= 0.001 AND abs($0) < 1e7 OR $0 = 0)';
const TEXT = 'CAST($0 AS VARCHAR)';

/** Null where Spark's cast fails. */
export function parsed(sql: string, to: FlatType, mode: Mode, { timeZone }: Dialect): string {
  const native = (text = '$0', type = duckType(to)): string => `TRY_CAST(${text} AS ${type})`;
  const matching = (pattern: string, value: string): string =>
    `WHEN regexp_full_match($0, '${pattern}') THEN ${value}`;
  const odd = `spark_parse($0, '${typeName(to)}', ${mode !== 'legacy'}, ${quoteText(timeZone)})`;
  // Words such as N/A can fill a column, so they are turned away here.
  const wordless = matching('[ -/:-~]*|[A-Za-z].*', 'NULL');
  const choose = (otherwise: string, ...cases: string[]): string =>
    fill(`CASE ${cases.join(' ')} ELSE ${otherwise} END`, sql);
  switch (to.kind) {
    case 'boolean':
      return choose(
        'NULL',
        matching(`(?i)${BLANKS}(t|true|y|yes|1)${BLANKS}`, 'true'),
        matching(`(?i)${BLANKS}(f|false|n|no|0)${BLANKS}`, 'false'),
      );
    case 'float':
    case 'double':
      return choose(
        native(odd),
        matching('-?\\d{1,30}(\\.\\d+)?', native()),
        matching('\\s*-0+\\.?0*([eE][+-]?\\d+)?\\s*', native("'-0'")),
        matching('(?i)([a-hj-mo-z].*|null|none|n/?a|)', 'NULL'),
      );
    case 'decimal': {
      // With a digit to spare, rounding cannot overflow.
      const whole = to.precision - to.scale;
      const spare = whole > 1 ? `|-?\\d{1,${whole - 1}}\\.\\d{1,30}` : '';
      const fraction = to.scale > 0 ? `(\\.\\d{1,${to.scale}})?` : '';
      const usual = `-?${whole > 0 ? `\\d{1,${whole}}` : '0'}${fraction}${spare}`;
      return choose(native(odd), matching(usual, native()), wordless);
    }
    case 'date':
      return choose(
        dateOfDays(native(odd, 'INTEGER')),
        matching(`${DATE}([ T].*)?`, native('$0[1:10]')),
        wordless,
      );
    case 'timestamp':
    case 'timestamp_ntz': {
      const zone = to.kind === 'timestamp' ? timeZone : 'UTC';
      return choose(
        `make_timestamp(${native(odd, 'BIGINT')})`,
        matching(`${DATE}([ T]${CLOCK})?`, instantOf(native(), zone)),
        matching(`${DATE}[ T]${CLOCK}Z`, native('$0[:-2]')),
        wordless,
      );
    }
    default:
      return choose(
        native(odd),
        matching('-?\\d+', native()),
        matching('-?\\d+\\.\\d*', mode === 'legacy' ? native("split_part($0, '.', 1)") : 'NULL'),
        matching('.*[:-~].*|', 'NULL'),
      );
  }
}

function decimalTemplate(precision: number, scale: number, mode: Mode): string {
  // DuckDB leaves out the zero of 0.5 when the type has no room for it.
  const plain = precision > scale ? TEXT : `regexp_replace(${TEXT}, '^(-?)\\.', '\\10.')`;
  if (mode !== 'legacy' || scale <= 6) return plain;
  const isTiny = `regexp_matches(${plain}, '^-?0\\.000000')`;
  return `CASE WHEN ${isTiny} THEN spark_scientific(${plain}) ELSE ${plain} END`;
}

function textTemplate(from: SqlType, mode: Mode, dialect: Dialect): string {
  const inner = (sql: string, type: SqlType): string =>
    `coalesce(${printed(sql, type, mode, dialect)}, 'null')`;
  const joined = (list: string, item: string): string =>
    `coalesce(list_aggregate(list_transform(${list}, lambda e: ${item}), 'string_agg', ', '), '')`;
  const unlessNull = (text: string): string => `CASE WHEN $0 IS NOT NULL THEN ${text} END`;
  const ofUsualYear = (odd: string): string =>
    `CASE WHEN year($0) BETWEEN 1 AND 9999 THEN ${TEXT} ELSE ${odd} END`;
  switch (from.kind) {
    case 'float':
      // DuckDB may print a float with more digits than it needs.
      return `CASE WHEN ${IS_PLAIN} AND length(${TEXT}) <= 7 THEN ${TEXT} ELSE spark_float_text($0) END`;
    case 'double':
      return `CASE WHEN ${IS_PLAIN} THEN ${TEXT} ELSE spark_double_text($0) END`;
    case 'decimal':
      return decimalTemplate(from.precision, from.scale, mode);
    case 'binary':
      return 'coalesce(try(decode($0)), spark_binary_text($0))';
    case 'date':
      return ofUsualYear(`spark_date_text(${daysOfDate('$0')})`);
    case 'timestamp_ntz':
      return ofUsualYear('spark_timestamp_text(epoch_us($0))');
    case 'timestamp':
      return printed(clockOf('$0', dialect.timeZone), { kind: 'timestamp_ntz' }, mode, dialect);
    case 'array':
      return unlessNull(`'[' || ${joined('$0', inner('e', from.element))} || ']'`);
    case 'map': {
      const entry = `${inner(memberOf('e', 0), from.key)} || ' -> ' || ${inner(memberOf('e', 1), from.value)}`;
      return unlessNull(`'{' || ${joined('map_entries($0)', entry)} || '}'`);
    }
    case 'struct': {
      const members = from.fields.map(({ type }, at) => inner(memberOf('$0', at), type));
      return unlessNull(`'{' || ${members.join(" || ', ' || ") || "''"} || '}'`);
    }
    default:
      return typed('$0', { kind: 'string' });
  }
}

export function printed(sql: string, from: SqlType, mode: Mode, dialect: Dialect): string {
  return `(${fill(textTemplate(from, mode, dialect), sql)})`;
}
