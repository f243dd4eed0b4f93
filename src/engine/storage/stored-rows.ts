// Rows that are stored for the engine before it runs: a shuffle whose partitions are map tasks.
import type { PlainColumn } from '../../data/columns/column.js';
import { MIB } from '../../spark/settings.js';
import type { SparkType } from '../../spark/types.js';
import { IntBuffer, RowBuffer, toVectors } from '../rows/rows.js';
import { BlockEncoder } from './blocks.js';
import { indexMapOutputs, type MapOutputs } from './map-outputs.js';
import type { ShuffleChunk } from './shuffle-writer.js';
import { SpillFile } from './spill-file.js';
import { threadPath } from './workspace.js';

/** A task that reads part of a block loads all of it, so blocks stay small. */
const CHUNK = { rowsPerTask: 4096, bytes: 8 * MIB };

/** Workers find the file as they do another thread's, so `writer` is a number that no thread has. */
export interface StoredPlace {
  readonly folder: string;
  readonly writer: number;
}

export class StoredRowsWriter {
  private readonly file: SpillFile;
  private readonly encoder: BlockEncoder;
  private readonly waiting: RowBuffer;
  private readonly waitingTasks = new IntBuffer();
  private readonly chunks: ShuffleChunk[] = [];

  constructor(
    private readonly place: StoredPlace,
    types: readonly SparkType[],
    private readonly tasks: number,
  ) {
    this.file = new SpillFile(threadPath(place.folder, 'shuffle', place.writer), () => {});
    this.encoder = new BlockEncoder(tasks);
    this.waiting = RowBuffer.of(types);
  }

  /** `tasks` has the map task of each row. */
  write(columns: readonly PlainColumn[], tasks: Int32Array): void {
    const { waiting } = this;
    this.waitingTasks.take(waiting.count + tasks.length).set(tasks, waiting.count);
    waiting.appendRange(toVectors(columns), 0, tasks.length);
    if (waiting.count >= CHUNK.rowsPerTask * this.tasks || waiting.byteSize >= CHUNK.bytes)
      this.flush();
  }

  finish(): MapOutputs {
    if (this.waiting.count > 0) this.flush();
    return indexMapOutputs([this.chunks], this.tasks);
  }

  /** The file stays until its folder is removed. */
  close(): void {
    this.file.leave();
  }

  private flush(): void {
    const { encoder, waiting } = this;
    const size = encoder.measure(waiting, this.waitingTasks.take(waiting.count));
    const blocks = encoder.list();
    const offset = this.file.append(encoder, waiting, size);
    this.chunks.push({ place: ~this.place.writer, offset, blocks });
    waiting.clear();
  }
}
