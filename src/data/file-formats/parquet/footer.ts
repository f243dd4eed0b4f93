import type { FileMetaData } from 'hyparquet';
import { asView } from '../../memory/arrays.js';
import type { ByteSource } from '../format.js';
import { mebibytes, pastLimit, Refusal } from './failure.js';
import { LIMITS } from './limits.js';
import { ThriftReader } from './thrift.js';

export const MAGIC = 'PAR1';
const ENCRYPTED_MAGIC = 'PARE';
/** The footer's length and the magic. */
const TRAILER_BYTES = 8;
/** Holds most footers, so that a remote file costs one request. */
const TAIL_BYTES = 16 * 1024;
/** FileMetaData.encryption_algorithm: set when columns are encrypted under a plain footer. */
const ENCRYPTION_FIELD = 8;

const same = <T>(value: T): T => value;

/** Statistics stay as stored: hyparquet's dates would drop microseconds. */
const RAW_VALUES = {
  timestampFromMilliseconds: same,
  timestampFromMicroseconds: same,
  timestampFromNanoseconds: same,
  dateFromDays: same,
  stringFromBytes: same,
  uuidFromBytes: same,
};

const encrypted = (): Refusal =>
  new Refusal(
    'it uses Parquet modular encryption. Use --engine spark with its keys, or a decrypted copy.',
  );

const magicText = (bytes: Uint8Array): string => String.fromCharCode(...bytes);

async function whyNotParquet(source: ByteSource): Promise<Refusal> {
  if (source.size === 0) return new Refusal('the file is empty (0 bytes). Write it again.');
  const magic = magicText(await source.read(0, Math.min(MAGIC.length, source.size)));
  if (magic === ENCRYPTED_MAGIC) return encrypted();
  return new Refusal(
    magic === MAGIC
      ? 'the Parquet footer is missing, so the file is truncated or still being written. Copy or write it again.'
      : 'this is not a Parquet file. If it is in another format, name that with --input-format.',
  );
}

/** The footer and the trailer after it. */
async function footerBytes(source: ByteSource): Promise<Uint8Array> {
  const { size } = source;
  if (size < MAGIC.length + TRAILER_BYTES) throw await whyNotParquet(source);
  const tailStart = Math.max(0, size - TAIL_BYTES);
  const tail = await source.read(tailStart, size - tailStart);
  const magic = magicText(tail.subarray(-MAGIC.length));
  if (magic === ENCRYPTED_MAGIC) throw encrypted();
  if (magic !== MAGIC) throw await whyNotParquet(source);
  const length = asView(tail).getUint32(tail.length - TRAILER_BYTES, true) + TRAILER_BYTES;
  if (length > size - MAGIC.length) throw new Error('it claims to be longer than the file');
  if (length > LIMITS.footerBytes) throw pastLimit('the footer', mebibytes(LIMITS.footerBytes));
  if (length <= tail.length) return tail.subarray(-length);
  const whole = new Uint8Array(length);
  whole.set(await source.read(size - length, length - tail.length, whole));
  whole.set(tail, length - tail.length);
  return whole;
}

export async function readFooter(source: ByteSource): Promise<FileMetaData> {
  const bytes = await footerBytes(source);
  // hyparquet allocates whatever a footer claims, so this walks it first.
  const check = new ThriftReader(bytes.subarray(0, -TRAILER_BYTES));
  if (ENCRYPTION_FIELD in check.struct(false)) throw encrypted();
  // Workers only read pages, so they never pay for this import.
  const { parquetMetadata } = await import('hyparquet/src/metadata.js');
  return parquetMetadata(bytes, { parsers: RAW_VALUES, geoparquet: false });
}
