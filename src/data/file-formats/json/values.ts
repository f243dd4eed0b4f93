import { isIntegral, isNested, type SparkType } from '../../../spark/types.js';
import type { ColumnBuilder } from '../../columns/column-builder.js';
import { pushText } from '../../columns/values.js';
import { isObject, jsonText, getMember, numberText, type Json } from './parse.js';

const TWO_32 = 2 ** 32;
const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

function asText(value: Json): string {
  return numberText(value) ?? (typeof value === 'string' ? value : jsonText(value));
}

/** A flat value spelled as in a KeyValue; null when an inferred type does not admit it. */
function flatText(value: Json, { kind }: SparkType): string | null {
  if (kind === 'string') return asText(value);
  if (kind === 'boolean') return typeof value === 'boolean' ? String(value) : null;
  const number = numberText(value);
  const isMisfit = kind === 'double' ? /^-?\d{16,}$/.test(number!) : !/^-?\d+$/.test(number!);
  return isMisfit ? null : number;
}

/** The canonical JSON of a nested column; null when the type does not admit the value. */
function canonical(value: Json, type: SparkType): string | null {
  if (value === null) return 'null';
  let parts: (string | null)[];
  if (type.kind === 'array') {
    if (!Array.isArray(value)) return null;
    parts = value.map((element) => canonical(element, type.element));
    return parts.includes(null) ? null : `[${parts.join()}]`;
  }
  if (type.kind === 'struct') {
    if (!isObject(value)) return null;
    const known = type.fields.filter(({ name }) => Object.hasOwn(value, name));
    parts = type.fields.map((field) => canonical(getMember(value, field.name), field.type));
    if (parts.includes(null) || known.length < Object.keys(value).length) return null;
    return `{${type.fields.map(({ name }, at) => `${JSON.stringify(name)}:${parts[at]}`).join()}}`;
  }
  const text = flatText(value, type);
  if (text === null || type.kind !== 'double') {
    return text !== null && type.kind === 'string' ? JSON.stringify(text) : text;
  }
  return Number.isFinite(Number(text)) ? String(Number(text)) : `"${Number(text)}"`;
}

/** Appends the value, or is false when it is none of the builder's type. A chosen type reads strings too. */
export function pushJson(builder: ColumnBuilder, value: Json, isChosen: boolean): boolean {
  const { type } = builder;
  if (value === null) builder.pushNull();
  else if (type.kind === 'string' || type.kind === 'binary') {
    builder.pushString(asText(value));
  } else if (typeof value === 'number' && type.kind === 'double') {
    double[0] = value;
    builder.pushWords(doubleWords[0]!, doubleWords[1]!);
  } else if (typeof value === 'number' && type.kind === 'long' && Number.isInteger(value)) {
    builder.pushWords(value | 0, Math.floor(value / TWO_32));
  } else if (isChosen) {
    const text = asText(value).trim();
    return pushText(builder, isIntegral(type) ? text.replace(/\.0*$/, '') : text);
  } else {
    const text = isNested(type) ? canonical(value, type) : flatText(value, type);
    return text !== null && pushText(builder, text);
  }
  return true;
}
