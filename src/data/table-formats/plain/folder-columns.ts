import { InputError } from '../../../errors.js';
import { MAX_DECIMAL_DIGITS, type Field, type FlatType } from '../../../spark/types.js';
import { ColumnBuilder } from '../../columns/column-builder.js';
import { pushText, valueText } from '../../columns/values.js';
import type { ReadOptions } from '../../dataset.js';
import { chosenType } from '../../schema/merge.js';
import type { FoundFile, Listing } from '../listing.js';
import { isColumnFolder, NULL_FOLDER } from '../../storage/names.js';

const JAVA_DOUBLE = /^[+-]?(NaN|Infinity|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?[df]?)$/i;
const STRING: FlatType = { kind: 'string' };

function unescaped(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
}

/** The value as a KeyValue spells it; undefined when it is no value of the type. */
export function respelled(text: string, type: FlatType): string | undefined {
  if (type.kind === 'string') return text;
  const builder = new ColumnBuilder(type, 1);
  return pushText(builder, text) ? valueText(builder.finish(), 0)! : undefined;
}

/** PartitioningUtils.inferPartitionColumnValue: the first type that parses, so `007` is 7. */
function typeOfValue(text: string): FlatType {
  if (/^[+-]?\d+$/.test(text)) {
    const value = BigInt(text);
    if (value === BigInt.asIntN(32, value)) return { kind: 'int' };
    if (value === BigInt.asIntN(64, value)) return { kind: 'long' };
    const precision = String(value).replace('-', '').length;
    if (precision <= MAX_DECIMAL_DIGITS) return { kind: 'decimal', precision, scale: 0 };
  }
  if ((JAVA_DOUBLE.test(text) && !Number.isNaN(parseDouble(text))) || text === 'NaN')
    return { kind: 'double' };
  const time = /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d)?)?$/.exec(text);
  const type: FlatType = { kind: time?.[1] ? 'timestamp' : 'date' };
  return time && respelled(text, type) !== undefined ? type : STRING;
}

function parseDouble(text: string): number {
  return Number(text.replace(/[df]$/i, ''));
}

/** PartitioningUtils.findWiderTypeForPartitionColumn: what would lose digits becomes a string. */
function wider(a: FlatType, b: FlatType): FlatType {
  if (a.kind === 'decimal' && b.kind === 'decimal') return a.precision > b.precision ? a : b;
  if (a.kind === b.kind) return a;
  const pair = [a.kind, b.kind].sort().join();
  const decimal = a.kind === 'decimal' ? a : b;
  if (pair === 'int,long') return { kind: 'long' };
  if (pair === 'double,int') return { kind: 'double' };
  if (pair === 'date,timestamp') return { kind: 'timestamp' };
  if (pair === 'decimal,int') return decimal;
  if (pair === 'decimal,long') return wider(decimal, { kind: 'decimal', precision: 20, scale: 0 });
  return STRING;
}

function spelled(text: string, type: FlatType): string | undefined {
  if (type.kind === 'double') return respelled(String(parseDouble(text)), type);
  const isWhole = type.kind !== 'string' && /^[+-]?\d+$/.test(text);
  return respelled(isWhole ? String(BigInt(text)) : text, type);
}

function folderPairs({ folders }: FoundFile): [name: string, text: string | null][] {
  return folders.filter(isColumnFolder).map((folder) => {
    const equals = folder.indexOf('=');
    const text = folder.slice(equals + 1);
    const isNull = text === NULL_FOLDER || text === '';
    return [unescaped(folder.slice(0, equals)), isNull ? null : unescaped(text)];
  });
}

/** Turns `k=v` folders into typed columns. */
export function folderColumns(
  files: readonly FoundFile[],
  options: ReadOptions,
): Pick<Listing, 'files' | 'constantFields'> {
  const pairs = files.map(folderPairs);
  const layouts = pairs.map((ofFile) => ofFile.map(([name]) => name.toLowerCase()).join('/'));
  const odd = layouts.findIndex((layout) => layout !== layouts[0]);
  if (odd >= 0) {
    throw new InputError(
      `${files[0]!.name} and ${files[odd]!.name} are under different k=v folders. Give paths that share one layout.`,
    );
  }
  const constants = files.map(() => new Map<string, string | null>());
  const constantFields = pairs[0]!.map(([name], column): Field => {
    const texts = [...new Set(pairs.flatMap((ofFile) => ofFile[column]![1] ?? []))];
    const type =
      chosenType(options, name) ??
      (texts.length > 0 ? texts.map(typeOfValue).reduce(wider) : STRING);
    const values = new Map(texts.map((text) => [text, spelled(text, type)]));
    pairs.forEach((ofFile, index) => {
      const text = ofFile[column]![1];
      const value = text === null ? null : values.get(text);
      if (value === undefined) {
        throw new InputError(
          `${files[index]!.name}: "${text}" is no ${type.kind}. Choose another --type for ${name}.`,
        );
      }
      constants[index]!.set(name, value);
    });
    return { name, type };
  });
  return {
    constantFields,
    files: files.map(({ location, name, bytes }, index) => {
      return { location, name, bytes, constants: constants[index]! };
    }),
  };
}
