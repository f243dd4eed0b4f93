// JSON and URLs.
import { QueryError } from '../../span.js';
import { STRING, type SqlType } from '../../sql-type.js';
import { parseSchema } from '../../sql/parse.js';
import { arrayOf, textOf } from '../arguments.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { innerTypes, isInterval } from '../type-classes.js';

function holdsAny(type: SqlType, test: (type: SqlType) => boolean): boolean {
  return test(type) || innerTypes(type).some((inner) => holdsAny(inner, test));
}

/** The types whose JSON skewdoc neither reads nor writes. */
function isExotic(type: SqlType): boolean {
  if (type.kind === 'map') return type.key.kind !== 'string';
  return type.kind === 'binary' || type.kind === 'void' || isInterval(type);
}

function jsonLimit(type: SqlType, hasOptions: boolean): string | undefined {
  if (hasOptions) return 'with options';
  return holdsAny(type, isExotic)
    ? 'with binary values, intervals, bare NULLs or maps whose keys are not strings'
    : undefined;
}

function schemaOf([, schema]: Args): SqlType {
  const type = parseSchema(textOf(schema) ?? '');
  if (/^(struct|array|map)$/.test(type.kind)) return type;
  throw new QueryError('The schema of from_json() must be a struct, an array or a map.');
}

const urlPart: Builtin = { takes: 'string, string, string?', gives: 'string', toleratesNull: true };
const urlText: Builtin = { takes: 'string', gives: 'string' };

export const JSON_AND_URLS: Family = {
  get_json_object: { takes: 'string, string', gives: 'string', toleratesNull: true },
  json_array_length: { takes: 'string', gives: 'int', toleratesNull: true },
  json_object_keys: { takes: 'string', gives: arrayOf(STRING), toleratesNull: true },
  from_json: {
    takes: 'string, string, map?',
    gives: schemaOf,
    literals: [1],
    limit: (args) =>
      textOf(args[1])?.trimStart().startsWith('{')
        ? 'with a schema written as JSON'
        : jsonLimit(schemaOf(args), args.length > 2),
    differs:
      'A malformed document gives no fields, where Spark may keep those before the fault. A map keeps only the first value of a repeated key.',
  },
  to_json: {
    takes: 'struct|array|map, map?',
    gives: 'string',
    limit: ([value, options]) => jsonLimit(value!.type, !!options),
  },
  parse_url: urlPart,
  try_parse_url: { ...urlPart, since: [4, 0] },
  url_encode: urlText,
  url_decode: urlText,
  try_url_decode: { ...urlText, since: [4, 0] },
};
