import { join } from 'node:path';
import type { SparkType } from '../../spark/types.js';
import { RowBuffer, IntBuffer } from '../rows/rows.js';
import { Vector } from '../rows/vector.js';
import { Arena, type ArenaMemory } from './arena.js';
import type { Budget } from './budget.js';
import { SpillFile } from './spill-file.js';

export interface WorkspaceOptions {
  readonly thread: number;
  readonly budget: Budget;
  readonly arena: ArenaMemory;
  /** For temporary files; shared by all threads. */
  readonly folder: string;
}

export function threadPath(folder: string, role: string, thread: number): string {
  return join(folder, `${role}-${thread}`);
}

/** One thread's memory and temporary files. It outlives runs, so that a warm run allocates little. */
export class Workspace {
  readonly thread: number;
  readonly budget: Budget;
  readonly arena: Arena;
  spilledBytes = 0;
  private readonly folder: string;
  private readonly vectors = new Map<string, Vector[]>();
  private readonly scratches = new Map<string, IntBuffer>();
  private readonly shuffleFiles = new Map<number, SpillFile>();

  constructor({ thread, budget, arena, folder }: WorkspaceOptions) {
    this.thread = thread;
    this.budget = budget;
    this.arena = new Arena(arena);
    this.folder = folder;
  }

  /** An empty buffer. It takes over the memory of the last one made for this `role`. */
  buffer(role: string, types: readonly SparkType[]): RowBuffer {
    const known = this.vectors.get(role) ?? [];
    this.vectors.set(role, known);
    types.forEach((type, at) => (known[at] ??= new Vector(type)).retype(type));
    return new RowBuffer(known.slice(0, types.length));
  }

  scratch(role: string): IntBuffer {
    if (!this.scratches.has(role)) this.scratches.set(role, new IntBuffer());
    return this.scratches.get(role)!;
  }

  pathFor(role: string, thread = this.thread): string {
    return threadPath(this.folder, role, thread);
  }

  /** A new file, for the caller to close. */
  spillFile(role: string): SpillFile {
    return new SpillFile(this.pathFor(role), (bytes) => (this.spilledBytes += bytes));
  }

  /** The blocks that a thread could not fit in the arena during this run. */
  shuffleFile(thread: number): SpillFile {
    let file = this.shuffleFiles.get(thread);
    file ??=
      thread === this.thread
        ? this.spillFile('shuffle')
        : new SpillFile(this.pathFor('shuffle', thread));
    this.shuffleFiles.set(thread, file);
    return file;
  }

  endRun(): void {
    for (const file of this.shuffleFiles.values()) file.close();
    this.shuffleFiles.clear();
    this.spilledBytes = 0;
  }
}
