import { parseColumn, valueText } from '../../../../src/data/columns/values.js';
import { isNested, type Field } from '../../../../src/spark/types.js';
import { duckdb, sqlText } from '../../../support/duckdb.js';

/** Column name, SQL for DuckDB over a signed hash `h`, and the type Spark gives it. */
export const FLAT_COLUMNS = [
  ['flag', 'h % 2 = 0', 'boolean'],
  ['tiny', '(h % 128)::TINYINT', 'byte'],
  ['small', '(h % 32768)::SMALLINT', 'short'],
  ['int', '(h % 2147483648)::INT', 'int'],
  ['long', 'h', 'long'],
  ['u8', '(abs(h) % 256)::UTINYINT', 'short'],
  ['u16', '(abs(h) % 65536)::USMALLINT', 'int'],
  ['u32', '(abs(h) % 4294967296)::UINTEGER', 'long'],
  ['u64', 'hash(h)', 'decimal(20,0)'],
  ['float', '(h % 4000 / 8)::FLOAT', 'float'],
  ['double', 'h / 7e9', 'double'],
  ['d4', '(h % 10000 / 100)::DECIMAL(4,2)', 'decimal(4,2)'],
  ['d18', '(h % 999999999999)::DECIMAL(18,3)', 'decimal(18,3)'],
  ['d38', '(h // 10 ** (abs(h) % 19))::DECIMAL(38,10)', 'decimal(38,10)'],
  ['text', "repeat('é', abs(h) % 40) || if(h % 5 = 0, '', h::VARCHAR)", 'string'],
  ['blob', 'unhex(hex(abs(h)))', 'binary'],
  ['day', "DATE '1970-01-01' + (h % 100000)::INT", 'date'],
  ['local', 'make_timestamp(h % 4000000000000000)', 'timestamp_ntz'],
  ['millis', 'epoch_ms(h % 4000000000000)::TIMESTAMP_MS', 'timestamp_ntz'],
  ['instant', 'make_timestamptz(h % 4000000000000000)', 'timestamp'],
] as const;

/** One row in seven is null; `distinct` decides whether DuckDB uses dictionaries. */
export function everyFlatType(rows: number, distinct: number): string {
  const hash = `(hash(1 + i % ${distinct})::HUGEINT - 9223372036854775808)::BIGINT`;
  const columns = FLAT_COLUMNS.map(([name, sql]) => `if(h IS NULL, NULL, ${sql}) "${name}"`);
  return `SELECT ${columns.join()} FROM (SELECT if(hash(i, 1) % 7 = 0, NULL, ${hash}) h FROM range(${rows}) t(i))`;
}

export const NESTED_ROWS = `SELECT * FROM (VALUES
  ([1, NULL, 9007199254740993], {'id': 7, 'a.b': 'x"\\', 'at': {'day': DATE '2024-02-29', 'tags': ['é']}},
    MAP {2: 1.50::DECIMAL(30,2), 1: NULL}, ['-0.0'::DOUBLE, 'nan', 1e300], [{'__proto__': '\\x00\\xff'::BLOB}]),
  ([], {'id': NULL, 'a.b': NULL, 'at': NULL}, MAP {}, [NULL], [NULL]),
  (NULL, NULL, NULL, NULL, NULL)) t(list, person, map, floats, blobs)`;

/** What DuckDB reads from the flat columns of a file, in our spelling. */
export async function duckdbTexts(path: string, fields: readonly Field[]) {
  const flat = fields.filter(({ type }) => !isNested(type));
  const select = flat.map(({ name, type: { kind } }, index) => {
    const text =
      kind === 'binary'
        ? `'0x' || hex("${name}")`
        : kind === 'timestamp'
          ? `make_timestamp(epoch_us("${name}"))`
          : `"${name}"`;
    return `(${text})::VARCHAR c${index}`;
  });
  const rows = await duckdb(`SELECT ${select.join()} FROM ${sqlText(path)}`);
  return flat.map(({ type }, index) => {
    const column = parseColumn(
      type,
      rows.map((row) => row[`c${index}`] as string | null),
    );
    return rows.map((_, row) => valueText(column, row));
  });
}
