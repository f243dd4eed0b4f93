// The sampled rows of a few partitions, in file order: those of the hot keys' partitions, and the
// ordinary rows of some others. Only these are laid out, however many are read.
import { hashPartition } from '../../spark/hash.js';
import { CHUNK_BYTES } from '../../spark/shuffle-blocks.js';
import { sum, toSpread } from '../../spark/statistics.js';
import type { KeyCount, SideProfile } from '../profile.js';
import type { Run } from './compression.js';
import type { ShuffledBatch } from './place-reader.js';
import { PLACES } from './places.js';
import { UnsafeRows } from './unsafe-rows.js';

/** What one place may give to a hot partition, and to all ordinary partitions together. */
const HOT_BYTES = 4 * CHUNK_BYTES;
const ORDINARY_BYTES = 4 * CHUNK_BYTES;
/** What a place may give that was sought out for one partition. */
const SOUGHT_BYTES = 24 * CHUNK_BYTES;
/** Hot partitions after the first few get an eighth as much. */
const HOTTEST = 3;
const SEARCHED_KEYS = 4;
const HOTTEST_BYTES = 12 * CHUNK_BYTES;

/** Rows by their number in the sample. */
type RowList = readonly number[];

export class RowSample {
  /** For each hot partition, all of its rows, a list for each place. */
  readonly hot = new Map<number, number[][]>();
  /** For some partitions, the rows whose key is not hot. */
  readonly ordinary = new Map<number, number[]>();
  readonly hashes: number[] = [];
  private readonly rows = new UnsafeRows();
  private readonly starts = [0];
  /** What each hot partition may still take from this place. */
  private readonly hotRoom: Float64Array;
  private ordinaryRoom = 0;
  private isNewPlace = false;

  /** `hotHashes` has the hottest first; `followed` is how many ordinary partitions to follow. */
  constructor(
    private readonly hotHashes: ReadonlySet<number>,
    private readonly partitionRows: readonly number[],
    private readonly followed: number,
  ) {
    const partitions = partitionRows.length;
    for (const hash of hotHashes) this.hot.set(hashPartition(hash, partitions), []);
    this.hotRoom = new Float64Array(partitions);
  }

  /** With `only`, the place serves that hot partition and no other. */
  beginPlace(only?: number): void {
    [...this.hot].forEach(([partition, lists], rank) => {
      const room = rank < HOTTEST ? HOT_BYTES : HOT_BYTES / 8;
      this.hotRoom[partition] = only === undefined ? room : partition === only ? SOUGHT_BYTES : 0;
      lists.push([]);
    });
    this.ordinaryRoom = only === undefined ? ORDINARY_BYTES : 0;
    this.isNewPlace = only === undefined;
  }

  get isPlaceFull(): boolean {
    return this.ordinaryRoom <= 0 && this.hotRoom.every((room) => room <= 0);
  }

  add(batch: ShuffledBatch): void {
    if (this.isNewPlace) this.follow(batch);
    const { columns, kept, hashes } = batch;
    for (const row of kept) {
      const hash = hashes[row]!;
      const partition = hashPartition(hash, this.partitionRows.length);
      const hot = this.hotRoom[partition]! > 0 ? this.hot.get(partition)!.at(-1) : undefined;
      const isOrdinary = this.ordinaryRoom > 0 && !this.hotHashes.has(hash);
      const ordinary = isOrdinary ? this.ordinary.get(partition) : undefined;
      if (!hot && !ordinary) continue;
      this.rows.add(columns, row);
      const id = this.hashes.push(hash) - 1;
      this.starts.push(this.rows.length);
      hot?.push(id);
      ordinary?.push(id);
      if (hot) this.hotRoom[partition]! -= this.rowBytes(id);
      if (ordinary) this.ordinaryRoom -= this.rowBytes(id);
    }
  }

  /** The sampled rows of a hot key. */
  rowsOf(hash: number): number[] {
    const lists = this.hot.get(hashPartition(hash, this.partitionRows.length))!;
    return lists.flat().filter((id) => this.hashes[id] === hash);
  }

  /** Whether it has half of the key's rows, or `bytes` of them. */
  holds({ hash, rows }: KeyCount, bytes: number): boolean {
    const own = this.rowsOf(hash);
    return own.length >= rows.value / 2 || this.rawBytes(own) >= bytes;
  }

  /** With their length prefixes. */
  rawBytes(list: RowList): number {
    return list.reduce((all, id) => all + this.rowBytes(id), 0);
  }

  toRun(list: RowList): Run {
    const bytes = new Uint8Array(this.rawBytes(list));
    const starts = new Int32Array(list.length + 1);
    list.forEach((id, at) => {
      bytes.set(this.rows.bytes.subarray(this.starts[id], this.starts[id + 1]), starts[at]);
      starts[at + 1] = starts[at]! + this.rowBytes(id);
    });
    return { bytes, starts };
  }

  private rowBytes(id: number): number {
    return this.starts[id + 1]! - this.starts[id]!;
  }

  /**
   * Keeps to the partitions of earlier places that have rows here, so that their runs grow long.
   * New ones are those nearest the median, which is what AQE compares with.
   */
  private follow({ kept, hashes }: ShuffledBatch): void {
    const met = new Set<number>();
    for (const row of kept)
      if (!this.hotHashes.has(hashes[row]!))
        met.add(hashPartition(hashes[row]!, this.partitionRows.length));
    const fresh = [...met].filter((partition) => !this.ordinary.has(partition));
    const lacking = Math.max(0, this.followed - (met.size - fresh.length));
    const { median } = toSpread(this.partitionRows);
    const distance = (partition: number): number =>
      Math.abs(this.partitionRows[partition]! - median);
    fresh.sort((a, b) => distance(a) - distance(b));
    for (const partition of fresh.slice(0, lacking)) this.ordinary.set(partition, []);
    this.isNewPlace = met.size === 0;
  }
}

/** An empty sample for places of `placeRows` out of `readRows`, of which the shuffle may take fewer. */
export function sampleFor(
  { width, partitionRows }: SideProfile,
  hotKeys: readonly KeyCount[],
  placeRows: number,
  readRows: number,
): RowSample {
  const shuffledShare = sum(partitionRows) / Math.max(1, readRows);
  const hotShare = sum(hotKeys.map(({ rows }) => rows.value)) / sum(partitionRows);
  const placeBytes = Math.min(placeRows, readRows / PLACES.least) * width.rowBytes * shuffledShare;
  // As many partitions are followed as half fill their room in one place.
  const ordinaryBytes = Math.max(1, placeBytes * (1 - hotShare));
  const followed = Math.ceil((ORDINARY_BYTES * partitionRows.length) / ordinaryBytes / 2);
  return new RowSample(new Set(hotKeys.map(({ hash }) => hash)), partitionRows, followed);
}

/** The keys that are searched for, unless the sample holds so many `bytes` of them. */
export function wantedKeys(hotKeys: readonly KeyCount[]): { key: KeyCount; bytes: number }[] {
  return hotKeys
    .slice(0, SEARCHED_KEYS)
    .map((key, rank) => ({ key, bytes: rank === 0 ? HOTTEST_BYTES : CHUNK_BYTES }));
}
