import { InputError } from '../../errors.js';
import { aggregateType } from '../../query/functions.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import {
  getSide,
  listAggregates,
  makesFolders,
  type Aggregate,
  type JoinShuffle,
  type Shuffle,
  type SideName,
} from '../../spark/shuffle.js';
import { isFloating, sameType, type Field, type SparkType } from '../../spark/types.js';
import { besides } from '../layout.js';
import { INT } from '../rows/rows.js';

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

export function isApproximate({ fn, field }: Aggregate): boolean {
  return (fn === 'sum' || fn === 'avg') && isFloating(field!.type);
}

/** Spark's USING join (Analyzer.scala, commonNaturalJoinProcessing). */
export function joinedFields(shuffle: JoinShuffle, ansi: boolean): JoinedFields {
  const { left, right, how, keyTypes } = shuffle;
  const keyType = (at: number): SparkType => {
    const [leftType, rightType] = [left.key[at]!.type, right.key[at]!.type];
    if (how !== 'full' || sameType(leftType, rightType))
      return how === 'right' ? rightType : leftType;
    // Without ANSI mode a comparison casts text to the other type, but `coalesce` keeps the text.
    const isText = !ansi && (leftType.kind === 'string' || rightType.kind === 'string');
    return isText ? { kind: 'string' } : keyTypes[at]!;
  };
  const sideColumns = (side: SideName): Field[] => {
    const { key, selected } = getSide(shuffle, side);
    return [...key, ...(side === 'right' && isFilterJoin(how) ? [] : besides(key, selected))];
  };
  return {
    keys: left.key.map(({ name }, at) => ({ name, type: keyType(at) })),
    keySides: how === 'full' ? ['left', 'right'] : [how === 'right' ? 'right' : 'left'],
    left: sideColumns('left'),
    right: sideColumns('right'),
  };
}

/** A write's rows have the key first; it goes to the folder names, and the rest to the files. */
function writtenFields(shuffle: Shuffle): Field[] {
  const { key, selected } = shuffle.left;
  const stored = besides(key, selected);
  if (stored.length > 0 || !makesFolders(shuffle)) return [...key, ...stored];
  throw new InputError(
    'A partitioned write needs a column besides its key, as in Spark. Add one with --select.',
  );
}

function resultFields(shuffle: Shuffle, ansi: boolean): Field[] {
  switch (shuffle.operation) {
    case 'write':
      return writtenFields(shuffle);
    case 'window':
      return [...shuffle.left.selected, { name: shuffle.rowNumberAs, type: INT }];
    case 'join': {
      const { keys, left, right } = joinedFields(shuffle, ansi);
      return [...keys, ...left.slice(keys.length), ...right.slice(keys.length)];
    }
    default: {
      const results = shuffle.aggregates.map((one) => ({ name: one.as, type: aggregateType(one) }));
      return [...shuffle.left.key, ...results];
    }
  }
}

export function resultShape(shuffle: Shuffle, ansi: boolean): ResultShape {
  const aggregates = listAggregates(shuffle);
  const first = shuffle.left.key.length;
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
