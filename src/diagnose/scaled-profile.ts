// The job as production will see it: a Profile at --scale. Frequent keys keep their share and rare
// keys stay rare, so at scale 100 a key with 5,000 rows has 500,000, and a key with 1 row still has
// 1, among 100 times as many others.
import type { KeyValue } from '../contract/terms.js';
import { lowerBound } from '../profile/figure.js';
import type { KeyCount, Profile, SideProfile } from '../profile/profile.js';
import type { Cluster } from '../spark/cluster.js';
import { hashPartition } from '../spark/hash.js';
import { splitBytesFor } from '../spark/input-splits.js';
import { joinedRows } from '../spark/join-rules.js';
import { resolveSettings, type Settings } from '../spark/settings.js';
import { keyId, workedAs, type Shuffle, type SideName } from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import { writerOf, writerSettings } from '../spark/table-writers.js';
import { largestMapShare } from './map-shares.js';
import { withNullKeysSpread } from './null-spreading.js';

/** Rows of each input and of a join's output. */
export interface RowCounts {
  readonly left: number;
  readonly right: number;
  readonly output: number;
}

export interface ScaledKey {
  readonly value: KeyValue;
  readonly hash: number;
  readonly hasNull: boolean;
  /** Those that cross a plain shuffle. */
  readonly rows: RowCounts;
  readonly rowBytes: Readonly<Record<SideName, number>>;
  /** Whether both sides were seen to hold it, and no further condition can leave a row unmatched. */
  readonly onBothSides: boolean;
  readonly identical: boolean;
}

export interface ScaledSide {
  readonly name: SideName;
  readonly profile: SideProfile;
  readonly scale: number;
  /** Rows that cross a plain shuffle. */
  readonly rows: number;
  readonly partitionRows: readonly number[];
  /** Map tasks that have rows, and how many of them one map task here stands for. */
  readonly mapTasks: number;
  readonly tasksPerMap: number;
  /** The share of the rows that its longest map task reads. */
  readonly largestMapShare: number;
}

export interface ScaledProfile {
  readonly profile: Profile;
  readonly shuffle: Shuffle;
  readonly cluster: Cluster;
  readonly settings: Settings;
  readonly left: ScaledSide;
  readonly right: ScaledSide | null;
  readonly sides: readonly ScaledSide[];
  readonly keys: readonly ScaledKey[];
  /** In each partition, the rows of the keys that are not listed. */
  readonly background: readonly RowCounts[];
  readonly partitionOutputRows: readonly number[];
  readonly distinct: number;
}

const FREQUENT_ROWS = 20;
const FREQUENT_SHARE = 0.1;
const NEARLY_UNIQUE = 1.5;

function scaledKeyRows(rows: number, side: SideProfile, scale: number): number {
  const isFrequent =
    rows >= FREQUENT_ROWS || (rows > 1 && rows >= FREQUENT_SHARE * side.rows.value);
  return isFrequent ? rows * scale : Math.min(rows, rows * scale);
}

export function isUnique({ rows, distinct }: SideProfile): boolean {
  return rows.value < NEARLY_UNIQUE * distinct.value;
}

/** More data then has more keys, and not more rows of each. */
export function hasRareKeys({ rows, distinct }: SideProfile): boolean {
  return rows.value / Math.max(1, distinct.value) < FREQUENT_ROWS;
}

/** The width of rows that are not a hot key's. */
export function ordinaryRowBytes({ ordinaryRows, width }: SideProfile): number {
  return ordinaryRows?.rowBytes ?? width.rowBytes;
}

function keyRowBytes(key: KeyCount | undefined, side: SideProfile): number {
  return key?.rowBytes ?? key?.sampled?.rowBytes ?? ordinaryRowBytes(side);
}

/** The listed keys, each side's rows scaled by `grow`. */
function listedKeys(profile: Profile, grow: (rows: number, side: SideName) => number): ScaledKey[] {
  const { left, join, shuffle } = profile;
  if (!join) {
    return left.top.map((key) => ({
      value: key.value,
      hash: key.hash,
      hasNull: key.value.includes(null),
      rows: { left: grow(key.rows.value, 'left'), right: 0, output: 0 },
      rowBytes: { left: keyRowBytes(key, left), right: 0 },
      onBothSides: false,
      identical: key.identical ?? false,
    }));
  }
  const how = workedAs(shuffle);
  const hasCondition = Boolean(shuffle.inQuery?.condition);
  const weighed = (side: SideProfile): Map<string | null, KeyCount> =>
    new Map(
      side.top
        .filter((key) => key.rowBytes !== null || key.sampled)
        .map((key) => [keyId(key.value), key]),
    );
  const [leftKeys, rightKeys] = [weighed(left), weighed(join.right)];
  return join.keys.map(({ value, hash, leftRows, rightRows }) => {
    const hasNull = value.includes(null);
    const shuffled = (name: SideName, side: SideProfile, rows: number): number =>
      grow(
        hasNull && shuffle[name].dropsNullKeys ? Math.min(rows, side.uncastableRows) : rows,
        name,
      );
    const rows = {
      left: shuffled('left', left, leftRows.value),
      right: shuffled('right', join.right, rightRows.value),
    };
    const id = keyId(value);
    return {
      value,
      hash,
      hasNull,
      rows: { ...rows, output: joinedRows(how, rows.left, rows.right, !hasNull) },
      rowBytes: {
        left: keyRowBytes(leftKeys.get(id), left),
        right: keyRowBytes(rightKeys.get(id), join.right),
      },
      onBothSides:
        !hasNull && !hasCondition && lowerBound(leftRows) > 0 && lowerBound(rightRows) > 0,
      identical: leftKeys.get(id)?.identical ?? false,
    };
  });
}

