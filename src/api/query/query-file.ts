// A file of SQL, in whichever encoding its editor saved it.
import { inSomeEncoding } from '../../data/file-formats/text/encoding-guess.js';
import { utf8Chunks, type Packing } from '../../data/file-formats/text/encoding.js';
import { printablePath } from '../../data/storage/location.js';
import { withSource } from '../../data/storage/stores.js';
import { findRoots, storedFile } from '../../data/table-formats/listing.js';
import { InputError, LocatedError } from '../../errors.js';
import { QueryError } from '../../query/span.js';
import { caretMessage } from '../../query/sql/positions.js';
import { MIB } from '../../spark/settings.js';
import { bytesText } from '../../words.js';

/** Well over the parser's own limit. It keeps a database dump from being read into memory. */
const MAX_BYTES = 16 * MIB;

export interface QueryFile {
  /** Safe to print. */
  readonly name: string;
  /** Without a byte-order mark. */
  readonly text: string;
  readonly stored: {
    /** May hold a secret. */
    readonly location: string;
    readonly bytes: Uint8Array;
    readonly packing: Packing;
    /** Every line ends in a carriage return alone, and `text` has a line feed for each. */
    readonly isCrOnly: boolean;
  };
  readonly notes: readonly string[];
}

export async function readQueryFile(path: string): Promise<QueryFile> {
  const name = printablePath(path);
  const [entry, ...others] = await findRoots(path);
  if (entry?.kind !== 'file' || others.length > 0)
    throw new InputError(`${name} is not one file. Name a file of SQL.`);
  if (entry.bytes === 0) throw new InputError(`${name} is empty. Write a query in it.`);
  const tooLarge = new InputError(
    `${name} is over ${bytesText(MAX_BYTES)}, too large for a query. Name a file with one query in it.`,
  );
  return withSource(storedFile(entry), (source) =>
    inSomeEncoding(source, {}, async (packing) => {
      const chunks: Buffer[] = [];
      let bytes = 0;
      for await (const chunk of utf8Chunks(source, packing)) {
        if ((bytes += chunk.length) > MAX_BYTES) throw tooLarge;
        chunks.push(Buffer.from(chunk));
      }
      const read = Buffer.concat(chunks).toString();
      const isCrOnly = read.includes('\r') && !read.includes('\n');
      const guess = `${name} is not UTF-8, so it was read as ${packing.encoding}. Save it as UTF-8 if its text looks wrong.`;
      const whole = Uint8Array.from(await source.read(0, source.size));
      return {
        name,
        text: isCrOnly ? read.replaceAll('\r', '\n') : read,
        stored: { location: entry.location, bytes: whole, packing, isCrOnly },
        notes: packing.isFallback ? [guess] : [],
      };
    }),
  );
}

/** What went wrong in running the query on Spark, and not in reading it here. */
export class SparkRunError extends InputError {}

/** A fault in the SQL gets its line and a caret. A reader's pointer to Spark gets its limit. */
export function located({ name, text }: QueryFile, error: unknown): unknown {
  if (error instanceof QueryError) return new LocatedError(caretMessage(name, text, error));
  if (!(error instanceof InputError) || error instanceof SparkRunError) return error;
  if (!error.message.includes('--engine spark')) return error;
  return new InputError(
    `${error.message} That engine counts one shuffle, described by --key, and no query.`,
  );
}
