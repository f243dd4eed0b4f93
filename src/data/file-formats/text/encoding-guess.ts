import { InputError } from '../../../errors.js';
import type { ReadOptions } from '../../dataset.js';
import type { ByteSource } from '../format.js';
import { detectPacking, isWide, NAME_THE_ENCODING, NotUtf8, type Packing } from './encoding.js';
import { BadRecord } from './records.js';
import { sparkNeeds } from './spark-needs.js';

const FALLBACK_ENCODING = 'windows-1252';

/** Runs the survey as UTF-8 and, if the file is not, as the usual Windows code page. */
export async function inSomeEncoding<T>(
  source: ByteSource,
  options: ReadOptions,
  survey: (packing: Packing) => Promise<T>,
): Promise<T> {
  const packing = await detectPacking(source, options.encoding);
  try {
    return await survey(packing);
  } catch (error) {
    const isDeclared = options.encoding !== undefined || packing.markBytes > 0;
    if (!(error instanceof NotUtf8) || error.isMixed || isDeclared) throw error;
  }
  try {
    return await survey({ ...packing, encoding: FALLBACK_ENCODING, isFallback: true });
  } catch (error) {
    if (!(error instanceof BadRecord)) throw error;
    // In Shift-JIS and GBK, the second byte of a letter may be a backslash or a pipe.
    throw new InputError(
      `${error.message} Or ${FALLBACK_ENCODING} was the wrong guess for this text, which is not UTF-8. ${NAME_THE_ENCODING}`,
    );
  }
}

/** Spark's `encoding` option, which it needs for anything but UTF-8. */
export function encodingOptions({ encoding, markBytes }: Packing): Record<string, string> {
  if (encoding === 'utf-8') return {};
  const name = encoding.toUpperCase();
  // Java's UTF-16 reads the mark; its UTF-16LE would keep it as a character.
  return isWide(encoding)
    ? { encoding: markBytes > 0 ? name.slice(0, 6) : name, multiLine: 'true' }
    : { encoding: name };
}

export function encodingNotes(packing: Packing): string[] {
  const { encoding, isFallback } = packing;
  const needs = sparkNeeds(encodingOptions(packing));
  if (isWide(encoding)) return [`the text is ${encoding}. ${needs}.`];
  if (!isFallback) return [];
  return [
    `the text is not UTF-8, so it is read as ${encoding}. For another code page, pass --encoding, such as --encoding shift_jis. ${needs} and, from 4.0, spark.sql.legacy.javaCharsets=true.`,
  ];
}
