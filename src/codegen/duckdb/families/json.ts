import { readJsonPath } from '../../../query/builtins/patterns/json-path.js';
import { innerTypes } from '../../../query/builtins/type-classes.js';
import type { Dialect } from '../../../query/dialect.js';
import { STRING, type SqlType } from '../../../query/sql-type.js';
import { UTC } from '../../../spark/time-zone.js';
import { printCast } from '../cast.js';
import { joinedBy, unlessNull } from '../idioms.js';
import { quoteText } from '../literals.js';
import { fill, literalText, type Spelling, type Spellings } from '../template.js';
import { memberOf, structOf } from '../types.js';
import { printTime } from './date-printing.js';

const TIME_PATTERN = "yyyy-MM-dd'T'HH:mm:ss.SSS";
/** What DuckDB's reader accepts and Spark's does not: trailing commas and named numbers. */
const LAX_JSON = String.raw`(?i),\s*[}\]]|[:,\[]\s*-?(nan|inf)`;

/** DuckDB answers where a well-formed document has a string, a whole number or a boolean there. */
const getJsonObject: Spelling = ({ args: [, pathArg] }) => {
  const given = readJsonPath(literalText(pathArg) ?? '');
  const steps = given?.map((step) => {
    if (step.kind === 'index') return step.index < 2 ** 31 ? `[${step.index}]` : null;
    return step.kind === 'key' && /^[\w -]+$/.test(step.name) ? `."${step.name}"` : null;
  });
  const inJavaScript = 'spark_get_json_object($0, $1)';
  if (!steps || steps.includes(null)) return inJavaScript;
  const path = `'$${steps.join('')}'`;
  const isStrict = `json_valid($0) AND NOT regexp_matches($0, '${LAX_JSON}')`;
  const isPlain = `json_type($0, ${path}) IN ('VARCHAR', 'UBIGINT', 'BIGINT', 'BOOLEAN')`;
  const found = `CASE WHEN ${isStrict} THEN CASE WHEN ${isPlain} THEN json_extract_string($0, ${path}) END END`;
  // A hot null is often a missing key, which needs no parsing unless an escape may hide its name.
  const name = given!.findLast((step) => step.kind === 'key')?.name ?? '';
  const mayHold = `contains($0, '${name}') OR contains($0, '\\u')`;
  return `CASE WHEN ${mayHold} THEN coalesce(${found}, ${inJavaScript}) END`;
};

/** How json_transform is to read what spark_shape_json writes. */
function structure(type: SqlType): unknown {
  const inner = innerTypes(type).map(structure);
  if (type.kind === 'array') return inner;
  if (type.kind === 'map') return [{ ...inner }];
  return type.kind === 'struct' ? { ...inner } : 'VARCHAR';
}

function fromShape(sql: string, type: SqlType, dialect: Dialect): string {
  const member = (struct: string, inner: SqlType, at: number): string =>
    fromShape(memberOf(struct, at), inner, dialect);
  switch (type.kind) {
    case 'array':
      return `list_transform(${sql}, lambda item: ${fromShape('item', type.element, dialect)})`;
    case 'map':
      return `map_from_entries(list_transform(${sql}, lambda item: row(${memberOf('item', 0)}, ${member('item', type.value, 1)})))`;
    case 'struct': {
      const members = type.fields.map((field, at) => member('$0', field.type, at));
      return fill(unlessNull(1, structOf(type.fields, members)), sql);
    }
    default:
      return type.kind === 'string' ? sql : printCast(sql, STRING, type, dialect, true);
  }
}

/** Null for a null, which a struct leaves out and an array or a map spells. */
function toJson(sql: string, type: SqlType, dialect: Dialect): string {
  const orNull = (value: string, inner: SqlType): string =>
    `coalesce(${toJson(value, inner, dialect)}, 'null')`;
  const within = (marks: string, parts: string): string =>
    fill(unlessNull(1, `'${marks[0]}' || ${joinedBy(parts, "','")} || '${marks[1]}'`), sql);
  const quoted = (text: string): string => `('"' || ${text} || '"')`;
  switch (type.kind) {
    case 'array':
      return within('[]', `list_transform($0, lambda item: ${orNull('item', type.element)})`);
    case 'map': {
      const entry = `${toJson(memberOf('item', 0), STRING, dialect)} || ':' || ${orNull(memberOf('item', 1), type.value)}`;
      return within('{}', `list_transform(map_entries($0), lambda item: ${entry})`);
    }
    case 'struct': {
      const members = type.fields.map(
        ({ name, type: inner }, at) =>
          `${quoteText(`${JSON.stringify(name)}:`)} || ${toJson(memberOf('$0', at), inner, dialect)}`,
      );
      return within('{}', `CAST([${members.join(', ')}] AS VARCHAR[])`);
    }
    case 'string':
      return `CAST(to_json(${sql}) AS VARCHAR)`;
    case 'date':
      return quoted(printCast(sql, type, STRING, dialect));
    case 'timestamp':
      return quoted(printTime(sql, `${TIME_PATTERN}XXX`, dialect.timeZone));
    case 'timestamp_ntz':
      return quoted(printTime(sql, TIME_PATTERN, UTC));
    case 'float':
    case 'double': {
      const text = printCast('$0', type, STRING, dialect);
      return fill(`CASE WHEN isfinite($0) THEN ${text} ELSE ${quoted(text)} END`, sql);
    }
    default:
      // Jackson writes a tiny decimal with an exponent, as the cast does without ANSI.
      return printCast(sql, type, STRING, { ...dialect, ansi: false });
  }
}

const urlPart =
  (isTry: boolean): Spelling =>
  ({ args, dialect }) => {
    const isStrict = dialect.ansi && !isTry;
    return args.length === 2
      ? `spark_parse_url($*, ${isStrict})`
      : `CASE WHEN $1 = 'QUERY' THEN spark_url_parameter($0, $2, ${isStrict}) END`;
  };

export const JSON_AND_URLS: Spellings = {
  get_json_object: getJsonObject,
  // One column of the generator.
  json_tuple: 'spark_json_field($*)',
  json_array_length: 'spark_json_array_length($0)',
  json_object_keys: 'spark_json_object_keys($0)',
  from_json: ({ type, dialect }) => {
    const shaped = `spark_shape_json($0, ${quoteText(JSON.stringify(type))})`;
    return fromShape(
      `json_transform(${shaped}, '${JSON.stringify(structure(type))}')`,
      type,
      dialect,
    );
  },
  to_json: ({ args: [value], dialect }) => toJson('$0', value!.type, dialect),
  parse_url: urlPart(false),
  try_parse_url: urlPart(true),
  url_encode: "replace(replace(replace(url_encode($0), '%20', '+'), '~', '%7E'), '%2A', '*')",
  url_decode: 'spark_url_decode($0, true)',
  try_url_decode: 'spark_url_decode($0, false)',
};
