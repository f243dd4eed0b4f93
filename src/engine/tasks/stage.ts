// What the driver and the workers say to each other about a stage.
import type { KeyValue } from '../../contract/terms.js';
import type { Batch } from '../../data/columns/column.js';
import type { Slice } from '../../data/dataset.js';
import type { Branch, Plan } from '../../remedies/plan.js';
import type { Range } from '../../spark/aqe.js';
import type { SideName } from '../../spark/shuffle.js';
import type { HashTable } from '../operators/hash-join.js';
import type { QueryWork } from '../query-work.js';
import type { Sink } from '../results/sink.js';
import type { MapOutputs } from '../storage/map-outputs.js';
import type { ShuffleChunk } from '../storage/shuffle-writer.js';
import type { Workspace } from '../storage/workspace.js';
import type { RangeBounds } from './ranges.js';

export interface ScanTask {
  readonly slices: readonly Slice[];
  /** The Spark map task that would read them. */
  readonly split: number;
}

export type MapInputs = Readonly<Record<SideName, readonly ScanTask[]>>;

export interface ShuffleRead {
  readonly mapOutputs: MapOutputs;
  /** The rows that each task reads. */
  readonly reads: readonly Range[];
  /** For stored rows: the Spark map task that each read is a part of. */
  readonly splits?: readonly number[];
}

/** The sides that were stored, dealt out or deduped. Scans take these rows in place of the files. */
export type SpreadInputs = Readonly<Partial<Record<SideName, ShuffleRead>>>;

export interface Stages {
  spread: { input: { side: SideName }; output: ShuffleChunk[] };
  /** The two halves of a DISTINCT on one side. */
  combine: { input: { side: SideName }; output: ShuffleChunk[] };
  distinct: { input: { side: SideName; input: ShuffleRead }; output: ShuffleChunk[] };
  sample: { input: object; output: Batch };
  /** Counts the rows in each slice of the sliced keys. */
  count: { input: { bounds: RangeBounds }; output: Float64Array };
  map: {
    input: { side: SideName; bounds: RangeBounds | null; rowsBefore: Float64Array | null };
    output: ShuffleChunk[];
  };
  build: { input: { side: SideName; input: ShuffleRead }; output: HashTable };
  probe: { input: { side: SideName; table: HashTable }; output: void };
  /** The broadcast rows that a nested loop keeps by themselves, once all have been tested. */
  leftOver: { input: { side: SideName; table: HashTable }; output: void };
  bypass: { input: { side: SideName }; output: void };
  /** Its output is the partial results, when a merge follows. */
  reduce: { input: { inputs: readonly ShuffleRead[] }; output: ShuffleChunk[] };
  merge: { input: { input: ShuffleRead }; output: ShuffleChunk[] };
}

/** How one salted key's rows drew their salts: from one hash, `first`, unless they `differ`. */
export interface SaltDraw {
  readonly key: KeyValue;
  readonly side: SideName;
  rows: number;
  first: number;
  differ: boolean;
}

/** A worker's view of one branch in one run. */
export interface TaskContext {
  readonly workspace: Workspace;
  readonly plan: Plan;
  readonly branch: Branch;
  /** Null for flags. */
  readonly query: QueryWork | null;
  readonly ansi: boolean;
  readonly inputs: MapInputs;
  readonly spread: SpreadInputs;
  readonly sink: Sink;
  readonly notes: Set<string>;
  readonly saltDraws: SaltDraw[];
}

export type TaskRunner<Output> = (task: number) => Promise<{ rows: number; output: Output }>;

export type RunnerFactory<Type extends keyof Stages> = (
  context: TaskContext,
  input: Stages[Type]['input'],
) => TaskRunner<Stages[Type]['output']>;
