// Expressions about one side's key: which rows hold a hot value, and which salt they draw.
import type { KeyValue } from '../contract/terms.js';
import { allOf, anyOf, literalOf, predicate } from '../query/build.js';
import type { TypedExpr } from '../query/relation.js';
import type { RowSelection } from '../remedies/plan.js';
import type { SideName } from '../spark/shuffle.js';
import { int, type Rewriter } from './rewriter.js';

/** Whether a value is one of these. */
export function isAmong(value: TypedExpr, texts: readonly string[]): TypedExpr {
  const list = texts.map((text) => literalOf(text, value.type));
  // Spark turns a long IN into a set, in which -0.0 and 0.0 differ.
  const isFloating = value.type.kind === 'float' || value.type.kind === 'double';
  return list.length > 1 && !isFloating
    ? predicate('in', value, ...list)
    : anyOf(list.map((one) => predicate('=', value, one)));
}

export class SideKey {
  readonly parts: readonly TypedExpr[];

  /** `parts` stand in for the site's own, where an earlier step has put the key into columns. */
  constructor(
    private readonly rewriter: Rewriter,
    private readonly side: SideName,
    parts?: readonly TypedExpr[],
  ) {
    this.parts = parts ?? rewriter.site.key.map((part) => part[side]!);
  }

  /** The parts in which a null matches nothing. */
  get strict(): TypedExpr[] {
    return this.parts.filter((_, at) => !this.rewriter.site.key[at]!.isNullSafe);
  }

  /** True for these keys; false or null for the others. */
  isIn(keys: readonly KeyValue[]): TypedExpr {
    if (this.parts.length !== 1) return anyOf(keys.map((key) => this.is(key)));
    const values = keys.flatMap(([value]) => value ?? []);
    return anyOf([
      ...(values.length > 0 ? [isAmong(this.parts[0]!, values)] : []),
      ...(values.length < keys.length ? [this.is([null])] : []),
    ]);
  }

  /** True for all other keys, null among them. */
  isNotIn(keys: readonly KeyValue[]): TypedExpr {
    return predicate(
      'not',
      predicate('<=>', this.isIn(keys), literalOf(true, { kind: 'boolean' })),
    );
  }

  selects(rows: Exclude<RowSelection, { kind: 'rest' }>): TypedExpr {
    if (rows.kind === 'keys') return this.isIn(rows.keys);
    return anyOf(this.strict.map((part) => predicate('isnull', part)));
  }

  /** A number for each listed key, and `otherwise` for the rest. */
  lookUp<Key extends { readonly value: KeyValue }>(
    keys: readonly Key[],
    toNumber: (key: Key, at: number) => number,
    otherwise: TypedExpr,
  ): TypedExpr {
    const byNumber = new Map<number, KeyValue[]>();
    keys.forEach((key, at) => {
      const number = toNumber(key, at);
      byNumber.set(number, [...(byNumber.get(number) ?? []), key.value]);
    });
    const whens = [...byNumber].flatMap(([number, values]) => [this.isIn(values), int(number)]);
    return whens.length === 0 ? otherwise : this.rewriter.call('case', ...whens, otherwise);
  }

  /** A row's share, from 0 to `count` - 1. Null when no column tells its rows apart. */
  draw(count: TypedExpr): TypedExpr | null {
    const { rewriter } = this;
    const columns = rewriter.site.saltColumns[this.side];
    if (columns.length === 0) return null;
    return rewriter.call('pmod', rewriter.call('xxhash64', ...columns), count);
  }

  private is(key: KeyValue): TypedExpr {
    return allOf(
      this.parts.map((part, at) => {
        const text = key[at] ?? null;
        return text === null
          ? predicate('isnull', part)
          : predicate('=', part, literalOf(text, part.type));
      }),
    );
  }
}
