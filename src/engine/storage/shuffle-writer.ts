import type { SparkType } from '../../spark/types.js';
import { copyWords } from '../rows/copy.js';
import { IntBuffer, type RowBuffer, type Rows } from '../rows/rows.js';
import { BlockEncoder } from './blocks.js';
import type { Workspace } from './workspace.js';

/** Blocks shorter than this, on average, cost more to find than to read. */
const ROWS_PER_BLOCK = 256;

/** Blocks that one task wrote end to end, at most one for each partition. */
export interface ShuffleChunk {
  /** A segment of the arena or, as `~thread`, that thread's shuffle file. */
  readonly place: number;
  readonly offset: number;
  /** Three numbers a block: its partition, rows and size. */
  readonly blocks: Int32Array;
}

export class ShuffleWriter {
  private readonly encoder: BlockEncoder;
  private readonly waiting: RowBuffer;
  private readonly waitingPartitions = new IntBuffer();
  private readonly chunkRows: number;
  private chunks: ShuffleChunk[] = [];

  constructor(
    private readonly workspace: Workspace,
    types: readonly SparkType[],
    partitions: number,
  ) {
    this.encoder = new BlockEncoder(partitions);
    this.waiting = workspace.buffer('shuffle', types);
    this.chunkRows = Math.max(workspace.budget.batchRows, partitions * ROWS_PER_BLOCK);
  }

  write(rows: Rows, partitions: Int32Array): void {
    const { waiting } = this;
    if (waiting.count === 0 && rows.count >= this.chunkRows) return this.store(rows, partitions);
    const gathered = this.waitingPartitions.take(waiting.count + rows.count);
    copyWords(partitions, 0, gathered, waiting.count, rows.count);
    waiting.appendRange(rows.vectors, 0, rows.count);
    const isFull = waiting.byteSize >= this.workspace.budget.chunkBytes;
    if (isFull || waiting.count >= this.chunkRows) this.flush();
  }

  /** Ends a task's output. The writer can then serve the next task. */
  finish(): ShuffleChunk[] {
    this.flush();
    const { chunks } = this;
    this.chunks = [];
    return chunks;
  }

  private flush(): void {
    const { waiting } = this;
    if (waiting.count > 0) this.store(waiting, this.waitingPartitions.take(waiting.count));
    waiting.clear();
  }

  private store(rows: Rows, partitions: Int32Array): void {
    const { encoder, workspace } = this;
    const size = encoder.measure(rows, partitions);
    const blocks = encoder.list();
    const room = workspace.arena.allocate(size);
    if (room) encoder.encode(rows, workspace.arena.segments[room.segment]!, room.offset);
    const offset =
      room?.offset ?? workspace.shuffleFile(workspace.thread).append(encoder, rows, size);
    this.chunks.push({ place: room?.segment ?? ~workspace.thread, offset, blocks });
  }
}
