import { InputError } from '../../errors.js';
import {
  isFloating,
  isIntegral,
  isNested,
  MAX_DECIMAL_DIGITS,
  sameType,
  typeName,
  type Field,
  type FlatType,
  type SparkType,
} from '../../spark/types.js';
import type { FileHeader, ReadOptions } from '../dataset.js';

const INTEGRAL_DIGITS: Readonly<Record<string, number>> = { byte: 3, short: 5, int: 10, long: 20 };

/** By its exact name or, as in Spark, without regard to case. */
export function fieldNamed(fields: readonly Field[], name: string): Field | undefined {
  const folded = name.toLowerCase();
  return (
    fields.find((field) => field.name === name) ??
    fields.find((field) => field.name.toLowerCase() === folded)
  );
}

/** The type that `--type` gives a column. */
export function chosenType({ types = {} }: ReadOptions, name: string): FlatType | undefined {
  return Object.entries(types).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
}

function decimalDigits(type: SparkType): { whole: number; scale: number } | null {
  if (type.kind === 'decimal') return { whole: type.precision - type.scale, scale: type.scale };
  return isIntegral(type) ? { whole: INTEGRAL_DIGITS[type.kind]!, scale: 0 } : null;
}

function mergedMembers(a: readonly Field[], b: readonly Field[]): Field[] | null {
  const merged = b.filter(({ name }) => !fieldNamed(a, name));
  for (const field of a.toReversed()) {
    const type = commonType(field.type, (fieldNamed(b, field.name) ?? field).type);
    if (!type) return null;
    merged.unshift({ ...field, type });
  }
  return merged;
}

/** A type that holds every value of both without loss; null when there is none. */
function commonType(a: SparkType, b: SparkType): SparkType | null {
  if (sameType(a, b)) return a;
  if (a.kind === 'struct' && b.kind === 'struct') {
    const fields = mergedMembers(a.fields, b.fields);
    return fields && { kind: 'struct', fields };
  }
  if (a.kind === 'array' && b.kind === 'array') {
    const element = commonType(a.element, b.element);
    return element && { kind: 'array', element };
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [commonType(a.key, b.key), commonType(a.value, b.value)];
    return key && value && { kind: 'map', key, value };
  }
  const fitsDouble = (type: SparkType): boolean =>
    isFloating(type) || (isIntegral(type) && type.kind !== 'long');
  if ((isFloating(a) || isFloating(b)) && fitsDouble(a) && fitsDouble(b)) return { kind: 'double' };
  const [x, y] = [decimalDigits(a), decimalDigits(b)];
  if (!x || !y) return null;
  if (isIntegral(a) && isIntegral(b)) return x.whole > y.whole ? a : b;
  const scale = Math.max(x.scale, y.scale);
  const precision = Math.max(x.whole, y.whole) + scale;
  return precision <= MAX_DECIMAL_DIGITS ? { kind: 'decimal', precision, scale } : null;
}

interface MergedSchema {
  readonly fields: Field[];
  readonly notes: string[];
  /** Whether some file lacks a column that another has. */
  readonly hasGaps: boolean;
}

/** The union of the files' columns, each in the narrowest type that holds all its values. */
export function mergeSchemas(
  files: readonly Pick<FileHeader, 'name' | 'fields'>[],
  options: ReadOptions,
): MergedSchema {
  const columns = new Map<string, { field: Field; from: string; files: number }>();
  const notes = new Map<string, string>();
  for (const file of files) {
    const seen = new Set<string>();
    for (const own of file.fields) {
      // Names that differ only by case within one file are different columns.
      const folded = own.name.toLowerCase();
      const key = seen.has(folded) ? `${folded}\0${own.name}` : folded;
      seen.add(key);
      const chosen = chosenType(options, own.name);
      if (chosen && chosen.kind !== 'string' && isNested(own.type)) {
        throw new InputError(
          `--type: "${own.name}" is nested in ${file.name}, so only string fits.`,
        );
      }
      const field = chosen ? { name: own.name, type: chosen } : own;
      const column = columns.get(key) ?? { field, from: file.name, files: 0 };
      columns.set(key, column);
      column.files++;
      if (sameType(column.field.type, field.type)) continue;
      const type = commonType(column.field.type, field.type);
      const clash = `Column "${own.name}" is ${typeName(column.field.type)} in ${column.from} but ${typeName(field.type)} in ${file.name}`;
      if (!type) {
        throw new InputError(`${clash}. Read them apart, or choose with --type ${own.name}=TYPE.`);
      }
      notes.set(key, `${clash}; read as ${typeName(type)}, which Spark needs in a given schema.`);
      if (!sameType(type, column.field.type)) column.from = file.name;
      column.field = { ...column.field, type };
    }
  }
  const partial = [...columns.values()].filter((column) => column.files < files.length);
  const names = partial.slice(0, 5).map(({ field }) => field.name);
  const more = partial.length > names.length ? ` and ${partial.length - names.length} more` : '';
  const gaps = `Some files lack ${names.join(', ')}${more}; their rows are null there.`;
  return {
    fields: [...columns.values()].map(({ field }) => field),
    notes: [...notes.values(), ...(partial.length > 0 ? [gaps] : [])],
    hasGaps: partial.length > 0,
  };
}
