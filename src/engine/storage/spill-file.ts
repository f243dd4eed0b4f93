import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { IntBuffer, type RowBuffer, type Rows } from '../rows/rows.js';
import { toMemory, type Memory } from './arena.js';
import { BlockEncoder, decodeBlock } from './blocks.js';

const transit = new IntBuffer();
const zeros = new IntBuffer();
const singleBlock = new BlockEncoder(1);

/** Where `write` put a batch. Offsets and sizes are in words. */
export interface SpilledRows {
  readonly offset: number;
  readonly size: number;
  readonly rows: number;
}

/** A temporary file of blocks. One thread appends to it; once it is done, any thread can read. */
export class SpillFile {
  private size = 0;
  private readonly descriptor: number;

  /** Without `onWrite` it opens a file that another thread wrote. */
  constructor(
    private readonly path: string,
    private readonly onWrite?: (bytes: number) => void,
  ) {
    this.descriptor = openSync(path, onWrite ? 'w+' : 'r');
  }

  /** Appends the blocks that the encoder has just measured, and returns where they start. */
  append(encoder: BlockEncoder, rows: Rows, size: number): number {
    const offset = this.size;
    const memory = toMemory(transit.take(size));
    encoder.encode(rows, memory, 0);
    for (let done = 0; done < 4 * size;) {
      done += writeSync(this.descriptor, memory.view, done, 4 * size - done, 4 * offset + done);
    }
    this.size += size;
    this.onWrite?.(4 * size);
    return offset;
  }

  /** Valid until the next use of any spill file on this thread. */
  load(offset: number, size: number): Memory {
    const memory = toMemory(transit.take(size));
    for (let done = 0; done < 4 * size;) {
      const read = readSync(this.descriptor, memory.view, done, 4 * size - done, 4 * offset + done);
      if (read === 0) throw new Error(`The temporary file ${this.path} was cut short.`);
      done += read;
    }
    return memory;
  }

  write(rows: Rows): SpilledRows {
    const size = singleBlock.measure(rows, zeros.take(rows.count));
    return { offset: this.append(singleBlock, rows, size), size, rows: rows.count };
  }

  read({ offset, size, rows }: SpilledRows, buffer: RowBuffer): RowBuffer {
    decodeBlock(this.load(offset, size), 0, rows, buffer.clear());
    return buffer;
  }

  /** Closes it, and leaves it for others to read. */
  leave(): void {
    closeSync(this.descriptor);
  }

  /** Its writer also removes it. */
  close(): void {
    this.leave();
    if (this.onWrite) unlinkSync(this.path);
  }
}
