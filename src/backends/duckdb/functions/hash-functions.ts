// spark_hash(…) and spark_xxhash64(…), of any number of values of any type (hash.scala).
// Murmur3 written in SQL takes several times as long as this loop over DuckDB's own vectors.
import { ANY, BIGINT, DuckDBScalarFunction, INTEGER, type DuckDBType } from '@duckdb/node-api';
import duckdb, { type Vector } from '@duckdb/node-bindings';
import { errorMessage } from '../../../errors.js';
import { HASH_SEED, hashBytes, hashInt, hashLong } from '../../../spark/hash.js';
import { xxhashBytes, xxhashInt, xxhashLong } from '../../../spark/xxhash64.js';
import { ByteCursor, isValid, validityOf, viewOf } from './vectors.js';

/** Each value is folded into its row's hash, which starts as the seed. */
interface Algorithm {
  readonly gives: DuckDBType;
  readonly wordsPerRow: number;
  int(value: number, hashes: Int32Array, row: number): void;
  long(low: number, high: number, hashes: Int32Array, row: number): void;
  bytes(bytes: Buffer, start: number, end: number, hashes: Int32Array, row: number): void;
}

const MURMUR3: Algorithm = {
  gives: INTEGER,
  wordsPerRow: 1,
  int: (value, hashes, row) => void (hashes[row] = hashInt(value, hashes[row]!)),
  long: (low, high, hashes, row) => void (hashes[row] = hashLong(low, high, hashes[row]!)),
  bytes: (bytes, start, end, hashes, row) =>
    void (hashes[row] = hashBytes(bytes, start, end, hashes[row]!)),
};

const XXHASH64: Algorithm = {
  gives: BIGINT,
  wordsPerRow: 2,
  int: xxhashInt,
  long: xxhashLong,
  bytes: xxhashBytes,
};

/** Folds a vector's value into a row's hash. */
type Mixer = (index: number, hashes: Int32Array, row: number) => void;

const FLOAT_NAN = 0x7fc00000;
const DOUBLE_NAN_HIGH = 0x7ff80000;

/** A wide decimal is hashed as its shortest two's complement, most significant byte first. */
function wideDecimalMixer(vector: Vector, count: number, by: Algorithm): Mixer {
  const signed = viewOf(vector, Int8Array, 16 * count);
  const bytes = Buffer.alloc(16);
  return (index, hashes, row) => {
    const least = 16 * index;
    let most = least + 15;
    while (most > least && signed[most] === signed[most - 1]! >> 7) most--;
    for (let at = most; at >= least; at--) bytes[most - at] = signed[at]!;
    return by.bytes(bytes, 0, most - least + 1, hashes, row);
  };
}

function longMixer(vector: Vector, count: number, by: Algorithm): Mixer {
  const words = viewOf(vector, Int32Array, 2 * count);
  return (index, hashes, row) => by.long(words[2 * index]!, words[2 * index + 1]!, hashes, row);
}

