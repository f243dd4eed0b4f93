// Arrow's IPC framing: [0xFFFFFFFF] [length] [metadata] [body], again and again. A file wraps that
// stream in a magic word and a footer that says where each message is.
import { MessageHeader, Schema, type MetadataVersion } from 'apache-arrow';
import { DictionaryBatch as StoredDictionary } from 'apache-arrow/fb/dictionary-batch';
import { Footer } from 'apache-arrow/fb/footer';
import { Message as StoredMessage } from 'apache-arrow/fb/message';
import { RecordBatch as StoredBatch } from 'apache-arrow/fb/record-batch';
import { Schema as StoredSchema } from 'apache-arrow/fb/schema';
import { DictionaryBatch, RecordBatch } from 'apache-arrow/ipc/metadata/message';
import { ByteBuffer } from 'flatbuffers';
import type { ByteSource } from '../format.js';
import { MAX_ARROW_METADATA_BYTES } from '../limits.js';

export const MAGIC = 'ARROW1';

export interface Message {
  readonly start: number;
  readonly bodyStart: number;
  readonly end: number;
  readonly version: MetadataVersion;
  readonly header: Schema | RecordBatch | DictionaryBatch;
}

/** apache-arrow follows any count or offset it finds, so a damaged one would run for hours. */
class CheckedBuffer extends ByteBuffer {
  private reads = 0;

  override readInt32(offset: number): number {
    const size = this.capacity();
    if (!(offset >= 0 && offset + 4 <= size) || ++this.reads > 16 * size) {
      throw new Error('its metadata points outside itself');
    }
    return super.readInt32(offset);
  }

  override __vector_len(offset: number): number {
    const length = super.__vector_len(offset);
    if (length < 0 || length > this.capacity())
      throw new Error('a count in its metadata is invalid');
    return length;
  }
}

async function int32At(source: ByteSource, at: number): Promise<number> {
  return Buffer.from(await source.read(at, 4)).readInt32LE();
}

async function metadataAt(source: ByteSource, at: number, length: number): Promise<ByteBuffer> {
  if (length < 0 || length > MAX_ARROW_METADATA_BYTES) {
    throw new Error(`its metadata is over the limit of ${MAX_ARROW_METADATA_BYTES >> 20} MiB`);
  }
  return new CheckedBuffer(await source.read(at, length));
}

function parseSchema(stored: StoredSchema, version: MetadataVersion): Schema {
  if (stored.endianness() !== 0) throw new Error('it is big-endian');
  return Schema.decode(stored, new Map(), version);
}

function parseHeader(stored: StoredMessage): Message['header'] {
  const version = stored.version();
  switch (stored.headerType()) {
    case MessageHeader.Schema:
      return parseSchema(stored.header(new StoredSchema()), version);
    case MessageHeader.RecordBatch:
      return RecordBatch.decode(stored.header(new StoredBatch()), version);
    case MessageHeader.DictionaryBatch:
      return DictionaryBatch.decode(stored.header(new StoredDictionary()), version);
    default:
      throw new Error('a message is of no known kind');
  }
}

/** Null at the mark that ends a stream. */
export async function messageAt(source: ByteSource, start: number): Promise<Message | null> {
  const first = await int32At(source, start);
  // Before Arrow 0.15 the length came first.
  const [length, at] =
    first === -1 ? [await int32At(source, start + 4), start + 8] : [first, start + 4];
  if (length === 0) return null;
  const stored = StoredMessage.getRootAsMessage(await metadataAt(source, at, length));
  const bodyStart = at + length;
  const end = bodyStart + Number(stored.bodyLength());
  if (end < bodyStart || end > source.size) throw new Error('a message runs past the end');
  return { start, bodyStart, end, version: stored.version(), header: parseHeader(stored) };
}

interface FileFooter {
  readonly schema: Schema;
  /** Where each message starts, dictionaries first. */
  readonly offsets: readonly number[];
}

export async function readFooter(source: ByteSource): Promise<FileFooter> {
  const end = source.size - MAGIC.length - 4;
  const tail = Buffer.from(await source.read(end, MAGIC.length + 4));
  if (tail.toString('latin1', 4) !== MAGIC) throw new Error('it has no footer');
  const length = tail.readInt32LE();
  const footer = Footer.getRootAsFooter(await metadataAt(source, end - length, length));
  const blocks = [
    ...Array.from({ length: footer.dictionariesLength() }, (_, at) => footer.dictionaries(at)),
    ...Array.from({ length: footer.recordBatchesLength() }, (_, at) => footer.recordBatches(at)),
  ];
  return {
    schema: parseSchema(footer.schema()!, footer.version()),
    offsets: blocks.map((block) => Number(block!.offset())),
  };
}
