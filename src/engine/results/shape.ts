import { InputError } from '../../errors.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import {
  isFloating,
  MAX_DECIMAL_DIGITS,
  sameType,
  type Field,
  type SparkType,
} from '../../spark/types.js';
import { getSide, type Aggregate, type SideName, type Shuffle } from '../../spark/shuffle.js';
import { besides, isAggregation } from '../layout.js';
import { DOUBLE, INT, LONG } from '../rows/rows.js';

export interface ResultShape {
  readonly fields: readonly Field[];
  /**
   * The columns that hold float sums and means. For each, a result row carries two more doubles
   * after its fields: how many values went in, and the same sum or mean of their absolute values.
   */
  readonly approximate: readonly number[];
}

/** A side's key columns and then its others; none of those for a side the result leaves out. */
export interface JoinedFields extends Record<SideName, readonly Field[]> {
  readonly keys: readonly Field[];
  /** Where the result's key comes from. With two, it is the first that is not null. */
  readonly keySides: readonly SideName[];
}

/** Digits that Spark adds to a decimal's precision (Sum.scala, Average.scala). */
const SUM_DIGITS = 10;
const MEAN_DIGITS = 4;

export function aggregateType({ fn, field }: Aggregate): SparkType {
  if (fn === 'count' || fn === 'count-distinct') return LONG;
  const { type } = field!;
  if (fn === 'collect') return { kind: 'array', element: type };
  if (fn === 'min' || fn === 'max') return type;
  if (type.kind !== 'decimal') return fn === 'avg' || isFloating(type) ? DOUBLE : LONG;
  const bounded = (digits: number): number => Math.min(digits, MAX_DECIMAL_DIGITS);
  return {
    kind: 'decimal',
    precision: bounded(type.precision + (fn === 'sum' ? SUM_DIGITS : MEAN_DIGITS)),
    scale: bounded(type.scale + (fn === 'sum' ? 0 : MEAN_DIGITS)),
  };
}

export function isApproximate({ fn, field }: Aggregate): boolean {
  return (fn === 'sum' || fn === 'avg') && isFloating(field!.type);
}

/** Spark's USING join (Analyzer.scala, commonNaturalJoinProcessing). */
export function joinedFields(shuffle: Shuffle, ansi: boolean): JoinedFields {
  const { data, keyTypes } = shuffle;
  const { how, other } = shuffle.join!;
  const keyType = (at: number): SparkType => {
    const [left, right] = [data.key[at]!.type, other.key[at]!.type];
    if (how !== 'full' || sameType(left, right)) return how === 'right' ? right : left;
    // Without ANSI mode a comparison casts text to the other type, but `coalesce` keeps the text.
    const isText = !ansi && (left.kind === 'string' || right.kind === 'string');
    return isText ? { kind: 'string' } : keyTypes[at]!;
  };
  const sideColumns = (side: SideName): Field[] => {
    const { key, selected } = getSide(shuffle, side);
    return [...key, ...(side === 'other' && isFilterJoin(how) ? [] : besides(key, selected))];
  };
  return {
    keys: data.key.map(({ name }, at) => ({ name, type: keyType(at) })),
    keySides: how === 'full' ? ['data', 'other'] : [how === 'right' ? 'other' : 'data'],
    data: sideColumns('data'),
    other: sideColumns('other'),
  };
}

/** A write's rows have the key first; it goes to the folder names, and the rest to the files. */
function writtenFields({ data: { key, selected } }: Shuffle): Field[] {
  const stored = besides(key, selected);
  if (stored.length > 0) return [...key, ...stored];
  throw new InputError(
    'A partitioned write needs a column besides its key, as in Spark. Add one with --select.',
  );
}

function resultFields(shuffle: Shuffle, ansi: boolean): Field[] {
  const { operation, data, aggregates, rowNumberAs } = shuffle;
  if (operation === 'write') return writtenFields(shuffle);
  if (operation === 'window') return [...data.selected, { name: rowNumberAs, type: INT }];
  if (operation !== 'join') {
    return [...data.key, ...aggregates.map((one) => ({ name: one.as, type: aggregateType(one) }))];
  }
  const { keys, data: left, other: right } = joinedFields(shuffle, ansi);
  return [...keys, ...left.slice(keys.length), ...right.slice(keys.length)];
}

export function resultShape(shuffle: Shuffle, ansi: boolean): ResultShape {
  const aggregates = isAggregation(shuffle) ? shuffle.aggregates : [];
  const first = shuffle.data.key.length;
  return {
    fields: resultFields(shuffle, ansi).map(({ name, type }) => ({ name, type })),
    approximate: aggregates.flatMap((aggregate, at) =>
      isApproximate(aggregate) ? first + at : [],
    ),
  };
}

/** Parquet cannot hold two columns of one name, and Spark ignores case: the later gets a suffix. */
export function storableFields(fields: readonly Field[]): Field[] {
  const taken = new Set(fields.map(({ name }) => name.toLowerCase()));
  const seen = new Set<string>();
  return fields.map((field) => {
    let { name } = field;
    if (seen.has(name.toLowerCase())) while (taken.has(name.toLowerCase())) name += '_other';
    taken.add(name.toLowerCase());
    seen.add(name.toLowerCase());
    return { ...field, name };
  });
}
