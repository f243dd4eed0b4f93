import { HASH_ENTRY_BYTES, maxBroadcastRows, plannedBytes } from '../spark/broadcast.js';
import { isAtLeast } from '../spark/cluster.js';
import { keepsUnmatched, mayCopy, opposite } from '../spark/join-rules.js';
import {
  expectOperation,
  getSide,
  isKeyless,
  joinContext,
  type SideName,
} from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import { bytesText, countText } from '../words.js';
import type { ScaledProfile, ScaledSide } from './scaled-profile.js';

/** A broadcast shares the executor's heap with everything else that runs there. */
const SAFE_HEAP_SHARE = 0.25;

const CHOICES = ['planned', 'late', 'declined', 'none'] as const;

export interface BroadcastOption {
  readonly side: SideName;
  /** The built hash table. */
  readonly bytes: number;
  /**
   * What Spark does unasked: it broadcasts a side whose `planned` size is small. AQE does so `late`,
   * after the shuffle is written, by the size that it finds then, unless it has `declined`.
   */
  readonly choice: (typeof CHOICES)[number];
  /** Spark broadcasts it unasked, in a way that leaves no hot partition. */
  readonly isAutomatic: boolean;
  /** The hard limit of Spark's that it breaks. */
  readonly overLimit: string | null;
  /** The memory it endangers. */
  readonly risk: string | null;
}

/**
 * Tasks whose one side is empty end at once, so AQE keeps the shuffle when most would. From 3.3 it
 * looks at the side that an outer or anti join keeps instead (DynamicJoinSelection.scala), if
 * that side's shuffle has ended by then. That is a race, so the broadcast is not counted on.
 */
function isDeclined(side: ScaledSide, scaled: ScaledProfile): boolean {
  const isSparse = ({ partitionRows }: ScaledSide): boolean => {
    // At scale, a partition may be expected to have only part of a row.
    const busy = sum(partitionRows.map((rows) => Math.min(1, rows)));
    return busy > 0 && busy / partitionRows.length < scaled.settings.minBusyShareToBroadcast;
  };
  const { how } = expectOperation(scaled.shuffle, 'join');
  const streamed = opposite(side.name);
  if (!keepsUnmatched(how, streamed) || !isAtLeast(scaled.cluster, 3, 3)) return isSparse(side);
  return !isSparse(side) && isSparse(scaled[streamed]!);
}

function sparkChoice(side: ScaledSide, scaled: ScaledProfile): BroadcastOption['choice'] {
  const { settings } = scaled;
  const { table, selected, isInPlace } = getSide(scaled.shuffle, side.name);
  const { input, width } = side.profile;
  const inQuery = joinContext(scaled.shuffle);
  const isPlanned = inQuery
    ? inQuery.broadcast === side.name
    : plannedBytes(input.plannerBytes * side.scale, table.fields, selected) <=
      settings.broadcastBytes;
  if (isPlanned) return 'planned';
  // AQE learns a side's size from its shuffle files.
  if (inQuery?.isShuffleHinted || isInPlace || isKeyless(scaled.shuffle)) return 'none';
  if (!settings.adaptive.enabled || side.rows * width.rowBytes > settings.adaptiveBroadcastBytes)
    return 'none';
  return isDeclined(side, scaled) ? 'declined' : 'late';
}

/** After a late broadcast. It would undo a partitioning, so Spark forgoes it where one is needed. */
function readsByMapTask({ name }: ScaledSide, { shuffle, settings }: ScaledProfile): boolean {
  const isTied =
    joinContext(shuffle)?.isPartitioningReused || getSide(shuffle, opposite(name)).isInPlace;
  return settings.readsLocally && !isTied;
}

function optionFor(side: ScaledSide, scaled: ScaledProfile): BroadcastOption {
  const { shuffle, settings } = scaled;
  const { width } = side.profile;
  const choice = sparkChoice(side, scaled);
  const rowBytes = side.rows * width.rowBytes;
  const bytes = rowBytes + side.rows * HASH_ENTRY_BYTES;

  const maxRows = maxBroadcastRows(shuffle.keyTypes);
  const limits: [boolean, string][] = [
    [
      bytes >= settings.maxBroadcastBytes,
      `Spark's limit of ${bytesText(settings.maxBroadcastBytes)}`,
    ],
    [side.rows >= maxRows, `Spark's limit of ${countText(maxRows)} rows`],
  ];
  const risks: [boolean, string][] = [
    [
      side.rows * width.shuffleBytes > settings.maxResultBytes,
      `spark.driver.maxResultSize (${bytesText(settings.maxResultBytes)})`,
    ],
    [
      bytes > SAFE_HEAP_SHARE * settings.executorMemoryBytes,
      `a quarter of an executor's ${bytesText(settings.executorMemoryBytes)}`,
    ],
  ];
  return {
    side: side.name,
    bytes,
    choice,
    isAutomatic: choice === 'planned' || (choice === 'late' && readsByMapTask(side, scaled)),
    overLimit: limits.find(([isBroken]) => isBroken)?.[1] ?? null,
    risk: risks.find(([isBroken]) => isBroken)?.[1] ?? null,
  };
}

/** The side that is best to broadcast; null when the job is no join, or a full one. */
export function broadcastOption(scaled: ScaledProfile): BroadcastOption | null {
  const { shuffle } = scaled;
  if (shuffle.operation !== 'join') return null;
  const options = scaled.sides
    .filter(({ name }) => mayCopy(shuffle.how, name) || shuffle.inQuery?.broadcast === name)
    .map((side) => optionFor(side, scaled))
    .reverse(); // Spark takes the right side on a tie.
  const order = ({ choice }: BroadcastOption): number => CHOICES.indexOf(choice);
  return options.sort((a, b) => order(a) - order(b) || a.bytes - b.bytes)[0] ?? null;
}
