// V8 and Java both take these from fdlibm, where DuckDB lacks them or finds that cbrt(27) is not 3.
import { DOUBLE } from '@duckdb/node-api';
import type { RowFunction, RowFunctions } from '../row-function.js';

const ofOne = (compute: (value: number) => number): RowFunction => ({
  takes: [DOUBLE],
  gives: DOUBLE,
  compute,
});

export const MATH: RowFunctions = {
  spark_cbrt: ofOne(Math.cbrt),
  spark_expm1: ofOne(Math.expm1),
  spark_log1p: ofOne(Math.log1p),
  spark_sinh: ofOne(Math.sinh),
  spark_cosh: ofOne(Math.cosh),
  spark_tanh: ofOne(Math.tanh),
  spark_hypot: { takes: [DOUBLE, DOUBLE], gives: DOUBLE, compute: Math.hypot },
};
