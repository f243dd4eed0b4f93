// Expressions about a side's key: which rows hold it, and which salt they draw.
import type { KeyValue } from '../contract/terms.js';
import type { Selection } from '../remedies/plan.js';
import { getSide, type Shuffle, type Side, type SideName } from '../spark/shuffle.js';
import { isFloating, isNested, sameType, type FlatType } from '../spark/types.js';
import { cast, identifier, identifiers, literal } from './sql-text.js';

export function sidesOf({ data, join }: Shuffle): Side[] {
  return join ? [data, join.other] : [data];
}

/** Whether a column is one of the values. */
export function isAmong(sql: string, type: FlatType, values: readonly string[]): string {
  const literals = values.map((value) => literal(value, type));
  // Spark turns a long IN into a set, in which -0.0 and 0.0 differ.
  return literals.length > 1 && !isFloating(type)
    ? `${sql} IN (${literals.join(', ')})`
    : anyOf(literals.map((text) => `${sql} = ${text}`));
}

export function anyOf(conditions: readonly string[]): string {
  return conditions.join(' OR ') || 'false';
}

export function allOf(conditions: readonly string[]): string {
  if (conditions.length === 1) return conditions[0]!;
  return conditions.map((sql) => (sql.includes(' OR ') ? `(${sql})` : sql)).join(' AND ');
}

/** The key of one side, once its columns have the names of the key of `data`. */
export class SideKey {
  /** Each column as the type that Spark compares. */
  readonly parts: readonly string[];
  private readonly types: readonly FlatType[];

  constructor(shuffle: Shuffle, side: SideName) {
    this.types = shuffle.keyTypes;
    this.parts = getSide(shuffle, side).key.map(({ type }, at) => {
      const name = identifier(shuffle.data.key[at]!.name);
      return sameType(type, this.types[at]!) ? name : cast(name, this.types[at]!);
    });
  }

  /** True for these keys; false or null for the others. */
  isOneOf(keys: readonly KeyValue[]): string {
    if (this.parts.length > 1) return anyOf(keys.map((key) => this.is(key)));
    const values = keys.flatMap(([value]) => value ?? []);
    return anyOf([
      ...(values.length > 0 ? [isAmong(this.parts[0]!, this.types[0]!, values)] : []),
      ...(values.length < keys.length ? [this.is([null])] : []),
    ]);
  }

  selects(rows: Exclude<Selection, { kind: 'rest' }>): string {
    if (rows.kind === 'keys') return this.isOneOf(rows.keys);
    return anyOf(this.parts.map((part) => `${part} IS NULL`));
  }

  /** A number for each listed key, and `otherwise` for the rest. */
  lookUp<Key extends { readonly value: KeyValue }>(
    keys: readonly Key[],
    numberOf: (key: Key, at: number) => number,
    otherwise?: string,
  ): string {
    const byNumber = new Map<string, KeyValue[]>();
    keys.forEach((key, at) => {
      const number = String(numberOf(key, at));
      if (number !== otherwise) byNumber.set(number, [...(byNumber.get(number) ?? []), key.value]);
    });
    if (byNumber.size === 0) return otherwise ?? 'NULL';
    const cases = [...byNumber].map(([n, values]) => `WHEN ${this.isOneOf(values)} THEN ${n}`);
    return ['CASE', ...cases, ...(otherwise ? [`ELSE ${otherwise}`] : []), 'END'].join(' ');
  }

  private is(key: KeyValue): string {
    const tests = this.parts.map((part, at) => {
      const value = key[at] ?? null;
      return value === null ? `${part} IS NULL` : `${part} = ${literal(value, this.types[at]!)}`;
    });
    return tests.join(' AND ');
  }
}

/** The selected columns that can tell one row of a key from another, and can be hashed. */
export function stableColumns({ selected, key }: Side): string[] {
  return selected
    .filter(({ name, type }) => !isNested(type) && !key.some((part) => part.name === name))
    .map(({ name }) => name);
}

/** A row's share, from 0 to `count` - 1. */
export function drawSalt(stable: readonly string[], count: string): string {
  if (stable.length === 0) return '0';
  return `CAST(pmod(xxhash64(${identifiers(stable)}), ${count}) AS INT)`;
}

export function saltComment(stable: readonly string[]): string {
  return stable.length === 0
    ? 'No flat column tells the rows of a key apart, so they all get one salt and stay ' +
        'together. Select a column that varies, such as an id.'
    : 'Spread each hot key by a hash of the row, which a retried task repeats.';
}
