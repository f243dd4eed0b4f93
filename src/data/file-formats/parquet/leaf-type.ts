import type { SchemaElement } from 'hyparquet';
import { MAX_DECIMAL_DIGITS, type FlatType } from '../../../spark/types.js';

/** What turns stored values into Spark's, where the two types alone do not tell. */
type Conversion = 'unsigned' | 'millis' | 'float16';

export interface LeafType {
  readonly type: FlatType;
  readonly conversion?: Conversion;
  readonly caveat?: string;
}

export const NANOS_CAVEAT =
  'Spark reads nanosecond timestamps only with spark.sql.legacy.parquet.nanosAsLong=true, as long.';

const PLAIN_KINDS = {
  BOOLEAN: 'boolean',
  INT32: 'int',
  INT64: 'long',
  INT96: 'timestamp',
  FLOAT: 'float',
  DOUBLE: 'double',
  BYTE_ARRAY: 'binary',
  FIXED_LEN_BYTE_ARRAY: 'binary',
} as const;

/** The annotation under its legacy name, which most logical types share. */
function readAnnotation({
  logical_type: logical,
  converted_type,
}: SchemaElement): string | undefined {
  switch (logical?.type) {
    case undefined:
      return converted_type;
    case 'INTEGER':
      return `${logical.isSigned ? '' : 'U'}INT_${logical.bitWidth}`;
    case 'TIME':
    case 'TIMESTAMP':
      return `${logical.type}_${logical.unit}`;
    default:
      return logical?.type;
  }
}

function standIn(stored: string, type: FlatType): LeafType {
  return {
    type,
    caveat: `Spark cannot read Parquet's ${stored} by default; it is taken as ${type.kind}.`,
  };
}

function decimalType(element: SchemaElement): LeafType {
  const { logical_type: logical } = element;
  const { precision = 0, scale = 0 } = logical?.type === 'DECIMAL' ? logical : element;
  if (!(precision >= 1 && scale >= 0 && scale <= precision)) {
    throw new Error(`column "${element.name}" is a decimal(${precision},${scale})`);
  }
  return precision > MAX_DECIMAL_DIGITS
    ? standIn(`decimal(${precision},${scale})`, { kind: PLAIN_KINDS[element.type!] })
    : { type: { kind: 'decimal', precision, scale } };
}

/** Spark's type for a Parquet column, after its ParquetSchemaConverter. */
export function leafType(element: SchemaElement): LeafType {
  const { type: physical, logical_type: logical } = element;
  if (physical === undefined) throw new Error(`column "${element.name}" has no type`);
  const plain: FlatType = { kind: PLAIN_KINDS[physical] };
  const annotation = readAnnotation(element);
  const isLocal = logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC;
  const timestamp: FlatType = { kind: isLocal ? 'timestamp_ntz' : 'timestamp' };
  switch (`${physical} ${annotation}`) {
    case 'INT32 INT_8':
      return { type: { kind: 'byte' } };
    case 'INT32 INT_16':
    case 'INT32 UINT_8':
      return { type: { kind: 'short' } };
    case 'INT32 UINT_32':
      return { type: { kind: 'long' }, conversion: 'unsigned' };
    case 'INT64 UINT_64':
      return { type: { kind: 'decimal', precision: 20, scale: 0 }, conversion: 'unsigned' };
    case 'INT32 DATE':
      return { type: { kind: 'date' } };
    case 'INT64 TIMESTAMP_MILLIS':
      return { type: timestamp, conversion: 'millis' };
    case 'INT64 TIMESTAMP_MICROS':
      return { type: timestamp };
    case 'INT64 TIMESTAMP_NANOS':
      return {
        type: plain,
        caveat: NANOS_CAVEAT,
      };
    case 'BYTE_ARRAY STRING':
    case 'BYTE_ARRAY UTF8':
    case 'BYTE_ARRAY ENUM':
    case 'BYTE_ARRAY JSON':
      return { type: { kind: 'string' } };
    case 'INT32 DECIMAL':
    case 'INT64 DECIMAL':
    case 'BYTE_ARRAY DECIMAL':
    case 'FIXED_LEN_BYTE_ARRAY DECIMAL':
      return decimalType(element);
    case 'FIXED_LEN_BYTE_ARRAY FLOAT16':
      if (element.type_length !== 2)
        throw new Error(`"${element.name}" is a FLOAT16 of another size`);
      return { ...standIn('FLOAT16', { kind: 'float' }), conversion: 'float16' };
    case 'FIXED_LEN_BYTE_ARRAY UUID':
    case 'FIXED_LEN_BYTE_ARRAY INTERVAL':
    case 'INT32 TIME_MILLIS':
    case 'INT64 TIME_MICROS':
    case 'INT64 TIME_NANOS':
      return standIn(annotation!, plain);
    default:
      return { type: plain };
  }
}
