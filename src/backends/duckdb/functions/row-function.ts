// A function that DuckDB lacks, written in JavaScript for one row at a time. It runs on the main
// thread, far slower than DuckDB's own, so SQL should keep it for the values that need it.
import { DuckDBScalarFunction, VARCHAR } from '@duckdb/node-api';
import type { DuckDBDataChunk, DuckDBType, DuckDBValue } from '@duckdb/node-api';
import duckdb from '@duckdb/node-bindings';
import { errorMessage } from '../../../errors.js';
import { ByteCursor, isValid, validityOf } from './vectors.js';

export interface RowFunction {
  readonly takes: readonly DuckDBType[];
  readonly gives: DuckDBType;
  /** Values are as @duckdb/node-api has them. A null argument gives null without a call. */
  readonly compute: (...values: never[]) => DuckDBValue;
}

export type RowFunctions = Readonly<Record<string, RowFunction>>;

/** Strings are read here, as the library takes several times as long over each. */
function readerOf(input: DuckDBDataChunk, column: number): (row: number) => DuckDBValue {
  const values = input.getColumnVector(column);
  if (values.type.typeId !== VARCHAR.typeId) return (row) => values.getItem(row);
  const vector = duckdb.data_chunk_get_vector(input.chunk, column);
  const validity = validityOf(vector, input.rowCount);
  const cursor = new ByteCursor(vector, input.rowCount);
  return (row) => {
    if (!isValid(validity, row)) return null;
    cursor.seek(row);
    return cursor.bytes.toString('utf8', cursor.start, cursor.end);
  };
}

export function rowFunction(
  name: string,
  { takes, gives, compute }: RowFunction,
): DuckDBScalarFunction {
  return DuckDBScalarFunction.create({
    name,
    parameterTypes: takes,
    returnType: gives,
    // Lets it return null for arguments that are not.
    specialHandling: true,
    mainFunction(info, input, output) {
      try {
        const columns = takes.map((_, at) => readerOf(input, at));
        const values: DuckDBValue[] = [];
        for (let row = 0, rows = input.rowCount; row < rows; row++) {
          for (let at = 0; at < columns.length; at++) values[at] = columns[at]!(row);
          output.setItem(row, values.includes(null) ? null : compute(...(values as never[])));
        }
        output.flush();
      } catch (error) {
        info.setError(errorMessage(error));
      }
    },
  });
}
