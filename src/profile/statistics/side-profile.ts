import type { KeyStats } from './key-stats.js';
import { bounded, upperBound, lowerBound, rounded, type Figure } from '../figure.js';
import { isCast } from '../counting/key-counter.js';
import { KeyTable } from '../keys/key-table.js';
import { hasNull, keyValues, type PackedKeys } from '../keys/packed-keys.js';
import { LISTED_KEYS, type KeyCount, type SideProfile } from '../profile.js';
import { topKeys } from '../keys/top-keys.js';

export const HEAVY_PARTITIONS = 32;
/** Keys listed for their bytes alone. */
export const LISTED_WIDE_KEYS = 50;

/** What the files say without a scan. */
export type SideFacts = Pick<SideProfile, 'input' | 'width'>;

export function listedKeys({ notable, listableRows }: KeyStats, count = LISTED_KEYS): KeyTable {
  const listed = new KeyTable(0);
  for (const id of topKeys(notable, listableRows, count)) listed.add(notable, id);
  return listed;
}

function keyCounts(keyStats: KeyStats, keys: PackedKeys, bytes: KeyStats | null): KeyCount[] {
  const ids = Array.from({ length: keys.length }, (_, id) => id);
  const values = keyValues(keys, ids, keyStats.passCounts.request.keyTypes);
  return ids.map((id) => {
    const rows = keyStats.countRows(keys, id);
    const [table, entry] = bytes?.passCounts.exactEntry(keys, id) ?? [null, -1];
    return {
      value: values[id]!,
      hash: keys.hashes[id]!,
      rows: rounded(rows),
      rowBytes: bytes && rows.value > 0 ? bytes.countRows(keys, id).value / rows.value : null,
      identical: table && entry >= 0 ? !table.variesAt(entry) : null,
    };
  });
}

function largestUnlisted(
  keyStats: KeyStats,
  listed: KeyTable,
  runnerUp: Figure | undefined,
): Figure {
  const { sample } = keyStats.passCounts;
  let seen = runnerUp ? lowerBound(runnerUp) : 0;
  for (let id = 0; keyStats.noiseRows > 0 && id < sample.keys.length; id++) {
    if (sample.rowsAt(id) > seen && listed.find(sample.keys, id) < 0) seen = sample.rowsAt(id);
  }
  const mean = listed.length === 0 ? keyStats.rows.value / Math.max(1, keyStats.distinct.value) : 0;
  const value = Math.max(seen, runnerUp?.value ?? 0, mean);
  return rounded(
    bounded(value, seen, Math.max(keyStats.noiseRows, runnerUp ? upperBound(runnerUp) : 0)),
  );
}

/** Under a cast each row is marked with the hash of its raw key. */
function castMergesKeys({ passCounts }: KeyStats): boolean {
  if (!isCast(passCounts.request)) return false;
  const { sample } = passCounts;
  for (let id = 0; id < sample.keys.length; id++) {
    if (sample.variesAt(id) && !hasNull(sample.keys, id)) return true;
  }
  return false;
}

/** `bytes` is from a second pass over the same rows, which counted their bytes. */
export function sideProfile(
  keyStats: KeyStats,
  bytes: KeyStats | null,
  facts: SideFacts,
  isAggregate: boolean,
): SideProfile {
  const { fraction, inputRows, rows, nullRows, uncastableRows, distinct } = keyStats;
  const listed = listedKeys(keyStats, LISTED_KEYS + 1);
  const runnerUp =
    listed.length > LISTED_KEYS ? keyStats.countRows(listed, LISTED_KEYS) : undefined;
  listed.retain((id) => id < LISTED_KEYS);
  const wide = bytes && listedKeys(bytes, LISTED_WIDE_KEYS);
  for (let id = 0; wide && id < wide.length; id++) {
    if (keyStats.countRows(wide, id).value > 0) listed.intern(wide, id);
  }
  const partitionRows = Array.from(keyStats.partitionRows, Math.round);
  const heaviest = [...partitionRows.keys()]
    .sort((a, b) => partitionRows[b]! - partitionRows[a]!)
    .slice(0, HEAVY_PARTITIONS);
  const mapTasks = facts.input.mapTasks.map((task, at) => ({
    bytes: task.bytes,
    rows: Math.round(keyStats.taskRows[at]!),
  }));
  const weighedWidth = (rowBytes: number): SideProfile['width'] => ({ ...facts.width, rowBytes });
  return {
    input: { ...facts.input, mapTasks },
    inputRows,
    rows,
    nullRows,
    uncastableRows,
    castMergesKeys: castMergesKeys(keyStats),
    distinct,
    top: keyCounts(keyStats, listed, bytes).sort(
      (a, b) => b.rows.value - a.rows.value || a.hash - b.hash,
    ),
    largestUnlistedRows: largestUnlisted(keyStats, listed, runnerUp),
    partitionRows,
    largestPartitionRows: keyStats.largestPartitionRows,
    partitionBytes: bytes && Array.from(bytes.partitionRows, Math.round),
    heavyPartitions: heaviest.map((partition) => ({
      partition,
      rowsByTask: keyStats.rowsByTask(partition),
    })),
    partials: isAggregate ? keyStats.partials() : null,
    width: bytes && rows.value > 0 ? weighedWidth(bytes.rows.value / rows.value) : facts.width,

    fraction,
  };
}
