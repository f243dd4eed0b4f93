import { THRIFT } from './thrift.js';

/** Numbers are i32, bigints i64, arrays lists, and objects structs keyed by field id. */
export type ThriftValue =
  | number
  | bigint
  | string
  | readonly ThriftValue[]
  | { readonly [id: number]: ThriftValue | undefined };

function thriftType(value: ThriftValue | undefined): number {
  if (typeof value === 'number') return THRIFT.i32;
  if (typeof value === 'bigint') return THRIFT.i64;
  if (typeof value === 'string') return THRIFT.binary;
  return Array.isArray(value) ? THRIFT.list : THRIFT.struct;
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}

/** The compact protocol, for numbers up to 2^52 and field ids up to 15. */
export function thriftBytes(value: ThriftValue): number[] {
  if (typeof value === 'string')
    return [...varint(Buffer.byteLength(value)), ...Buffer.from(value)];
  if (typeof value !== 'object')
    return varint(value < 0 ? -2 * Number(value) - 1 : 2 * Number(value));
  if (Array.isArray(value))
    return [0xf0 | thriftType(value[0]), ...varint(value.length), ...value.flatMap(thriftBytes)];
  let lastId = 0;
  const fields = Object.entries(value).flatMap(([id, field]) => {
    if (field === undefined) return [];
    const step = Number(id) - lastId;
    lastId += step;
    return [(step << 4) | thriftType(field), ...thriftBytes(field)];
  });
  return [...fields, 0];
}
