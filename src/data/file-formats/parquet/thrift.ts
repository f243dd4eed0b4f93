import { ByteReader } from './byte-reader.js';
import { pastLimit } from './failure.js';
import { LIMITS } from './limits.js';

/** Types of Thrift's compact protocol (thrift/doc/specs/thrift-compact-protocol.md). */
export const THRIFT = {
  true: 1,
  false: 2,
  byte: 3,
  i16: 4,
  i32: 5,
  i64: 6,
  double: 7,
  binary: 8,
  list: 9,
  struct: 12,
} as const;

const MAX_DEPTH = 32;
const LONG_LIST = 15;

/** Values by field id. Binary values are left out; page headers and indexes need none. */
export type ThriftStruct = readonly unknown[];

/**
 * Reads Thrift without trusting any length in it. hyparquet's reader allocates what a list claims
 * and makes a BigInt of every long, which suits neither damaged footers nor thousands of pages.
 */
export class ThriftReader extends ByteReader {
  private values = 0;

  /** With `keep` false it only checks what is below the top level, in constant memory. */
  struct(keep = true, depth = 0): ThriftStruct {
    const fields: unknown[] = [];
    for (let id = 0, head = this.byte(); (head & 15) !== 0; head = this.byte()) {
      id = head >> 4 === 0 ? this.zigzag() : id + (head >> 4);
      const value = this.value(head & 15, keep, depth);
      if (keep || depth === 0) fields[id] = value;
    }
    return fields;
  }

  private list(keep: boolean, depth: number): unknown[] {
    const head = this.byte();
    const length = head >> 4 === LONG_LIST ? this.varint() : head >> 4;
    const type = Math.max(head & 15, THRIFT.byte);
    const items: unknown[] = [];
    for (let i = 0; i < length; i++) {
      const item = this.value(type, keep, depth);
      if (keep) items.push(item);
    }
    return items;
  }

  private value(type: number, keep: boolean, depth: number): unknown {
    if (++this.values > LIMITS.metadataValues) {
      throw pastLimit('its metadata', `${LIMITS.metadataValues.toLocaleString('en')} values`);
    }
    switch (type) {
      case THRIFT.true:
      case THRIFT.false:
        return type === THRIFT.true;
      case THRIFT.byte:
        return this.byte();
      case THRIFT.i16:
      case THRIFT.i32:
      case THRIFT.i64:
        return this.zigzag();
      case THRIFT.double:
        return this.skip(8);
      case THRIFT.binary:
        return this.skip(this.varint());
      case THRIFT.list:
      case THRIFT.struct:
        if (depth === MAX_DEPTH) throw new Error('its metadata nests without end');
        return type === THRIFT.list ? this.list(keep, depth + 1) : this.struct(keep, depth + 1);
      default:
        throw new Error(`its metadata holds the unknown type ${type}`);
    }
  }
}
