// The salted branches that `salt` and `isolate` share.
import { getSide, sideNames } from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import { joinSalts, type HeavyKey } from './heavy-keys.js';
import { saltColumns, saltCounts } from './plan-facts.js';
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

export function saltedBranch(keys: readonly SaltedKey[]): Branch {
  return {
    rows: { kind: 'keys', keys: keys.map((key) => key.value) },
    routing: { step: 'salted', keys },
  };
}

export function saltingFor(heavy: readonly HeavyKey[], { shuffle }: Plan): Salting {
  const chosen = heavy.flatMap((key) => {
    const plain = {
      salts: { value: key.value, leftSalts: key.pieces, rightSalts: 1 },
      asInner: false,
    };
    const choice = shuffle.operation === 'join' ? joinSalts(key, shuffle) : plain;
    return choice ? [{ ...choice, key }] : [];
  });
  const where = (asInner: boolean): SaltedKey[] =>
    chosen.filter((choice) => choice.asInner === asInner).map(({ salts }) => salts);
  const inner = where(true);
  const first = chosen[0];
  const spreads = ({ salts, key }: (typeof chosen)[number]): boolean =>
    sideNames(shuffle).some(
      (side) =>
        saltCounts(salts, side).draws > 1 &&
        !(side === 'left' && key.identical) &&
        saltColumns(getSide(shuffle, side)).length > 0,
    );
  return {
    keys: where(false),
    innerBranches: inner.length > 0 ? [saltedBranch(inner)] : [],
    count: chosen.length,
    salts: sum(chosen.map(({ salts }) => salts.leftSalts * salts.rightSalts)),
    isFutile: first !== undefined && !spreads(first),
  };
}
