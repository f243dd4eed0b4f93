// DuckDB's vectors as this project's columns, copied in bulk.
import type {
  DuckDBDataChunk,
  DuckDBDecimalValue,
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructValue,
  DuckDBValue,
} from '@duckdb/node-api';
import duckdb from '@duckdb/node-bindings';
import { ColumnBuilder } from '../../data/columns/column-builder.js';
import { wordColumn, type PlainColumn } from '../../data/columns/column.js';
import { jsonColumn, jsonValue } from '../../data/columns/nested-json.js';
import { parseColumn } from '../../data/columns/values.js';
import { asView } from '../../data/memory/arrays.js';
import { dateText, timestampText } from '../../spark/calendar.js';
import { decimalText, unscaledBytes } from '../../spark/decimal.js';
import { isNested, wordsPerValue, type FlatType, type SparkType } from '../../spark/types.js';

/** A string's length and then its bytes, if they fit, or else their first four and a pointer. */
const STRING_BYTES = 16;
const INLINE_BYTES = 12;

function validityOf(vector: duckdb.Vector, rows: number): Uint8Array | null {
  return duckdb.vector_get_validity(vector, 8 * Math.ceil(rows / 64));
}

function readNulls(vector: duckdb.Vector, rows: number): Uint8Array | null {
  const valid = validityOf(vector, rows);
  if (!valid) return null;
  const nulls = new Uint8Array(rows);
  for (let row = 0; row < rows; row++) nulls[row] = ~(valid[row >> 3]! >> (row & 7)) & 1;
  return nulls;
}

function storedBytes(type: SparkType): number {
  if (type.kind === 'decimal') return type.precision <= 4 ? 2 : type.precision <= 9 ? 4 : 8;
  if (type.kind === 'boolean' || type.kind === 'byte') return 1;
  return type.kind === 'short' ? 2 : 4 * wordsPerValue(type);
}

function readWords(vector: duckdb.Vector, type: SparkType, rows: number): PlainColumn {
  const [size, width] = [storedBytes(type), wordsPerValue(type)];
  const { buffer } = new Uint8Array(duckdb.vector_get_data(vector, size * rows));
  let words =
    size >= 4
      ? new Int32Array(buffer)
      : new Int32Array(size === 2 ? new Int16Array(buffer) : new Int8Array(buffer));
  if (width === 2 && size < 8) {
    const narrow = words;
    words = new Int32Array(2 * rows);
    for (let row = 0; row < rows; row++) {
      words[2 * row] = narrow[row]!;
      words[2 * row + 1] = narrow[row]! >> 31;
    }
  }
  const nulls = readNulls(vector, rows);
  for (let row = 0; nulls && row < rows; row++)
    if (nulls[row]) words[width * row] = words[width * row + width - 1] = 0;
  return wordColumn(type, words, nulls);
}

/** Strings, binary values and wide decimals, all of which take 16 bytes in a vector. */
function readBytes(vector: duckdb.Vector, type: SparkType, rows: number): PlainColumn {
  const data = duckdb.vector_get_data(vector, STRING_BYTES * rows);
  const [view, nulls] = [asView(data), readNulls(vector, rows)];
  const builder = new ColumnBuilder(type, rows);
  for (let row = 0, at = 0; row < rows; row++, at += STRING_BYTES) {
    const length = view.getUint32(at, true);
    if (nulls?.[row]) builder.pushNull();
    else if (type.kind === 'decimal') {
      const unscaled = (view.getBigInt64(at + 8, true) << 64n) + view.getBigUint64(at, true);
      builder.pushBytes(unscaledBytes(unscaled));
    } else if (length <= INLINE_BYTES) builder.pushBytes(data, at + 4, at + 4 + length);
    else {
      const pointerAt = data.byteOffset + at + 8;
      builder.pushBytes(
        duckdb.get_data_from_pointer(data.buffer as ArrayBuffer, pointerAt, length),
      );
    }
  }
  return builder.finish();
}

function flatText(value: NonNullable<DuckDBValue>, type: FlatType): string {
  if (typeof value !== 'object') return Object.is(value, -0) ? '-0' : String(value);
  if ('bytes' in value) return `0x${Buffer.from(value.bytes).toString('hex')}`;
  if (type.kind === 'decimal') return decimalText((value as DuckDBDecimalValue).value, type.scale);
  if (type.kind === 'date') return dateText((value as { days: number }).days);
  return timestampText((value as { micros: bigint }).micros);
}

/** In the spelling of nested-json.ts. */
function nestedJson(value: DuckDBValue, type: SparkType): string {
  if (value === null) return 'null';
  switch (type.kind) {
    case 'array':
      return `[${(value as DuckDBListValue).items.map((item) => nestedJson(item, type.element)).join()}]`;
    case 'map': {
      const entries = (value as DuckDBMapValue).entries.map(
        (entry) => `[${nestedJson(entry.key, type.key)},${nestedJson(entry.value, type.value)}]`,
      );
      return `[${entries.join()}]`;
    }
    case 'struct': {
      const { entries } = value as DuckDBStructValue;
      const members = type.fields.map(({ name, type: memberType }, at) => {
        const member = Object.hasOwn(entries, name) ? entries[name] : entries[`m${at}`];
        return `${JSON.stringify(name)}:${nestedJson(member ?? null, memberType)}`;
      });
      return `{${members.join()}}`;
    }
    case 'string':
      return JSON.stringify(value);
    default:
      return jsonValue(parseColumn(type, [flatText(value, type)]), 0);
  }
}

/** The column outlives the chunk. */
export function chunkColumn(chunk: DuckDBDataChunk, at: number, type: SparkType): PlainColumn {
  const rows = chunk.rowCount;
  if (isNested(type)) {
    const values = chunk.getColumnVector(at);
    return jsonColumn(type, rows, (row) => nestedJson(values.getItem(row), type));
  }
  const vector = duckdb.data_chunk_get_vector(chunk.chunk, at);
  return (wordsPerValue(type) === 0 ? readBytes : readWords)(vector, type, rows);
}

/** A column of ints or longs, in the chunk's own memory. A null's words may hold anything. */
export interface IntegerView {
  readonly words: Int32Array;
  readonly width: number;
  /** A bit for each row, set unless it is null. */
  readonly valid: Uint8Array | null;
}

export function viewIntegers(chunk: DuckDBDataChunk, at: number, width: number): IntegerView {
  const rows = chunk.rowCount;
  const vector = duckdb.data_chunk_get_vector(chunk.chunk, at);
  const { buffer, byteOffset } = duckdb.vector_get_data(vector, 4 * width * rows);
  const words = new Int32Array(buffer, byteOffset, width * rows);
  return { words, width, valid: validityOf(vector, rows) };
}

/** Of a column of doubles that has no nulls. */
export function chunkNumbers(chunk: DuckDBDataChunk, at: number): Float64Array {
  const vector = duckdb.data_chunk_get_vector(chunk.chunk, at);
  return new Float64Array(
    new Uint8Array(duckdb.vector_get_data(vector, 8 * chunk.rowCount)).buffer,
  );
}
