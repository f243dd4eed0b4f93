// Where a routing step puts the listed keys, by Spark's own hash. The rest are background.
import type { RowCounts, ScaledKey, ScaledProfile } from '../../diagnose/scaled-profile.js';
import { hashPartition, saltedPartition } from '../../spark/hash.js';
import { keyId } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import type { Routing } from '../plan.js';

/** A key, or the part of it that one salt or slice takes. */
export interface Piece {
  readonly key: ScaledKey;
  readonly partition: number;
  readonly rows: RowCounts;
}

export const NO_ROWS: RowCounts = { left: 0, right: 0, output: 0 };

export function addRows(a: RowCounts, b: RowCounts): RowCounts {
  return { left: a.left + b.left, right: a.right + b.right, output: a.output + b.output };
}

export function shareOfRows({ left, right, output }: RowCounts, share: number): RowCounts {
  return { left: left * share, right: right * share, output: output * share };
}

function grid(
  key: ScaledKey,
  leftSalts: number,
  rightSalts: number,
  partitions: number,
  first = 0,
): Piece[] {
  // Rows that are all alike draw the same salt.
  const spread = key.identical ? 1 : leftSalts;
  const { left, right, output } = key.rows;
  const rows = {
    left: left / spread,
    right: right / rightSalts,
    output: output / (spread * rightSalts),
  };
  return Array.from({ length: spread * rightSalts }, (_, salt) => ({
    key,
    rows,
    partition: saltedPartition(key.hash, first + salt, partitions),
  }));
}

/**
 * Range bounds fall between keys, so each partition closes once it has its share. A profile does not
 * say where the unlisted keys sort, so the listed ones are taken in hash order, evenly spaced.
 */
function ranges(keys: readonly ScaledKey[], backgroundRows: number, partitions: number): Piece[] {
  const step = (backgroundRows + sum(keys.map((key) => key.rows.left))) / partitions;
  const gap = backgroundRows / Math.max(1, keys.length);
  let [partition, filled] = [0, 0];
  return keys
    .toSorted((a, b) => a.hash - b.hash)
    .map((key) => {
      const piece = { key, rows: key.rows, partition };
      filled += key.rows.left + gap;
      if (filled >= step) [partition, filled] = [Math.min(partitions - 1, partition + 1), 0];
      return piece;
    });
}

export function placeKeys(
  routing: Routing,
  keys: readonly ScaledKey[],
  scaled: ScaledProfile,
  partitions: number,
): Piece[] {
  const whole = (key: ScaledKey, partition: number): Piece => ({ key, partition, rows: key.rows });
  const byValue = <T extends Pick<ScaledKey, 'value'>>(
    entries: readonly T[],
  ): ((key: ScaledKey) => T | undefined) => {
    const known = new Map(entries.map((entry) => [keyId(entry.value), entry]));
    return (key) => known.get(keyId(key.value));
  };
  switch (routing.step) {
    case 'hash':
      return keys.map((key) => whole(key, hashPartition(key.hash, partitions)));
    case 'salted': {
      const findSalts = byValue(routing.keys);
      return keys.flatMap((key) => {
        const salts = findSalts(key);
        if (!salts) return whole(key, saltedPartition(key.hash, 0, partitions));
        return grid(key, salts.leftSalts, salts.rightSalts, partitions);
      });
    }
    case 'sliced': {
      const findSlices = byValue(routing.keys);
      return keys.flatMap((key) => {
        const slices = findSlices(key)?.slices;
        return slices ? grid(key, slices, 1, partitions, 1) : grid(key, 1, 1, partitions);
      });
    }
    case 'table': {
      const findEntry = byValue(routing.keys);
      return keys.map((key) =>
        whole(key, findEntry(key)?.partition ?? hashPartition(key.hash, routing.hashed)),
      );
    }
    case 'range':
      return ranges(keys, sum(scaled.background.map((rows) => rows.left)), partitions);
    case 'round-robin':
    case 'binned':
    case 'broadcast':
    case 'bypass':
      return [];
  }
}

/** The rows in each partition that are in no Piece. */
export function placeBackground(
  routing: Routing,
  keys: readonly ScaledKey[],
  background: readonly RowCounts[],
  partitions: number,
): readonly RowCounts[] {
  if (routing.step === 'hash' && background.length === partitions) return background;
  const dealt = routing.step === 'round-robin' ? keys.map((key) => key.rows) : [];
  const receivers = routing.step === 'table' ? routing.hashed : partitions;
  const each = shareOfRows([...background, ...dealt].reduce(addRows, NO_ROWS), 1 / receivers);
  return Array.from({ length: partitions }, (_, at) => (at < receivers ? each : NO_ROWS));
}
