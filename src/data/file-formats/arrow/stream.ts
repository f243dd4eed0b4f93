import { Schema } from 'apache-arrow';
import type { ByteSource } from '../format.js';
import { readHead, isGzip } from '../../storage/chunks.js';
import { forwardSource, tailSource } from '../../storage/forward-source.js';
import { MAGIC, messageAt, readFooter, type Message } from './messages.js';

/** A file, a stream or either of them in gzip, behind one face. */
export interface ArrowInput {
  readonly content: ByteSource;
  readonly schema: Schema;
  /** Whether the messages can only be read once, in order. */
  readonly isPacked: boolean;
  /** Those that start at `offsets`; by default, all after the schema. */
  messages(offsets?: readonly number[]): AsyncGenerator<Message>;
  close(): Promise<void>;
}

export async function openArrow(source: ByteSource): Promise<ArrowInput> {
  const isFile = (await readHead(source, MAGIC.length)).toString('latin1') === MAGIC;
  const forward = (await isGzip(source)) ? forwardSource(source) : null;
  const content = forward ?? source;
  const footer = isFile ? await readFooter(forward ? await tailSource(source) : source) : null;
  const first = footer ? null : await messageAt(content, 0);
  const schema = footer?.schema ?? first?.header;
  if (!(schema instanceof Schema)) throw new Error('it does not start with a schema');
  const endsAt = async (offset: number): Promise<boolean> =>
    forward?.endsAt(offset) ?? offset === source.size;
  async function* messages(offsets = footer?.offsets): AsyncGenerator<Message> {
    const inOrder = forward ? offsets?.toSorted((a, b) => a - b) : offsets;
    for (const offset of inOrder ?? []) {
      const message = await messageAt(content, offset);
      if (!message) throw new Error('its footer points at no message');
      yield message;
    }
    if (offsets) return;
    for (let at = first!.end; !(await endsAt(at));) {
      const message = await messageAt(content, at);
      if (!message) {
        if ((await endsAt(at + 8).catch(() => true)) || at + 4 === source.size) return;
        throw new Error('more follows the end of its stream');
      }
      yield message;
      at = message.end;
    }
  }
  return {
    content,
    schema,
    isPacked: forward !== null,
    messages,
    close: async () => forward?.close(),
  };
}
