// A table's layout and row widths, from its footers. Only text formats need a look at some rows.
import type { Dataset } from '../../data/dataset.js';
import { meanRowBytes } from '../../spark/row-size.js';
import { shuffleRowBytes, type StoredColumn } from '../../spark/shuffle-bytes.js';
import { toSpread } from '../../spark/statistics.js';
import { wordsPerValue, type Field } from '../../spark/types.js';
import { eachValue, peek } from './peek.js';
import type { FileSummary, RowWidth } from '../profile.js';

export function summariseFiles({ files }: Pick<Dataset, 'files'>): FileSummary {
  let largestBlock = { file: files[0]?.name ?? '', bytes: 0, wholeFile: false };
  for (const { name, bytes: fileBytes, splittable, blocks } of files) {
    // Spark cuts plain text at any line, so our own blocks of it are no limit.
    const uncut = blocks.filter(({ rows }) => rows !== null).map(({ bytes }) => bytes);
    for (const bytes of splittable ? uncut : [fileBytes]) {
      if (bytes > largestBlock.bytes) largestBlock = { file: name, bytes, wholeFile: !splittable };
    }
  }
  const medianBytes = toSpread(files.map(({ bytes }) => bytes)).median;
  return { count: files.length, medianBytes, largestBlock };
}

function footerWidth({ files }: Dataset, { name, type }: Field): StoredColumn {
  let codec: string | undefined;
  const stored = { bytes: 0, rows: 0 };
  const values = { bytes: 0, rows: 0 };
  for (const { constants, blocks } of files) {
    const constant = constants.get(name);
    for (const { rows, stats } of blocks) {
      const known =
        constant === undefined
          ? stats.get(name)
          : { storedBytes: 0, valueBytes: Buffer.byteLength(constant ?? '') };
      if (!known || !rows) continue;
      codec ??= stats.get(name)?.codec;
      stored.bytes += known.storedBytes;
      stored.rows += rows;
      if (known.valueBytes === null) continue;
      values.bytes += known.valueBytes * rows;
      values.rows += rows;
    }
  }
  const mean = ({ bytes, rows }: typeof stored): number | null => (rows > 0 ? bytes / rows : null);
  return { type, valueBytes: mean(values), storedBytes: mean(stored), codec };
}

/** By the column's name. */
export async function columnWidths(dataset: Dataset): Promise<Map<string, StoredColumn>> {
  const widths = new Map(dataset.fields.map((field) => [field.name, footerWidth(dataset, field)]));
  const unknown = dataset.fields.filter(
    ({ name, type }) => wordsPerValue(type) === 0 && widths.get(name)!.storedBytes === null,
  );
  await peek(dataset, unknown, 1, (columns, rows) => {
    unknown.forEach(({ name, type }, at) => {
      let bytes = 0;
      eachValue(columns[at]!, rows, (_, start, end) => (bytes += end - start));
      widths.set(name, { type, valueBytes: bytes / Math.max(1, rows), storedBytes: null });
    });
  });
  return widths;
}

/** Gives the width of a row of any of the table's columns. */
export async function rowWidths(dataset: Dataset): Promise<(fields: readonly Field[]) => RowWidth> {
  const widths = await columnWidths(dataset);
  return (fields) => {
    const columns = fields.map((field) => widths.get(field.name) ?? footerWidth(dataset, field));
    return { rowBytes: meanRowBytes(columns), shuffleBytes: shuffleRowBytes(columns) };
  };
}
