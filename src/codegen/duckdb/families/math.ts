// Outside a function's domain DuckDB fails, where Spark gives NaN or null.
import { INTEGER_BITS } from '../../../query/builtins/type-classes.js';
import { unlessNull } from '../idioms.js';
import type { Spellings } from '../template.js';

const NAN = "CAST('NaN' AS DOUBLE)";

const nanIf = (test: string, sql: string): string =>
  `CASE WHEN ${test} THEN ${NAN} ELSE ${sql} END`;
const periodic = (sql: string): string => nanIf('isinf($0)', sql);
const ifPositive = (sql: string): string => `CASE WHEN $0 > 0 THEN ${sql} END`;
const double = (value: number): string => `CAST('${value}' AS DOUBLE)`;

const HAS_BUCKETS =
  '$3 > 0 AND $3 < 9223372036854775807 AND NOT isnan($0) AND $1 <> $2 AND isfinite($1) AND isfinite($2)';
const BUCKET = `CASE WHEN CASE WHEN $1 < $2 THEN $0 < $1 ELSE $0 > $1 END THEN 0 WHEN CASE WHEN $1 < $2 THEN $0 >= $2 ELSE $0 <= $2 END THEN $3 + 1 ELSE CAST(trunc($3 * ($0 - $1) / ($2 - $1)) AS BIGINT) + 1 END`;

export const MATH: Spellings = {
  abs: ({ type, dialect }) => {
    const bits = INTEGER_BITS[type.kind];
    if (!bits || dialect.ansi) return 'abs($0)';
    // The least integer has no opposite, and wraps round to itself.
    return `CASE WHEN $0 < -${2n ** BigInt(bits - 1) - 1n} THEN $0 ELSE abs($0) END`;
  },
  sign: 'CASE WHEN $0 = 0 OR isnan($0) THEN $0 ELSE sign($0) END',
  width_bucket: `CASE WHEN ${HAS_BUCKETS} THEN ${BUCKET} END`,
  factorial: 'CASE WHEN $0 BETWEEN 0 AND 20 THEN factorial($0) END',
  pi: 'pi()',
  e: double(Math.E),
  sqrt: nanIf('$0 < 0', 'sqrt($0)'),
  cbrt: 'spark_cbrt($0)',
  hypot: 'spark_hypot($*)',
  pow: unlessNull(2, nanIf('abs($0) = 1 AND NOT isfinite($1)', 'pow($0, $1)')),
  exp: 'exp($0)',
  expm1: 'spark_expm1($0)',
  ln: ifPositive('ln($0)'),
  log: 'CASE WHEN $0 > 0 AND $1 > 0 THEN ln($1) / ln($0) END',
  log2: ifPositive('ln($0) / ln(2)'),
  log10: ifPositive('log10($0)'),
  log1p: 'CASE WHEN $0 > -1 THEN spark_log1p($0) END',
  degrees: `$0 * ${double(180 / Math.PI)}`,
  radians: `$0 * ${double(Math.PI / 180)}`,
  sin: periodic('sin($0)'),
  cos: periodic('cos($0)'),
  tan: periodic('tan($0)'),
  cot: periodic('1 / tan($0)'),
  sec: periodic('1 / cos($0)'),
  csc: periodic('1 / sin($0)'),
  asin: nanIf('abs($0) > 1', 'asin($0)'),
  acos: nanIf('abs($0) > 1', 'acos($0)'),
  atan: 'atan($0)',
  // Spark adds zero to each, which turns -0.0 into 0.0.
  atan2: 'atan2($0 + 0e0, $1 + 0e0)',
  sinh: 'spark_sinh($0)',
  cosh: 'spark_cosh($0)',
  tanh: 'spark_tanh($0)',
};
