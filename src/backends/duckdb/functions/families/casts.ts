// The casts of values too odd for DuckDB's own, which take the usual ones.
import { BIGINT, BLOB, BOOLEAN, DOUBLE, FLOAT, INTEGER, VARCHAR } from '@duckdb/node-api';
import type { DuckDBBlobValue } from '@duckdb/node-api';
import { castString } from '../../../../query/builtins/cast.js';
import { dateText, parseDate, parseTimestamp, timestampText } from '../../../../spark/calendar.js';
import { javaDoubleText, javaFloatText } from '../../../../spark/java-number.js';
import { parseFlatType } from '../../../../spark/types.js';
import type { RowFunctions } from '../row-function.js';

/** Text that DuckDB casts safely: a date as its days, and a timestamp as its microseconds. */
function plainText(text: string, typeName: string, isStrict: boolean, zone: string): string | null {
  const type = parseFlatType(typeName)!;
  const value = castString(text, type, isStrict, zone);
  if (value === null) return null;
  if (type.kind === 'date') return String(parseDate(value));
  return type.kind.startsWith('timestamp') ? String(parseTimestamp(value)) : value;
}

/** As Java's BigDecimal prints a value below 0.000001: 0.00000012 is 1.2E-7. */
function scientific(plain: string): string {
  const [whole, fraction] = plain.split('.') as [string, string];
  const digits = fraction.replace(/^0+(?=\d)/, '');
  const rest = digits.length > 1 ? `.${digits.slice(1)}` : '';
  return `${whole.replace('0', '')}${digits[0]}${rest}E${digits.length - 1 - fraction.length}`;
}

export const CASTS: RowFunctions = {
  spark_parse: { takes: [VARCHAR, VARCHAR, BOOLEAN, VARCHAR], gives: VARCHAR, compute: plainText },
  spark_double_text: { takes: [DOUBLE], gives: VARCHAR, compute: javaDoubleText },
  spark_float_text: { takes: [FLOAT], gives: VARCHAR, compute: javaFloatText },
  spark_scientific: { takes: [VARCHAR], gives: VARCHAR, compute: scientific },
  spark_date_text: { takes: [INTEGER], gives: VARCHAR, compute: dateText },
  spark_timestamp_text: { takes: [BIGINT], gives: VARCHAR, compute: timestampText },
  spark_binary_text: {
    takes: [BLOB],
    gives: VARCHAR,
    compute: ({ bytes }: DuckDBBlobValue) => Buffer.from(bytes).toString(),
  },
};
