import type { Plan, Routing } from '../../remedies/plan.js';
import { HASH_SEED, hashInt, hashPartition } from '../../spark/hash.js';
import { getSide, type SideName } from '../../spark/shuffle.js';
import { copyWords } from '../rows/copy.js';
import { ListedKeys } from '../rows/key-index.js';
import { hasNull } from '../rows/order.js';
import { pick, IntBuffer, type Rows } from '../rows/rows.js';
import { RangeFinder, type RangeBounds } from './ranges.js';
import type { TaskContext } from './stage.js';

/** Each row's partition, for a batch of the given task. */
type Partitioner = (rows: Rows, task: number) => Int32Array;

/** `hashPartition` without its division, which branches on the sign. The half guards the rounding. */
function toPartitions(hashes: Int32Array, count: number, partitions: number): Int32Array {
  const inverse = 1 / partitions;
  for (let row = 0; row < count; row++) {
    const hash = hashes[row]!;
    hashes[row] = hash - Math.floor((hash + 0.5) * inverse) * partitions;
  }
  return hashes;
}

export function hashPartitioner(columns: readonly number[], partitions: number): Partitioner {
  const scratch = new IntBuffer();
  return ({ count, vectors }) =>
    toPartitions(scratch.hash(pick(vectors, columns), count), count, partitions);
}

/** As in Spark, each task starts dealing at a partition of its own. */
export function roundRobin(partitions: number): Partitioner {
  const scratch = new IntBuffer();
  let dealing = -1;
  let next = 0;
  return ({ count }, task) => {
    if (task !== dealing) next = hashPartition(hashInt((dealing = task), HASH_SEED), partitions);
    const dealt = scratch.take(count);
    for (let row = 0; row < count; row++)
      dealt[row] = next = next + 1 === partitions ? 0 : next + 1;
    return dealt;
  };
}

function byOwnHash(column: number, partitions: number): Partitioner {
  const scratch = new IntBuffer();
  return ({ count, vectors }) => {
    const hashes = scratch.take(count);
    copyWords(vectors[column]!.words, 0, hashes, 0, count);
    return toPartitions(hashes, count, partitions);
  };
}

/** Rows with a null in their key match nothing, so Spark may deal them out. */
function spreadingNulls(
  hashed: Partitioner,
  columns: readonly number[],
  partitions: number,
): Partitioner {
  const [deal, scratch] = [roundRobin(partitions), new IntBuffer()];
  return (rows, task) => {
    const [places, keys] = [hashed(rows, task), pick(rows.vectors, columns)];
    const nullRows = scratch.take(rows.count);
    let count = 0;
    for (let row = 0; row < rows.count; row++) if (hasNull(keys, row)) nullRows[count++] = row;
    const dealt = deal({ count, vectors: [] }, task);
    for (let at = 0; at < count; at++) places[nullRows[at]!] = dealt[at]!;
    return places;
  };
}

function byTable(
  plan: Plan,
  { keys, hashed }: Extract<Routing, { step: 'table' }>,
  columns: readonly number[],
): Partitioner {
  const listed = new ListedKeys(plan.shuffle.keyTypes, keys);
  const table = Int32Array.from(keys, ({ partition }) => partition);
  const scratch = new IntBuffer();
  return ({ count, vectors }) => {
    const key = pick(vectors, columns);
    const hashes = scratch.hash(key, count);
    const places = listed.find(key, count, hashes);
    const partitions = toPartitions(hashes, count, Math.max(1, hashed));
    for (let row = 0; row < count; row++)
      if (places[row]! >= 0) partitions[row] = table[places[row]!]!;
    return partitions;
  };
}

export function partitionCount(plan: Plan, routing: Routing): number {
  return routing.step === 'broadcast' ? 1 : plan.partitions;
}

/** `columns` are those the rows are shuffled on. */
export function partitionerFor(
  { plan, branch: { routing }, query }: TaskContext,
  side: SideName,
  columns: readonly number[],
  bounds: RangeBounds | null,
): Partitioner {
  switch (routing.step) {
    case 'broadcast': {
      const zeros = new IntBuffer();
      return ({ count }) => zeros.take(count);
    }
    case 'range': {
      const finder = new RangeFinder(bounds!);
      return ({ count, vectors }) => finder.find(pick(vectors, columns), null, count);
    }
    case 'table':
      return byTable(plan, routing, columns);
    case 'round-robin':
      return roundRobin(plan.partitions);
    default: {
      const hashed = query?.hasOwnHash
        ? byOwnHash(columns.at(-1)!, plan.partitions)
        : hashPartitioner(columns, plan.partitions);
      const { spreadsNullKeys } = getSide(plan.shuffle, side);
      return spreadsNullKeys ? spreadingNulls(hashed, columns, plan.partitions) : hashed;
    }
  }
}
