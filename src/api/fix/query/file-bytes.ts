// An edited text as its file would hold it. Reading can be undone exactly, or the file is refused,
// so every byte that no edit touches stays as it was.
import iconv from 'iconv-lite';
import { unicodeEscape } from '../../../codegen/sql-text.js';
import { InputError } from '../../../errors.js';
import type { QueryFile } from '../../query/query-file.js';

export function fileBytes({ stored }: QueryFile, text: string): Buffer {
  const { bytes, packing, isCrOnly } = stored;
  return Buffer.concat([
    bytes.subarray(0, packing.markBytes),
    iconv.encode(isCrOnly ? text.replaceAll('\n', '\r') : text, packing.encoding),
  ]);
}

export function requireRewritable(file: QueryFile): void {
  const { bytes, packing } = file.stored;
  if (packing.gzip)
    throw new InputError(`${file.name} is compressed, so it cannot be edited. Unpack it first.`);
  if (fileBytes(file, file.text).equals(bytes)) return;
  throw new InputError(
    `${file.name} has bytes that are not ${packing.encoding} text, and an edit would lose them. Save it as UTF-8.`,
  );
}

/**
 * A code page is only a guess, and holds few characters. So one that the file does not have
 * already, as in a hot key's value, is written as an escape.
 */
export function escapeForFile({ text: own, stored }: QueryFile, text: string): string {
  if (!stored.packing.isFallback) return text;
  const held = new Set(own);
  return text.replace(/\P{ASCII}/gu, (one) => (held.has(one) ? one : unicodeEscape(one)));
}
