import type { Field } from '../../spark/types.js';
import type { Batch } from '../columns/column.js';
import type { Block, ReadOptions, Slice } from '../dataset.js';

/** Random access to a file, wherever it lives. */
export interface ByteSource {
  /** Safe to print. */
  readonly name: string;
  readonly size: number;
  /** Whether each read is a request, so that few large ones beat many small ones. */
  readonly isRemote?: boolean;
  /** Exactly the bytes asked for, or an InputError. It may fill and return part of `into`. */
  read(start: number, length: number, into?: Uint8Array): Promise<Uint8Array>;
  close(): Promise<void>;
}

export interface FileLayout {
  readonly fields: readonly Field[];
  readonly blocks: readonly Block[];
  readonly splittable: boolean;
  /** Options under which Spark's reader sees the same rows. */
  readonly sparkOptions: Readonly<Record<string, string>>;
  /** Each is shown after the names of the files that share it, and a colon. */
  readonly notes: readonly string[];
}

export interface Format {
  inspect(source: ByteSource, options: ReadOptions): Promise<FileLayout>;
  /** `fields` are the file's own, or members of its structs. With none, batches only count rows. */
  read(source: ByteSource, slice: Slice, fields: readonly Field[]): AsyncIterable<Batch>;
}

/** Opens each of a table's files in turn, a few at a time, and keeps their order. */
export type EachFile = <T>(
  visit: (source: ByteSource, index: number) => Promise<T>,
) => Promise<T[]>;

/** A format that declares no types, so that all files of a table are looked at together. */
export interface TextFormat {
  /** Guesses from the head of each file or, when `thorough`, learns from every row. */
  inspectAll(eachFile: EachFile, options: ReadOptions, effort: Effort): Promise<FileLayout[]>;
  read: Format['read'];
}

export interface Effort {
  readonly thorough: boolean;
  readonly signal?: AbortSignal;
}
