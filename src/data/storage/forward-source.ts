import { InputError } from '../../errors.js';
import type { ByteSource } from '../file-formats/format.js';
import { gunzipped } from './chunks.js';
import { checkRange } from './range.js';

const TAIL_BYTES = 16 << 20;

interface ForwardSource extends ByteSource {
  endsAt(offset: number): Promise<boolean>;
}

/** The content of a gzip file, for reads that never go back. Closing it leaves `source` open. */
export function forwardSource(source: ByteSource): ForwardSource {
  const chunks = gunzipped(source);
  let chunk: Uint8Array = new Uint8Array(0);
  let chunkStart = 0;
  const reach = async (offset: number): Promise<boolean> => {
    while (offset >= chunkStart + chunk.length) {
      const next = await chunks.next();
      if (next.done) return false;
      chunkStart += chunk.length;
      chunk = next.value;
    }
    return offset >= chunkStart;
  };
  const damaged = (): InputError =>
    new InputError(`${source.name}: its content is truncated or damaged. Write or copy it again.`);
  return {
    name: source.name,
    size: Infinity,
    async read(start, length) {
      const pieces: Uint8Array[] = [];
      for (let at = start; at < start + length; at += pieces.at(-1)!.length) {
        if (!(await reach(at))) throw damaged();
        pieces.push(chunk.subarray(at - chunkStart, start + length - chunkStart));
      }
      return new Uint8Array(Buffer.concat(pieces));
    },
    async endsAt(offset) {
      if (await reach(offset)) return false;
      if (offset !== chunkStart + chunk.length) throw damaged();
      return true;
    },
    close: async () => void (await chunks.return(undefined)),
  };
}

/** The content of a gzip file, of which only the end can be read. It takes a pass over all of it. */
export async function tailSource(source: ByteSource): Promise<ByteSource> {
  const kept: Uint8Array[] = [];
  let [size, keptFrom] = [0, 0];
  for await (const chunk of gunzipped(source)) {
    kept.push(chunk);
    size += chunk.length;
    while (size - keptFrom - kept[0]!.length > TAIL_BYTES) keptFrom += kept.shift()!.length;
  }
  const tail = Buffer.concat(kept);
  return {
    name: source.name,
    size,
    async read(start, length) {
      checkRange(source.name, tail.length, start - keptFrom, length);
      return Uint8Array.from(tail.subarray(start - keptFrom, start - keptFrom + length));
    },
    close: async () => {},
  };
}
