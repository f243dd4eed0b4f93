// How Spark turns files into map tasks (FilePartition.scala). With a split size of 128 and an open
// cost of 4, files of 200, 50 and 30 give chunks 128, 72, 50 and 30, packed as [128] [72 50] [30].
import type { Settings } from './settings.js';
import { sum } from './statistics.js';

export interface FileChunk {
  /** The index of its file. */
  readonly file: number;
  readonly start: number;
  readonly bytes: number;
}

/** The split size for files of `bytes` in all. */
export function splitBytesFor(bytes: number, files: number, settings: Settings): number {
  const { openCostBytes, maxSplitBytes, minSplits } = settings;
  const perCore = Math.floor((bytes + files * openCostBytes) / minSplits);
  return Math.max(1, Math.min(maxSplitBytes, Math.max(openCostBytes, perCore)));
}

export function inputSplits(
  files: readonly { readonly bytes: number; readonly splittable: boolean }[],
  settings: Settings,
): FileChunk[][] {
  const splitBytes = splitBytesFor(sum(files.map((file) => file.bytes)), files.length, settings);
  const chunks = files.flatMap(({ bytes, splittable }, file) => {
    const step = splittable ? splitBytes : bytes;
    return Array.from({ length: Math.ceil(bytes / step) }, (_, index) => ({
      file,
      start: index * step,
      bytes: Math.min(step, bytes - index * step),
    }));
  });
  const splits: FileChunk[][] = [];
  let size = Infinity;
  for (const chunk of chunks.sort((a, b) => b.bytes - a.bytes)) {
    if (size + chunk.bytes > splitBytes) {
      splits.push([]);
      size = 0;
    }
    splits.at(-1)!.push(chunk);
    size += chunk.bytes + settings.openCostBytes;
  }
  return splits;
}
