import * as arrow from 'apache-arrow';
import { InputError } from '../../../errors.js';
import {
  MAX_DECIMAL_DIGITS,
  type Field,
  type FlatType,
  type SparkType,
} from '../../../spark/types.js';
import { NANOS_CAVEAT } from '../parquet/leaf-type.js';

const { DataType, TimeUnit, Type } = arrow;

/** The types that their id alone decides. */
const KINDS: Partial<Record<arrow.Type, Exclude<FlatType['kind'], 'decimal'>>> = {
  [Type.Bool]: 'boolean',
  [Type.Null]: 'int',
  [Type.Date]: 'date',
  [Type.Duration]: 'long',
  [Type.Utf8]: 'string',
  [Type.LargeUtf8]: 'string',
  [Type.Utf8View]: 'string',
  [Type.Binary]: 'binary',
  [Type.LargeBinary]: 'binary',
  [Type.BinaryView]: 'binary',
  [Type.FixedSizeBinary]: 'binary',
};

const ARROW_TYPES = {
  boolean: arrow.Bool,
  byte: arrow.Int8,
  short: arrow.Int16,
  int: arrow.Int32,
  long: arrow.Int64,
  float: arrow.Float32,
  double: arrow.Float64,
  string: arrow.Utf8,
  binary: arrow.Binary,
  date: arrow.DateDay,
  timestamp_ntz: arrow.TimestampMicrosecond,
};

/** An unsigned integer takes the next wider type, as it does in Parquet. */
function integerType({ bitWidth, isSigned }: arrow.Int): SparkType {
  const kind = (['byte', 'short', 'int', 'long'] as const)[
    Math.log2(bitWidth / 8) + Number(!isSigned)
  ];
  return kind ? { kind } : { kind: 'decimal', precision: 20, scale: 0 };
}

function toFlatType(type: arrow.DataType): SparkType | null {
  if (DataType.isInt(type)) return integerType(type);
  if (DataType.isFloat(type))
    return { kind: type.precision === arrow.Precision.DOUBLE ? 'double' : 'float' };
  if (DataType.isTime(type)) return { kind: type.bitWidth === 32 ? 'int' : 'long' };
  if (DataType.isTimestamp(type)) {
    if (type.unit === TimeUnit.NANOSECOND) return { kind: 'long' };
    return { kind: type.timezone ? 'timestamp' : 'timestamp_ntz' };
  }
  if (DataType.isDecimal(type)) {
    const { precision, scale } = type;
    const fits = precision <= MAX_DECIMAL_DIGITS && scale >= 0 && scale <= precision;
    return fits ? { kind: 'decimal', precision, scale } : null;
  }
  const kind = KINDS[type.typeId];
  return kind ? { kind } : null;
}

function toSparkType(type: arrow.DataType, column: string): SparkType {
  if (DataType.isDictionary(type)) return toSparkType(type.dictionary, column);
  const inner = (field: arrow.Field | undefined): SparkType => toSparkType(field!.type, column);
  switch (type.typeId) {
    case Type.List:
    case Type.LargeList:
    case Type.FixedSizeList:
      return { kind: 'array', element: inner(type.children[0]) };
    case Type.Struct:
      return { kind: 'struct', fields: type.children.map(fromArrowField) };
    case Type.Map: {
      const [key, value] = (type.children[0]!.type as arrow.Struct).children;
      return { kind: 'map', key: inner(key), value: inner(value) };
    }
  }
  const flat = toFlatType(type);
  if (flat) return flat;
  throw new InputError(
    `column "${column}" has the Arrow type ${type}, which Spark lacks. Cast or drop it.`,
  );
}

/** The Spark type that the column would have after a trip through Parquet. */
export function fromArrowField({ name, type }: arrow.Field): Field {
  const isNanos = DataType.isTimestamp(type) && type.unit === TimeUnit.NANOSECOND;
  return { name, type: toSparkType(type, name), ...(isNanos && { caveat: NANOS_CAVEAT }) };
}

/** Inner fields have the names that parquet-format's LogicalTypes.md prescribes. */
function toArrowType(type: SparkType): arrow.DataType {
  switch (type.kind) {
    case 'timestamp':
      return new arrow.TimestampMicrosecond('UTC');
    case 'decimal':
      return new arrow.Decimal(type.scale, type.precision, 128);
    case 'array':
      return new arrow.List(toArrowField({ name: 'element', type: type.element }));
    case 'struct':
      return new arrow.Struct(type.fields.map(toArrowField));
    case 'map': {
      const key = new arrow.Field('key', toArrowType(type.key), false);
      const entry = new arrow.Struct([key, toArrowField({ name: 'value', type: type.value })]);
      return new arrow.Map_(new arrow.Field('key_value', entry, false));
    }
    default:
      return new ARROW_TYPES[type.kind]();
  }
}

export function toArrowField({ name, type }: Field): arrow.Field {
  return new arrow.Field(name, toArrowType(type), true);
}
