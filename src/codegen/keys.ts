// Expressions about a side's key: which rows hold it, and which salt they draw.
import type { KeyValue } from '../contract/terms.js';
import {
  and,
  binary,
  call,
  cast,
  column,
  int,
  literal,
  NULL,
  or,
  type Expr,
} from '../query/expr.js';
import type { RowSelection, SaltedKey } from '../remedies/plan.js';
import { getSide, type Shuffle, type SideName } from '../spark/shuffle.js';
import { isFloating, sameType, type Field, type FlatType } from '../spark/types.js';

/** Whether a value is one of these. */
export function isAmong(value: Expr, type: FlatType, texts: readonly string[]): Expr {
  const list = texts.map((text) => literal(text, type));
  // Spark turns a long IN into a set, in which -0.0 and 0.0 differ.
  return list.length > 1 && !isFloating(type)
    ? { kind: 'in', value, list }
    : or(list.map((one) => binary(value, '=', one)));
}

/** The key of one side, once its columns have the names of the left key. */
export class SideKey {
  /** Each column as the type that Spark compares. */
  readonly parts: readonly Expr[];
  private readonly types: readonly FlatType[];

  constructor(shuffle: Shuffle, side: SideName) {
    this.types = shuffle.keyTypes;
    this.parts = getSide(shuffle, side).key.map(({ type }, at) => {
      const part = column(shuffle.left.key[at]!.name);
      return sameType(type, this.types[at]!) ? part : cast(part, this.types[at]!);
    });
  }

  /** True for these keys; false or null for the others. */
  isIn(keys: readonly KeyValue[]): Expr {
    if (this.parts.length > 1) return or(keys.map((key) => this.is(key)));
    const values = keys.flatMap(([value]) => value ?? []);
    return or([
      ...(values.length > 0 ? [isAmong(this.parts[0]!, this.types[0]!, values)] : []),
      ...(values.length < keys.length ? [this.is([null])] : []),
    ]);
  }

  /** True for all other keys, null among them. */
  isNotIn(keys: readonly KeyValue[]): Expr {
    return { kind: 'is not true', value: this.isIn(keys) };
  }

  selects(rows: Exclude<RowSelection, { kind: 'rest' }>): Expr {
    if (rows.kind === 'keys') return this.isIn(rows.keys);
    return or(this.parts.map((value) => ({ kind: 'is null', value })));
  }

  /** A number for each listed key, and `otherwise` for the rest. */
  lookUp<Key extends { readonly value: KeyValue }>(
    keys: readonly Key[],
    toNumber: (key: Key, at: number) => number,
    otherwise?: Expr,
  ): Expr {
    const byNumber = new Map<number, KeyValue[]>();
    keys.forEach((key, at) => {
      const number = toNumber(key, at);
      byNumber.set(number, [...(byNumber.get(number) ?? []), key.value]);
    });
    const whens = [...byNumber].map(
      ([number, values]) => [this.isIn(values), int(number)] as const,
    );
    return whens.length === 0 ? (otherwise ?? NULL) : { kind: 'case', whens, otherwise };
  }

  /** How many salts or copies a row's key has; null when it is 1 for every key. */
  countSalts(keys: readonly SaltedKey[], count: (key: SaltedKey) => number): Expr | null {
    const spread = keys.filter((key) => count(key) !== 1);
    return spread.length === 0 ? null : this.lookUp(spread, count, int(1));
  }

  private is(key: KeyValue): Expr {
    return and(
      this.parts.map((value, at) => {
        const text = key[at] ?? null;
        return text === null
          ? { kind: 'is null', value }
          : binary(value, '=', literal(text, this.types[at]!));
      }),
    );
  }
}

/** A row's share, from 0 to `count` - 1. */
export function drawSalt(from: readonly Field[], count: Expr): Expr {
  if (from.length === 0) return int(0);
  const hash = call('xxhash64', ...from.map(({ name }) => column(name)));
  return cast(call('pmod', hash, count), { kind: 'int' });
}

export function saltComment(from: readonly Field[]): string {
  return from.length === 0
    ? 'No flat column tells the rows of a key apart, so they all get one salt and stay ' +
        'together. Select a column that varies, such as an id.'
    : 'Spread each hot key by a hash of the row, which a retried task repeats.';
}
