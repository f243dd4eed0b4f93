// A survey reads the head of a text file, or all of it, to learn its columns and where to cut it.
import { setImmediate } from 'node:timers/promises';
import type { ByteSource, Effort } from '../format.js';
import { CHUNK_BYTES } from '../../storage/chunks.js';
import { isWide, utf8Chunks, type Packing } from './encoding.js';
import { scanChunks, type Scanner } from './records.js';

/** Spark's smallest input split (spark.sql.files.openCostInBytes). */
const BLOCK_BYTES = 4 << 20;
const FILES_SEEN_WHOLE = 8;

export interface Extent {
  readonly packing: Packing;
  /** Whether every row was seen, so that nothing about this file is a guess. */
  readonly isComplete: boolean;
  readonly isMultiline: boolean;
  /** Where each block starts, and then the file's size. */
  readonly cuts: readonly number[];
  readonly isSplittable: boolean;
}

export interface SurveyEffort extends Effort {
  readonly headBytes: number;
}

/** A table's first few files are seen whole up to `wholeBytes`; of the rest, only the head. */
export function effortFor(
  source: ByteSource,
  index: number,
  wholeBytes: number,
  effort: Effort,
): SurveyEffort {
  if (index >= FILES_SEEN_WHOLE) return { ...effort, headBytes: CHUNK_BYTES };
  return { ...effort, headBytes: source.size <= wholeBytes ? wholeBytes : wholeBytes / 10 };
}

/** Calls `learn` after each scan, until `headBytes` have been seen or the file ends. */
export async function surveyText(
  source: ByteSource,
  packing: Packing,
  scanner: Scanner,
  { thorough, signal, headBytes }: SurveyEffort,
  learn: () => boolean,
): Promise<Extent> {
  const canCut = !packing.gzip && !isWide(packing.encoding);
  const cutsAtRecords = (): boolean =>
    canCut && packing.encoding === 'utf-8' && scanner.isMultiline && !scanner.isIndivisible;
  const recordCuts = [0];
  let isComplete = true;
  for await (const offset of scanChunks(utf8Chunks(source, packing), scanner)) {
    const hasRows = learn();
    const at = offset + packing.markBytes;
    if (at - recordCuts.at(-1)! >= BLOCK_BYTES && at < source.size) recordCuts.push(at);
    // Where records span lines, only reading them all finds safe places to cut.
    const goesOn = thorough || (cutsAtRecords() && source.size > BLOCK_BYTES);
    if (!goesOn && hasRows && offset > headBytes) {
      isComplete = false;
      break;
    }
    if (offset > headBytes) await setImmediate();
    signal?.throwIfAborted();
  }
  const { isMultiline } = scanner;
  const isSplittable = canCut && !isMultiline;
  const count = isSplittable ? Math.max(1, Math.round(source.size / BLOCK_BYTES)) : 1;
  const evenCuts = Array.from({ length: count }, (_, index) =>
    Math.floor((index * source.size) / count),
  );
  const cuts = [...(cutsAtRecords() ? recordCuts : evenCuts), source.size];
  return { packing, isComplete, isMultiline, cuts, isSplittable };
}
