import { byteColumn, wordColumn, type PlainColumn } from '../../columns/column.js';
import { spreadWords } from './kernels.js';
import type { Scratch, ScratchSet } from '../../memory/scratch.js';

/** Pages hold only the values that are not null. This puts the gaps back. */
export function spreadValues(values: PlainColumn, nulls: Uint8Array, into: Scratch): PlainColumn {
  const { length } = nulls;
  const { type } = values;
  if (values.layout === 'bytes') {
    const offsets = into.words(length + 1);
    const ends = values.offsets;
    offsets[0] = 0;
    for (let row = 0, from = 0; row < length; row++) {
      from += 1 - nulls[row]!;
      offsets[row + 1] = ends[from]!;
    }
    return byteColumn(type, offsets, values.bytes, nulls);
  }
  const words = into.words(length * values.width);
  spreadWords(values.words, values.width, nulls, 0, words);
  return wordColumn(type, words, nulls);
}

/** A copy in `into`, with one null after the values if `withNull`. */
export function toDictionary(
  values: PlainColumn,
  withNull: boolean,
  into: ScratchSet,
): PlainColumn {
  const { type } = values;
  const length = values.length + Number(withNull);
  const nulls = withNull ? into.add().bytes(length).fill(0).fill(1, -1) : null;
  if (values.layout === 'words') {
    const { width } = values;
    const words = into
      .add()
      .words(length * width)
      .fill(0, values.length * width);
    words.set(values.words);
    return wordColumn(type, words, nulls);
  }
  const offsets = into.add().words(length + 1);
  const bytes = into.add().bytes(values.bytes.length);
  offsets.set(values.offsets);
  offsets[length] = bytes.length;
  bytes.set(values.bytes);
  return byteColumn(type, offsets, bytes, nulls);
}
