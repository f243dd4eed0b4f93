// A function that DuckDB lacks, written in JavaScript for one row at a time. It runs on the main
// thread, far slower than DuckDB's own, so SQL should keep it for the values that need it.
import { DuckDBScalarFunction, type DuckDBType, type DuckDBValue } from '@duckdb/node-api';
import { errorMessage } from '../../../errors.js';

export interface RowFunction {
  readonly takes: readonly DuckDBType[];
  readonly gives: DuckDBType;
  /** Values are as @duckdb/node-api has them. A null argument gives null without a call. */
  readonly compute: (...values: never[]) => DuckDBValue;
}

export type RowFunctions = Readonly<Record<string, RowFunction>>;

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
        const columns = takes.map((_, at) => input.getColumnVector(at));
        const values: DuckDBValue[] = [];
        for (let row = 0, rows = input.rowCount; row < rows; row++) {
          for (let at = 0; at < columns.length; at++) values[at] = columns[at]!.getItem(row);
          output.setItem(row, values.includes(null) ? null : compute(...(values as never[])));
        }
        output.flush();
      } catch (error) {
        info.setError(errorMessage(error));
      }
    },
  });
}
