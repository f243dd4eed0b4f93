// On small data every remedy loses to its own fixed costs, which says nothing about production. So
// remedies are ranked at the scale from which the slowest task holds the stage up.
import { scaleProfile, type ScaledProfile } from '../diagnose/scaled-profile.js';
import type { Evidence } from '../diagnose/rule.js';
import { maximum, sum } from '../spark/statistics.js';
import { plainPlan } from './compose.js';
import { predict } from './predict.js';

/** A task hurts when it is predicted to outlast a balanced stage by this long. */
const HURTS_NS = 30e9;
const STEPS = [1, 2, 5, 10];

export interface RankingScale {
  readonly scaled: ScaledProfile;
  /** The `--scale` of that production; null when it is the user's own. */
  readonly hurtsFromScale: number | null;
  /** One task of the plain shuffle outlasts all the others run side by side. */
  readonly isBoundByOneTask: boolean;
}

function roundedUp(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(value));
  return STEPS.find((step) => step * unit >= value)! * unit;
}

export function rankingScale({ scaled, verdict }: Evidence): RankingScale {
  const { cluster, profile } = scaled;
  const durations = predict(plainPlan(scaled), scaled).tasks.map((task) => task.ns);
  const slowest = maximum(durations);
  const excess = slowest - sum(durations) / cluster.cores;
  const isBoundByOneTask = excess > slowest / 2;
  if (excess >= HURTS_NS || excess <= slowest / 10)
    return { scaled, hurtsFromScale: null, isBoundByOneTask };
  const scale = roundedUp((cluster.scale * HURTS_NS) / excess);
  const growsOther = verdict.decidedBy.load.startsWith('other');
  const joinScale = growsOther ? (cluster.joinScale * scale) / cluster.scale : cluster.joinScale;
  return {
    scaled: scaleProfile(profile, { ...cluster, scale, joinScale }),
    hurtsFromScale: scale,
    isBoundByOneTask,
  };
}
