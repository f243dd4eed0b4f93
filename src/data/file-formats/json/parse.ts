// JSON.parse rounds 12345678901234567890 and cannot tell 1.0 from 1. So before it runs, each number
// that would not come back as written is wrapped in a string that starts with a tag.

export type Json = null | boolean | number | string | Json[] | JsonObject;
export interface JsonObject {
  [name: string]: Json;
}

/** Half a surrogate pair, which no valid text holds. */
const TAG = '\udfff';
/** Python writes NaN and Infinity, and Spark reads them. */
const MAY_CHANGE = /\d{16}|\d[eE][+-]?\d|\.\d*0\b|\.0{6}|\.\d{12}|\d{4}\.\d{4}|-0\b|NaN|Infinity/;
const TOKEN =
  /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|NaN|-?Infinity/g;

function wrapped(token: string): string {
  if (token.startsWith('"')) return token;
  const value = Number(token);
  const isKept = Math.abs(value) < 1e15 && String(value) === token;
  return isKept ? token : `"${TAG}${token}"`;
}

export function parseJson(text: string): Json {
  return JSON.parse(MAY_CHANGE.test(text) ? text.replace(TOKEN, wrapped) : text) as Json;
}

/** A number as it was written; null for any other value. */
export function numberText(value: Json): string | null {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' && value.startsWith(TAG) ? value.slice(1) : null;
}

export function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function getMember(object: JsonObject, name: string): Json {
  return Object.hasOwn(object, name) ? object[name]! : null;
}

/** The value as JSON again, with its numbers as they were written. */
export function jsonText(value: Json): string {
  return JSON.stringify(value).replace(/"\\udfff([-+.\w]+)"/g, '$1');
}
