// JSON and URLs.
import { STRING, type SqlType } from '../../sql-type.js';
import { arrayOf } from '../arguments.js';
import type { Builtin, Family } from '../builtin.js';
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

const urlPart: Builtin = { takes: 'string, string, string?', gives: 'string', toleratesNull: true };
const urlText: Builtin = { takes: 'string', gives: 'string' };

export const JSON_AND_URLS: Family = {
  get_json_object: { takes: 'string, string', gives: 'string', toleratesNull: true },
  json_array_length: { takes: 'string', gives: 'int', toleratesNull: true },
  json_object_keys: { takes: 'string', gives: arrayOf(STRING), toleratesNull: true },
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
