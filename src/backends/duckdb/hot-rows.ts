// What AQE's answer needs to know of a skewed side: which map tasks send the full partitions' rows,
// and how well those rows compress. Each takes a pass of its own, which an even shuffle is spared.
import { SLOT } from '../../codegen/duckdb/needs.js';
import { keyItems, printSlotCounts } from '../../codegen/duckdb/print-key-counts.js';
import { columnName, repeated } from '../../codegen/duckdb/rows-sql.js';
import type { KeyCount, SideProfile } from '../../profile/profile.js';
import type { ShuffledBatch } from '../../profile/shuffle-sample/place-reader.js';
import { PLACES, rowsPerPlace } from '../../profile/shuffle-sample/places.js';
import { sampleFor, wantedKeys } from '../../profile/shuffle-sample/row-sample.js';
import { withSampledSizes } from '../../profile/shuffle-sample/sampled-sizes.js';
import { HEAVY_PARTITIONS } from '../../profile/statistics/side-profile.js';
import type { Attribute, Relation } from '../../query/relation.js';
import { storedType } from '../../query/sql-type.js';
import { hashPartition } from '../../spark/hash.js';
import { chunkColumn, chunkNumbers } from './chunk-columns.js';
import { chunkKeys } from './chunk-keys.js';
import type { Database } from './database.js';
import type { Evaluator } from './evaluator.js';
import { sharedOut, type TaskLayout } from './task-layout.js';

/** A side's rows, with a column for each key. */
export interface KeyedRows {
  readonly rows: Relation;
  readonly keys: readonly Attribute[];
  /** The columns that Spark shuffles. */
  readonly selected: readonly Attribute[];
}

type Look = (batch: () => ShuffledBatch, hashes: () => Int32Array, rows: number) => 'enough' | void;

/** A chunk with fewer rows of a key holds strays, and not a run of it. */
const RUN_ROWS = 16;

export class HotRows {
  constructor(
    private readonly database: Database,
    private readonly evaluator: Evaluator,
  ) {}

  async withHeavyPartitions(
    side: SideProfile,
    { rows, keys }: KeyedRows,
    { tasks, pieces }: TaskLayout,
  ): Promise<SideProfile> {
    const { partitionRows } = side;
    const fullest = [...partitionRows.keys()].sort((a, b) => partitionRows[b]! - partitionRows[a]!);
    const heavy = new Map(
      fullest.slice(0, HEAVY_PARTITIONS).map((at) => [at, pieces.map(() => 0)]),
    );
    if (pieces.length === 1) for (const [at, own] of heavy) own[0] = partitionRows[at]!;
    else {
      const source = await this.evaluator.rows(rows, new Set([...keys.map(({ id }) => id), SLOT]));
      await this.database.stream(
        printSlotCounts(source, keys, this.evaluator.printing),
        (chunk) => {
          const { hashes, next } = chunkKeys(chunk, keys);
          const [slots, counts] = [chunkNumbers(chunk, next), chunkNumbers(chunk, next + 1)];
          for (let row = 0; row < hashes.length; row++) {
            const byTask = heavy.get(hashPartition(hashes[row]!, partitionRows.length));
            if (byTask) byTask[tasks[slots[row]!]!]! += counts[row]!;
          }
        },
      );
    }
    const heavyPartitions = [...heavy].map(([partition, byTask]) => ({
      partition,
      rowsByTask: byTask.flatMap((own, task) => sharedOut(own, pieces[task]!)),
    }));
    return { ...side, heavyPartitions };
  }

  async withSampledSizes(
    side: SideProfile,
    keyed: KeyedRows,
    hotKeys: readonly KeyCount[],
  ): Promise<SideProfile> {
    const total = side.rows.value;
    const fields = keyed.selected.map(({ name, type }) => ({ name, type: storedType(type) }));
    const placeRows = rowsPerPlace(fields, side.width.rowBytes);
    const sample = sampleFor(side, hotKeys, placeRows, total);
    let [passed, place] = [0, -1];
    await this.read(keyed, (batch, _, rows) => {
      const due = Math.floor((passed * PLACES.least) / total);
      if (due > place) sample.beginPlace();
      place = due;
      const isInPlace = passed - (place * total) / PLACES.least < placeRows && !sample.isPlaceFull;
      passed += rows;
      if (isInPlace) sample.add(batch());
      else if (place === PLACES.least - 1) return 'enough';
    });
    for (const { key, bytes } of wantedKeys(hotKeys)) {
      if (sample.holds(key, bytes)) continue;
      sample.beginPlace(hashPartition(key.hash, side.partitionRows.length));
      const usual = (rows: number): number =>
        Math.min(RUN_ROWS, (rows * key.rows.value) / total / 2);
      await this.read(keyed, (batch, hashes, rows) => {
        if (hashes().filter((hash) => hash === key.hash).length > usual(rows)) sample.add(batch());
        if (sample.isPlaceFull) return 'enough';
      });
    }
    return withSampledSizes(side, hotKeys, sample);
  }

  /** A chunk is converted only if `look` asks for it. */
  private async read({ rows, keys, selected }: KeyedRows, look: Look): Promise<void> {
    const needs = new Set([...keys, ...selected].map(({ id }) => id));
    const source = await this.evaluator.rows(rows, needs);
    const { sql } = source.isWeighted ? repeated(source, needs) : source;
    const items = [
      ...keyItems(keys, this.evaluator.printing),
      ...selected.map(({ id }) => columnName(id)),
    ];
    let firstRow = 0;
    await this.database.stream(`SELECT ${items.join(', ')} FROM (${sql})`, (chunk) => {
      const batch = (): ShuffledBatch => {
        const { hashes, next } = chunkKeys(chunk, keys);
        const columns = selected.map(({ type }, at) =>
          chunkColumn(chunk, next + at, storedType(type)),
        );
        return { firstRow, columns, kept: hashes.map((_, row) => row), hashes };
      };
      const answer = look(batch, () => chunkKeys(chunk, keys).hashes, chunk.rowCount);
      firstRow += chunk.rowCount;
      return answer;
    });
  }
}