function rowsByPartition(
  keys: readonly ScaledKey[],
  load: keyof RowCounts,
  partitions: number,
): number[] {
  const rows = new Array<number>(partitions).fill(0);
  for (const key of keys) rows[hashPartition(key.hash, partitions)]! += key.rows[load];
  return rows;
}

function scaledMapTasks(side: SideProfile, scale: number, settings: Settings): number {
  const { bytes, mapTasks, files } = side.input;
  const busy = Math.max(1, mapTasks.filter((task) => task.rows > 0).length);
  if (scale <= 1) return busy;
  if (files?.largestBlock.wholeFile && files.largestBlock.bytes > settings.maxSplitBytes)
    return Math.ceil(busy * scale);
  return Math.max(busy, Math.ceil((bytes * scale) / splitBytesFor(bytes * scale, 1, settings)));
}

export function scaleProfile(counted: Profile, cluster: Cluster): ScaledProfile {
  const writer = writerOf(counted.shuffle);
  const settings = writer ? writerSettings(writer, cluster) : resolveSettings(cluster);
  const profile = withNullKeysSpread(counted, settings);
  const { left, join } = profile;
  const count = left.partitionRows.length;
  const profiles = { left, right: join?.right ?? left };
  const scales = { left: cluster.scale, right: cluster.joinScale };
  const seen = listedKeys(profile, (rows) => rows);
  const isScaled = cluster.scale !== 1 || cluster.joinScale !== 1;
  const keys = isScaled
    ? listedKeys(profile, (rows, side) => scaledKeyRows(rows, profiles[side], scales[side]))
    : seen;

  /** Rare keys multiply, and the new ones spread evenly. */
  const scaledLoad = (
    load: keyof RowCounts,
    here: readonly number[],
    scale: number,
  ): [number[], number[]] => {
    const [listedHere, listed] = [
      rowsByPartition(seen, load, count),
      rowsByPartition(keys, load, count),
    ];
    const unlisted = here.map(
      (rows, at) => Math.max(0, rows - listedHere[at]!) * Math.min(1, scale),
    );
    const added = Math.max(0, sum(here) * scale - sum(listed) - sum(unlisted)) / count;
    const background = unlisted.map((rows) => rows + added);
    return [background, background.map((rows, at) => rows + listed[at]!)];
  };
  const scaledSide = (name: SideName): [ScaledSide, number[]] => {
    const [side, scale] = [profiles[name], scales[name]];
    const [background, partitionRows] = scaledLoad(name, side.partitionRows, scale);
    const mapTasks = scaledMapTasks(side, scale, settings);
    const tasksPerMap = Math.max(1, Math.round(mapTasks / scaledMapTasks(side, 1, settings)));
    const rows = sum(partitionRows);
    const maps = {
      mapTasks,
      tasksPerMap,
      largestMapShare: profile.shuffle.context?.derived.includes(name)
        ? 1 / Math.max(mapTasks, cluster.cores)
        : largestMapShare(side.input, scale, mapTasks),
    };
    return [{ name, profile: side, scale, rows, partitionRows, ...maps }, background];
  };
  // A join to unique keys grows with its other input.
  const outputScale = isUnique(profiles.right)
    ? scales.left
    : isUnique(left)
      ? scales.right
      : Math.max(scales.left, scales.right);
  const [leftSide, leftBackground] = scaledSide('left');
  const [rightSide, rightBackground] = join ? scaledSide('right') : [null, []];
  const [outputBackground, partitionOutputRows] = join
    ? scaledLoad('output', join.partitionOutputRows, outputScale)
    : [[], []];
  const addedKeys = hasRareKeys(left) ? left.distinct.value * (cluster.scale - 1) : 0;
  return {
    profile,
    shuffle: profile.shuffle,
    cluster,
    settings,
    left: leftSide,
    right: rightSide,
    sides: rightSide ? [leftSide, rightSide] : [leftSide],
    keys,
    background: leftBackground.map((rows, at) => ({
      left: rows,
      right: rightBackground[at] ?? 0,
      output: outputBackground[at] ?? 0,
    })),
    partitionOutputRows,
    distinct: Math.max(1, left.distinct.value + addedKeys),
  };
}
