// What to tell the user when a shuffle's rows could not be evaluated.
import { tmpdir } from 'node:os';
import { failureCause } from '../../codegen/duckdb/failure.js';
import { isFullDisk } from '../../engine/engine.js';
import type { BlindSpot } from '../../query/span.js';
import { bytesText } from '../../words.js';
import { DatabaseError } from './database.js';
import { Uncountable } from './explosions.js';

const NO_DISK = /No space left|Disk quota|File too large|max_temp_directory_size/;
const NO_MEMORY = /^Out of Memory Error|bad_alloc/;
const DATA_VALUES = /(['"]).*\1|-?\d[\d.:-]*/g;
const MANY_ROWS = /More than one row returned by a subquery/;

/** Whether another order of evaluation, or another reader, could succeed. */
export function mayRetry(error: unknown): boolean {
  const isFinal = ({ message }: Error): boolean => NO_DISK.test(message) || NO_MEMORY.test(message);
  return error instanceof DatabaseError && !isFinal(error);
}

export function sparkFailureOf(error: Error): string | null {
  if (MANY_ROWS.test(error.message)) return 'a scalar subquery gives more than one row';
  // The rest is a value from the data, which a report under --redact must not show.
  return failureCause(error)?.split(': ')[0] ?? null;
}

/** Null for an error that is not about these rows, such as a damaged file or an interruption. */
export function blindSpotOf(error: unknown, memoryBytes: number): BlindSpot | null {
  if (error instanceof Uncountable) return error.blindSpot;
  if (isFullDisk(error) || (error instanceof DatabaseError && NO_DISK.test(error.message)))
    return { reason: `Its rows do not fit in ${tmpdir()}. Set TMPDIR to a folder with more room.` };
  if (!(error instanceof DatabaseError)) return null;
  if (NO_MEMORY.test(error.message))
    return {
      reason: `Counting its rows takes more than ${bytesText(memoryBytes)} of memory. Give more with --memory.`,
    };
  const cause = sparkFailureOf(error);
  if (cause)
    return {
      reason: `Spark would fail on the way to this shuffle: ${cause}. Mend the query or the data first.`,
    };
  const [line = ''] = error.message.split('\n');
  return {
    reason: `DuckDB could not evaluate its rows (${line.replace(DATA_VALUES, '…')}). Compute the values that it depends on into columns of a table.`,
  };
}
