// What a shape does to the job. On 64 cores, a stage of 640 seconds of work gives each core an even
// share of 10. A task of 60 seconds has 6 even shares, and is a straggler; one of 40 is not.
import type { Impact } from '../contract/terms.js';
import type { Settings } from '../spark/settings.js';
import type { SideName } from '../spark/shuffle.js';
import type { AqeOutlook } from './aqe-by-size.js';
import type { ScaledProfile } from './scaled-profile.js';
import { isHarm } from './severity.js';

/** A task that takes this long, or holds its stage up for this long, is worth a person's time. */
export const STRAGGLER_NS = 30e9;
const HARMFUL_SHARES = 5;

/** The longest task of one stage. */
export interface SlowestTask {
  readonly stage: 'scan' | 'shuffle';
  /** The side that a scan reads. */
  readonly side: SideName | null;
  readonly ns: number;
  /** What it sorts or groups, uncompressed. A scan holds nothing. */
  readonly bytes: number;
  /** Its work over the stage's work for each core. */
  readonly evenShares: number;
}

/** The slowest task of each stage, by the cost model. */
export interface Forecast {
  /** With no broadcast and no split. */
  readonly plain: readonly SlowestTask[];
  /** After what Spark does by itself. */
  readonly byDefault: readonly SlowestTask[];
}

export type Forecaster = (scaled: ScaledProfile, aqe: AqeOutlook) => Forecast;

/** How long the other cores wait for it. */
export function delayNs({ ns, evenShares }: SlowestTask): number {
  return ns * Math.max(0, 1 - 1 / evenShares);
}

export function harmOf(task: SlowestTask, settings: Settings): Impact {
  if (task.evenShares < HARMFUL_SHARES) return 'none';
  if (task.bytes > settings.taskMemoryBytes) return 'memory';
  return task.ns >= STRAGGLER_NS ? 'straggler' : 'none';
}

/** The task that does most harm; with none, the one that delays its stage most. */
export function worstTask(tasks: readonly SlowestTask[], settings: Settings): SlowestTask {
  const rank = (task: SlowestTask): number =>
    ['straggler', 'memory'].indexOf(harmOf(task, settings));
  return tasks.toSorted((a, b) => rank(b) - rank(a) || delayNs(b) - delayNs(a))[0]!;
}

/** Whether a remedy has anything worth gaining: harm, or a long wait that is short of harm. */
export function hurts(tasks: readonly SlowestTask[], settings: Settings): boolean {
  return tasks.some((task) => isHarm(harmOf(task, settings)) || delayNs(task) >= STRAGGLER_NS);
}
