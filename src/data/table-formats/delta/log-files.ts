import { InputError } from '../../../errors.js';
import { baseName } from '../../storage/location.js';
import type { StoreEntry } from '../../storage/store.js';

/** The log files that make up the newest version of a table, oldest first. */
interface LogSegment {
  readonly checkpoint: readonly StoreEntry[];
  readonly commits: readonly StoreEntry[];
  readonly version: number;
}

// The names are those of the Delta protocol's "Delta Log Entries" and "Checkpoints".
const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT =
  /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})|(\.[\da-f-]{36}))?\.(?:parquet|json)$/;

/** The newest checkpoint that has all its parts. */
function newestCheckpoint(entries: readonly StoreEntry[]): {
  version: number;
  parts: StoreEntry[];
} {
  const checkpoints = new Map<string, StoreEntry[]>();
  let newest = { version: -1, parts: [] as StoreEntry[] };
  for (const entry of entries) {
    const match = CHECKPOINT.exec(baseName(entry.location));
    if (!match || entry.bytes === 0) continue;
    const [version, count, id] = [Number(match[1]), Number(match[2] ?? 1), match.slice(1).join()];
    const parts = [...(checkpoints.get(id) ?? []), entry];
    checkpoints.set(id, parts);
    if (parts.length === count && version > newest.version) newest = { version, parts };
  }
  return newest;
}

export function logSegment(table: string, entries: readonly StoreEntry[]): LogSegment {
  const checkpoint = newestCheckpoint(entries);
  const commits = entries
    .map((entry) => ({ entry, version: Number(COMMIT.exec(baseName(entry.location))?.[1]) }))
    .filter(({ version }) => version > checkpoint.version)
    .sort((a, b) => a.version - b.version);
  const gap = commits.findIndex(({ version }, at) => version !== checkpoint.version + 1 + at);
  const version = commits.at(-1)?.version ?? checkpoint.version;
  if (gap >= 0 || version < 0) {
    throw new InputError(
      `${table}: the Delta log lacks version ${checkpoint.version + 1 + Math.max(gap, 0)}, so the live files are unknown. Copy all of _delta_log.`,
    );
  }
  return { checkpoint: checkpoint.parts, commits: commits.map(({ entry }) => entry), version };
}
