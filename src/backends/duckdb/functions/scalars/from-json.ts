// from_json in its default, permissive mode: a field that does not fit its type is null.
import { INTEGER_BITS } from '../../../../query/builtins/type-classes.js';
import type { SqlType } from '../../../../query/sql-type.js';
import { jsonText, readJson, type Json } from './json-reader.js';
import { remembered } from './remembered.js';

/** Structs by position, maps as lists of two-member structs, and every flat value as text. */
type Shaped = string | null | Shaped[] | { [position: number]: Shaped };

const schemaOf = remembered((text) => JSON.parse(text) as SqlType);

/** Undefined for a value that does not fit. */
function flatText(json: NonNullable<Json>, type: SqlType): string | undefined {
  if (type.kind === 'string') return jsonText(json);
  if (json.kind === 'array' || json.kind === 'object') return undefined;
  const { kind, text } = json;
  const isNumber = kind === 'integer' || kind === 'fraction';
  switch (type.kind) {
    case 'boolean':
      return kind === 'word' && /^[tf]/.test(text) ? text : undefined;
    case 'float':
    case 'double':
      return isNumber || /^(NaN|[+-]?Infinity|[+-]INF)$/.test(text) ? text : undefined;
    case 'decimal':
      return kind === 'word' ? undefined : text.replaceAll(',', '');
    case 'timestamp':
    case 'timestamp_ntz':
    case 'date': {
      if (kind === 'string') return text;
      if (kind !== 'integer' || type.kind !== 'timestamp') return undefined;
      return new Date(Number(text) * 1000).toJSON() ?? undefined;
    }
    default:
      return kind === 'integer' &&
        BigInt.asIntN(INTEGER_BITS[type.kind]!, BigInt(text)) === BigInt(text)
        ? text
        : undefined;
  }
}

/** One misfit spoils a whole array or map, but only its own field of a struct. */
function shape(json: Json, type: SqlType): Shaped | undefined {
  if (json === null) return null;
  if (type.kind === 'array') {
    if (json.kind !== 'array') return undefined;
    const items = json.items.map((item) => shape(item, type.element));
    return items.includes(undefined) ? undefined : (items as Shaped[]);
  }
  if (type.kind !== 'map' && type.kind !== 'struct') return flatText(json, type);
  if (json.kind !== 'object') return undefined;
  if (type.kind === 'map') {
    // DuckDB's maps cannot repeat a key, and Spark's look-ups find the first.
    const values = new Map<string, Shaped | undefined>();
    for (const [key, value] of json.entries)
      if (!values.has(key)) values.set(key, shape(value, type.value));
    if ([...values.values()].includes(undefined)) return undefined;
    return [...values].map(([key, value]) => ({ 0: key, 1: value as Shaped }));
  }
  const members = type.fields.map((field, position) => {
    const fits = json.entries
      .filter(([key]) => key === field.name)
      .map(([, value]) => shape(value, field.type));
    return [position, fits.findLast((value) => value !== undefined) ?? null];
  });
  return Object.fromEntries(members) as Shaped;
}

/** Strict JSON in the shape of the schema, which is a SqlType as JSON. */
export function shapeJson(text: string, schema: string): string | null {
  if (/^[ \t\r\n]*$/.test(text)) return null;
  const type = schemaOf(schema);
  let json = readJson(text, { controls: false, namedNumbers: true }) ?? null;
  if (json?.kind === 'object' && type.kind === 'array' && type.element.kind === 'struct')
    json = { kind: 'array', items: [json] };
  const shaped = shape(json, type) ?? (type.kind === 'struct' ? {} : null);
  return shaped === null ? null : JSON.stringify(shaped);
}