function valueMixer(vector: Vector, count: number, by: Algorithm): Mixer {
  const { Type } = duckdb;
  const type = duckdb.vector_get_column_type(vector);
  const kind = duckdb.get_type_id(type);
  switch (kind) {
    case Type.BOOLEAN:
    case Type.TINYINT:
    case Type.SMALLINT: {
      const small = viewOf<ArrayLike<number>>(
        vector,
        kind === Type.SMALLINT ? Int16Array : Int8Array,
        count,
      );
      return (index, hashes, row) => by.int(small[index]!, hashes, row);
    }
    case Type.INTEGER:
    case Type.DATE: {
      const words = viewOf(vector, Int32Array, count);
      return (index, hashes, row) => by.int(words[index]!, hashes, row);
    }
    case Type.BIGINT:
    case Type.TIMESTAMP:
      return longMixer(vector, count, by);
    case Type.FLOAT: {
      const [values, words] = [
        viewOf(vector, Float32Array, count),
        viewOf(vector, Int32Array, count),
      ];
      return (index, hashes, row) => {
        if (Number.isNaN(values[index])) return by.int(FLOAT_NAN, hashes, row);
        return by.int(values[index] === 0 ? 0 : words[index]!, hashes, row);
      };
    }
    case Type.DOUBLE: {
      const [values, bits] = [viewOf(vector, Float64Array, count), longMixer(vector, count, by)];
      return (index, hashes, row) => {
        if (Number.isNaN(values[index])) return by.long(0, DOUBLE_NAN_HIGH, hashes, row);
        return values[index] === 0 ? by.long(0, 0, hashes, row) : bits(index, hashes, row);
      };
    }
    case Type.DECIMAL: {
      const stored = duckdb.decimal_internal_type(type);
      if (stored === Type.HUGEINT) return wideDecimalMixer(vector, count, by);
      if (stored === Type.BIGINT) return longMixer(vector, count, by);
      const small = viewOf<ArrayLike<number>>(
        vector,
        stored === Type.INTEGER ? Int32Array : Int16Array,
        count,
      );
      return (index, hashes, row) => by.long(small[index]!, small[index]! >> 31, hashes, row);
    }
    case Type.VARCHAR:
    case Type.BLOB: {
      const cursor = new ByteCursor(vector, count);
      return (index, hashes, row) => {
        cursor.seek(index);
        return by.bytes(cursor.bytes, cursor.start, cursor.end, hashes, row);
      };
    }
    case Type.STRUCT: {
      const members = Array.from({ length: duckdb.struct_type_child_count(type) }, (_, at) =>
        mixerOf(duckdb.struct_vector_get_child(vector, at), count, by),
      );
      return (index, hashes, row) => {
        for (const mix of members) mix(index, hashes, row);
      };
    }
    case Type.LIST:
    case Type.MAP: {
      const size = duckdb.list_vector_get_size(vector);
      const mix = mixerOf(duckdb.list_vector_get_child(vector), size, by);
      // An entry is a 64-bit offset and a 64-bit length.
      const entries = viewOf(vector, Uint32Array, 4 * count);
      return (index, hashes, row) => {
        const start = entries[4 * index]!;
        for (let at = start; at < start + entries[4 * index + 2]!; at++) mix(at, hashes, row);
      };
    }
    default:
      throw new Error(`Spark has no hash of DuckDB's type ${Type[kind]}.`);
  }
}

function mixerOf(vector: Vector, count: number, by: Algorithm): Mixer {
  if (count === 0) return () => {};
  const mix = valueMixer(vector, count, by);
  const validity = validityOf(vector, count);
  if (!validity) return mix;
  return (index, hashes, row) => {
    if (isValid(validity, index)) mix(index, hashes, row);
  };
}

function hashFunction(name: string, by: Algorithm): DuckDBScalarFunction {
  const scalar = new DuckDBScalarFunction();
  scalar.setName(name);
  scalar.setVarArgs(ANY);
  scalar.setReturnType(by.gives);
  scalar.setSpecialHandling();
  duckdb.scalar_function_set_function(scalar.scalar_function, (info, input, output) => {
    try {
      const rows = duckdb.data_chunk_get_size(input);
      const hashes = new Int32Array(rows * by.wordsPerRow);
      for (let row = 0; row < rows; row++) hashes[row * by.wordsPerRow] = HASH_SEED;
      for (let column = 0; column < duckdb.data_chunk_get_column_count(input); column++) {
        const mix = mixerOf(duckdb.data_chunk_get_vector(input, column), rows, by);
        for (let row = 0; row < rows; row++) mix(row, hashes, row);
      }
      duckdb.copy_data_to_vector(output, 0, hashes.buffer, 0, hashes.buffer.byteLength);
    } catch (error) {
      duckdb.scalar_function_set_error(info, errorMessage(error));
    }
  });
  return scalar;
}

export function hashFunctions(): DuckDBScalarFunction[] {
  return [hashFunction('spark_hash', MURMUR3), hashFunction('spark_xxhash64', XXHASH64)];
}
