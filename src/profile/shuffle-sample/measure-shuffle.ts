// Measures what a side's rows weigh in Spark's shuffle files, from a bounded sample. A hot key's
// rows are often alike, such as defaults or empty events, so the table's mean says little of them.
import { isColumnar, type Slice } from '../../data/dataset.js';
import { InputError } from '../../errors.js';
import { hashPartition } from '../../spark/hash.js';
import { MIB } from '../../spark/settings.js';
import { CHUNK_BYTES } from '../../spark/shuffle-blocks.js';
import type { Side } from '../../spark/shuffle.js';
import { maximum } from '../../spark/statistics.js';
import type { KeyCount, SideProfile } from '../profile.js';
import { PlaceReader, type Hashing } from './place-reader.js';
import { planPlaces, rowsPerPlace, spreadPlaces, storedBytes, type Place } from './places.js';
import { sampleFor, wantedKeys, type RowSample } from './row-sample.js';
import { withSampledSizes } from './sampled-sizes.js';

/** Of a side's files: for the places spread over it, and for finding the keys that those missed. */
const SPREAD_BYTES = 48 * MIB;
const SEARCH_BYTES = 16 * MIB;
const SEARCHED = { places: 8, rows: 131_072 };

export interface SampledTable {
  /** In the order of the files and of their rows. */
  readonly slices: readonly Slice[];
  readonly slicesByTask: readonly (readonly Slice[])[];
}

/** A place, and how many of its rows have the key that was looked for. */
type Found = Place & { readonly hits: number };

class Sampler {
  readonly sample: RowSample;
  private readonly placeRows: number;
  private searchBytes = SEARCH_BYTES;

  constructor(
    private readonly profile: SideProfile,
    private readonly side: Side,
    private readonly table: SampledTable,
    private readonly reader: PlaceReader,
    hotKeys: readonly KeyCount[],
  ) {
    this.placeRows = rowsPerPlace(side.selected, profile.width.rowBytes);
    this.sample = sampleFor(profile, hotKeys, this.placeRows, profile.inputRows.value);
  }

  /** False if even one place would cost too much. */
  async readSpread(): Promise<boolean> {
    const fields = [...new Set([...this.side.selected, ...this.reader.fields])];
    const places = planPlaces(this.table.slices, fields, this.placeRows, SPREAD_BYTES);
    for (const place of places) await this.read(place);
    return places.length > 0;
  }

  /** Looks through the keys of the map task that sends most to this key's partition. */
  async search(key: KeyCount, wantedBytes: number): Promise<void> {
    const { heavyPartitions, partitionRows } = this.profile;
    const partition = hashPartition(key.hash, partitionRows.length);
    const byTask = heavyPartitions.find((heavy) => heavy.partition === partition)?.rowsByTask;
    if (!byTask || this.sample.holds(key, wantedBytes)) return;
    const slices = this.table.slicesByTask[byTask.indexOf(maximum(byTask))]!;
    // In text the keys cannot be read without the rest.
    const rows = slices.every(({ file }) => isColumnar(file)) ? SEARCHED.rows : this.placeRows;
    let best: Found | null = null;
    for (const place of spreadPlaces(slices, SEARCHED.places, rows)) {
      if (!this.affords(storedBytes(place, this.reader.fields))) break;
      const found = await this.densestPart(place, key.hash);
      if (found.hits > (best?.hits ?? 0)) best = found;
      if (found.hits * this.profile.width.rowBytes >= CHUNK_BYTES) break;
    }
    if (best && this.affords(storedBytes(best, this.side.selected)))
      await this.read(best, partition);
  }

  private affords(bytes: number): boolean {
    if (bytes > this.searchBytes) return false;
    this.searchBytes -= bytes;
    return true;
  }

  /** A stray row of the key may come long before a run of it. */
  private async densestPart(place: Place, hash: number): Promise<Found> {
    const hits: number[] = [];
    for await (const { firstRow, kept, hashes } of this.reader.read(place, []))
      for (const row of kept) if (hashes[row] === hash) hits.push(firstRow + row);
    let [from, most] = [0, 0];
    for (let first = 0, last = 0; last < hits.length; last++) {
      while (hits[last]! - hits[first]! >= this.placeRows) first++;
      if (last - first + 1 > most) [from, most] = [hits[first]!, last - first + 1];
    }
    return { slice: place.slice, from, rows: this.placeRows, hits: most };
  }

  private async read(place: Place, only?: number): Promise<void> {
    this.sample.beginPlace(only);
    for await (const batch of this.reader.read(place, this.side.selected)) {
      this.sample.add(batch);
      if (this.sample.isPlaceFull) return;
    }
  }
}

/** The profile with the sizes measured or, where they cannot be, as it was. */
export async function measureShuffle(
  profile: SideProfile,
  hotKeys: readonly KeyCount[],
  side: Side,
  table: SampledTable,
  hashing: Hashing,
  signal: AbortSignal | undefined,
): Promise<SideProfile> {
  const reader = new PlaceReader(side, hashing, signal);
  const sampler = new Sampler(profile, side, table, reader, hotKeys);
  try {
    if (!(await sampler.readSpread())) return profile;
    for (const { key, bytes } of wantedKeys(hotKeys)) await sampler.search(key, bytes);
  } catch (error) {
    // The keys were counted without these columns, and one that cannot be read must not undo that.
    if (error instanceof InputError) return profile;
    throw error;
  }
  return withSampledSizes(profile, hotKeys, sampler.sample);
}
