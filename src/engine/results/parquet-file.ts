import type { ParquetWriter } from '../../data/file-formats/parquet/encoder.js';
import { createParquetWriter } from '../../data/file-formats/parquet/writer.js';
import { MIB } from '../../spark/settings.js';
import type { Field } from '../../spark/types.js';
import { RowBuffer, toBatch } from '../rows/rows.js';
import type { Vector } from '../rows/vector.js';
import { storableFields } from './shape.js';

/** The writer's cost for each call is that of thousands of rows. */
const WRITE_BYTES = 2 * MIB;

export function partName(...numbers: number[]): string {
  return `part-${numbers.map((number) => String(number).padStart(5, '0')).join('-')}.parquet`;
}

/** Writes rows to one file after another, in large pieces. */
export class ParquetFiles {
  private readonly fields: readonly Field[];
  private readonly waiting: RowBuffer;
  private writer: ParquetWriter | null = null;

  constructor(fields: readonly Field[]) {
    this.fields = storableFields(fields);
    this.waiting = RowBuffer.of(fields.map(({ type }) => type));
  }

  get isOpen(): boolean {
    return this.writer !== null;
  }

  async open(path: string): Promise<void> {
    this.writer = await createParquetWriter(path, this.fields);
  }

  /** Vectors after the fields' own are left out. */
  async write(vectors: readonly Vector[], from: number, to: number): Promise<void> {
    if (this.waiting.appendRange(vectors, from, to).byteSize >= WRITE_BYTES) await this.flush();
  }

  async close(): Promise<void> {
    if (!this.writer) return;
    await this.flush();
    await this.writer.close();
    this.writer = null;
  }

  private async flush(): Promise<void> {
    await this.writer!.write(toBatch(this.waiting));
    this.waiting.clear();
  }
}
