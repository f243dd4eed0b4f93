// The salted branches that `salt` and `isolate` share.
import { sum } from '../spark/statistics.js';
import { isNested } from '../spark/types.js';
import type { Side } from '../spark/shuffle.js';
import { joinSalts, type HeavyKey } from './heavy-keys.js';
import type { Branch, Plan, SaltedKey } from './plan.js';

export interface Salting {
  /** Salted under the plan's own operation. */
  readonly keys: readonly SaltedKey[];
  /** For keys of an outer join that are salted as an inner one. */
  readonly innerBranches: readonly Branch[];
  readonly count: number;
  readonly salts: number;
  /** A salt is a hash of the other columns, so it cannot spread rows that are all alike. */
  readonly isFutile: boolean;
}

export const IDENTICAL_ROWS =
  "The hot key's rows are all identical, so a hash of their columns cannot spread them. Combine them first, or add a column that varies.";
export const CANNOT_COPY =
  'The hot key is on a side that cannot be spread: that would copy rows which this join must give once.';

function hasSaltColumn({ selected, key }: Side): boolean {
  return selected.some(
    (field) => !isNested(field.type) && !key.some(({ name }) => name === field.name),
  );
}

export function saltedBranch(keys: readonly SaltedKey[]): Branch {
  return {
    rows: { kind: 'keys', keys: keys.map((key) => key.value) },
    routing: { step: 'salted', keys },
  };
}

export function saltingFor(heavy: readonly HeavyKey[], { shuffle: { join, data } }: Plan): Salting {
  const chosen = heavy.flatMap((key) => {
    const plain = {
      salts: { value: key.value, dataSalts: key.pieces, otherSalts: 1 },
      asInner: false,
    };
    const choice = join ? joinSalts(key, join.how) : plain;
    return choice ? [{ ...choice, key }] : [];
  });
  const where = (asInner: boolean): SaltedKey[] =>
    chosen.filter((choice) => choice.asInner === asInner).map(({ salts }) => salts);
  const inner = where(true);
  const first = chosen[0];
  const spreads = ({ salts, key }: (typeof chosen)[number]): boolean =>
    (salts.dataSalts > 1 && !key.identical && hasSaltColumn(data)) ||
    (salts.otherSalts > 1 && hasSaltColumn(join!.other));
  return {
    keys: where(false),
    innerBranches: inner.length > 0 ? [{ ...saltedBranch(inner), how: 'inner' }] : [],
    count: chosen.length,
    salts: sum(chosen.map(({ salts }) => salts.dataSalts * salts.otherSalts)),
    isFutile: first !== undefined && !spreads(first),
  };
}
