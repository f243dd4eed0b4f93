import { HASH_ENTRY_BYTES, maxBroadcastRows, plannedBytes } from '../spark/broadcast.js';
import { mayCopy } from '../spark/join-rules.js';
import { getSide, type SideName } from '../spark/shuffle.js';
import { bytesText, countText } from '../words.js';
import type { ScaledProfile, ScaledSide } from './scaled-profile.js';

/** A broadcast shares the executor's heap with everything else that runs there. */
const SAFE_HEAP_SHARE = 0.25;

export interface BroadcastOption {
  readonly side: SideName;
  /** The built hash table. */
  readonly bytes: number;
  /** Spark broadcasts it unasked: by its planned size, or by the size AQE finds at run time. */
  readonly isAutomatic: boolean;
  /** The hard limit of Spark's that it breaks. */
  readonly overLimit: string | null;
  /** The memory it endangers. */
  readonly risk: string | null;
}

function optionFor(side: ScaledSide, { shuffle, settings }: ScaledProfile): BroadcastOption {
  const { table, selected } = getSide(shuffle, side.name);
  const { input, width } = side.profile;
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
    isAutomatic:
      plannedBytes(input.plannerBytes * side.scale, table.fields, selected) <=
        settings.broadcastBytes ||
      (settings.adaptive.enabled && rowBytes <= settings.adaptiveBroadcastBytes),
    overLimit: limits.find(([isBroken]) => isBroken)?.[1] ?? null,
    risk: risks.find(([isBroken]) => isBroken)?.[1] ?? null,
  };
}

/** The side that is best to broadcast; null when the job is no join, or a full one. */
export function broadcastOption(scaled: ScaledProfile): BroadcastOption | null {
  const { shuffle } = scaled;
  if (shuffle.operation !== 'join') return null;
  const options = scaled.sides
    .filter((side) => mayCopy(shuffle.how, side.name))
    .map((side) => optionFor(side, scaled))
    .reverse(); // Spark takes the right side on a tie.
  return (
    options.sort((a, b) => Number(b.isAutomatic) - Number(a.isAutomatic) || a.bytes - b.bytes)[0] ??
    null
  );
}
