import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Field } from '../../spark/types.js';
import { makesFolders, type Shuffle } from '../../spark/shuffle.js';
import { KeyStarts } from '../rows/order.js';
import { RowBuffer, type Rows } from '../rows/rows.js';
import type { Workspace } from '../storage/workspace.js';
import { keyFolders } from './key-folder.js';
import { ParquetFiles, partName } from './parquet-file.js';
import { Prover, type Proof } from './proof.js';
import type { ResultShape } from './shape.js';

/** What a run does with its result rows, besides making and counting them. */
export type Goal =
  | { readonly kind: 'time' }
  | { readonly kind: 'prove' }
  | { readonly kind: 'save'; readonly folder: string };

interface ResultStore {
  write(rows: Rows): Promise<void>;
  endTask(): Promise<void>;
  endRun(): Promise<void>;
}

/** A partitioned write: a file for each key of each task. With no folder, each replaces the last. */
class FilePerKey implements ResultStore {
  private readonly starts: KeyStarts;
  private readonly key: RowBuffer;
  private readonly files: ParquetFiles;
  private opened = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly keyFields: readonly Field[],
    fields: readonly Field[],
    private readonly folder: string | null,
  ) {
    const keyTypes = keyFields.map(({ type }) => type);
    this.starts = new KeyStarts(keyTypes);
    this.key = RowBuffer.of(keyTypes);
    this.files = new ParquetFiles(fields.slice(keyFields.length));
  }

  async write({ count, vectors }: Rows): Promise<void> {
    const keys = vectors.slice(0, this.keyFields.length);
    const values = vectors.slice(keys.length);
    const starts = this.starts.mark(keys, count).subarray(0, count);
    for (let from = 0, to; from < count; from = to) {
      to = starts.indexOf(1, from + 1);
      if (to < 0) to = count;
      if (starts[from] === 1) {
        await this.files.close();
        this.key.clear().appendRange(keys, from, from + 1);
        await this.files.open(await this.nextPath());
      }
      await this.files.write(values, from, to);
    }
  }

  endTask(): Promise<void> {
    this.starts.restart();
    return this.files.close();
  }

  endRun(): Promise<void> {
    return rm(this.workspace.pathFor('written'), { force: true });
  }

  private async nextPath(): Promise<string> {
    if (this.folder === null) return this.workspace.pathFor('written');
    const folder = join(this.folder, ...keyFolders(this.keyFields, this.key.vectors));
    await mkdir(folder, { recursive: true });
    return join(folder, partName(this.workspace.thread, this.opened++));
  }
}

function oneFile(path: string, fields: readonly Field[]): ResultStore {
  const files = new ParquetFiles(fields);
  return {
    async write({ count, vectors }) {
      if (!files.isOpen) await files.open(path);
      await files.write(vectors, 0, count);
    },
    endTask: async () => {},
    endRun: () => files.close(),
  };
}

/** Takes one thread's share of one run's result. */
export class Sink {
  rows = 0;
  private readonly prover: Prover | null;
  private readonly store: ResultStore | null = null;

  constructor(workspace: Workspace, shuffle: Shuffle, shape: ResultShape, goal: Goal) {
    const folder = goal.kind === 'save' ? goal.folder : null;
    this.prover = goal.kind === 'time' ? null : new Prover(shape);
    if (makesFolders(shuffle))
      this.store = new FilePerKey(workspace, shuffle.left.key, shape.fields, folder);
    else if (folder !== null)
      this.store = oneFile(join(folder, partName(workspace.thread)), shape.fields);
  }

  async write(batches: Iterable<Rows>): Promise<void> {
    for (const rows of batches) {
      this.rows += rows.count;
      this.prover?.add(rows);
      if (this.store) await this.store.write(rows);
    }
    await this.store?.endTask();
  }

  async finish(): Promise<Proof | null> {
    await this.store?.endRun();
    return this.prover?.proof ?? null;
  }
}
