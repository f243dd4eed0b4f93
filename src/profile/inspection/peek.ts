// A look at a few rows, for what footers do not tell.
import { plainValues, type Column } from '../../data/columns/column.js';
import type { Dataset, Slice } from '../../data/dataset.js';
import { readSlice } from '../../data/read.js';
import type { Field } from '../../spark/types.js';

const PEEK_ROWS = 2048;

export function listSlices({ files }: Dataset): Slice[] {
  return files.flatMap(({ blocks, ...file }) => blocks.map((block) => ({ file, block })));
}

/** Shows `look` up to PEEK_ROWS rows from the start of each of `places` blocks, evenly spaced. */
export async function peek(
  dataset: Dataset,
  fields: readonly Field[],
  places: number,
  look: (columns: readonly Column[], rows: number) => void,
): Promise<void> {
  const slices = listSlices(dataset).filter(({ block }) => block.rows !== 0);
  const count = fields.length === 0 ? 0 : Math.min(places, slices.length);
  for (let place = 0; place < count; place++) {
    const slice = slices[Math.floor((place * slices.length) / count)]!;
    const { rows } = slice.block;
    const window = rows === null ? undefined : { from: 0, to: Math.min(rows, PEEK_ROWS) };
    for await (const batch of readSlice({ ...slice, window }, fields)) {
      look(batch.columns, Math.min(batch.rows, PEEK_ROWS));
      if (batch.rows > 0) break;
    }
  }
}

/** Calls `visit` with the bytes of each value that is not null. */
export function eachValue(
  column: Column,
  rows: number,
  visit: (bytes: Uint8Array, start: number, end: number) => void,
): void {
  const values = plainValues(column);
  for (let row = 0; values.layout === 'bytes' && row < rows; row++) {
    const at = column.layout === 'dictionary' ? column.indices[row]! : row;
    if (!values.nulls?.[at]) visit(values.bytes, values.offsets[at]!, values.offsets[at + 1]!);
  }
}
