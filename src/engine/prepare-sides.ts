// What a plan does to a whole side, once for all its branches.
import type { StageTimes } from '../contract/fix-report.js';
import { SIDE_LABELS } from '../contract/terms.js';
import type { Plan } from '../remedies/plan.js';
import { sideNames, type SideName } from '../spark/shuffle.js';
import { readEachPartition } from './reads.js';
import type { StageRunner } from './stage-runner.js';
import { indexMapOutputs } from './storage/map-outputs.js';
import type { ShuffleChunk } from './storage/shuffle-writer.js';
import type { ShuffleRead, SpreadInputs } from './tasks/stage.js';

export interface PreparedSides {
  readonly spread: SpreadInputs;
  readonly stages: readonly StageTimes[];
  readonly shuffleBytes: number;
}

/** Deals out the sides that the plan spreads, and then dedupes those that it dedupes. */
export async function prepareSides(
  plan: Plan,
  runnerOver: (spread: SpreadInputs) => StageRunner,
): Promise<PreparedSides> {
  const spread: Partial<Record<SideName, ShuffleRead>> = {};
  const runner = runnerOver(spread);
  let shuffleBytes = 0;
  const read = (outputs: readonly ShuffleChunk[][]): ShuffleRead =>
    readEachPartition(indexMapOutputs(outputs, plan.partitions));
  for (const side of sideNames(plan.shuffle)) {
    const label = SIDE_LABELS[side];
    let wave = 0;
    if (plan.spreadScans.includes(side)) {
      const dealt = read(
        await runner.run('spread', `scan and deal ${label}`, { side }, side, wave++),
      );
      shuffleBytes += dealt.mapOutputs.bytes;
      spread[side] = dealt;
    }
    if (!plan.dedupes.includes(side)) continue;
    const input = read(await runner.run('combine', `combine ${label}`, { side }, side, wave++));
    shuffleBytes += input.mapOutputs.bytes;
    spread[side] = read(
      await runner.run('distinct', `distinct ${label}`, { side, input }, [input], wave),
    );
  }
  return { spread, stages: runner.stages, shuffleBytes };
}

/** How many waves that takes. */
export function preparingWaves({ spreadScans, dedupes }: Plan): number {
  const waves = (side: SideName): number =>
    Number(spreadScans.includes(side)) + 2 * Number(dedupes.includes(side));
  return Math.max(waves('left'), waves('right'));
}
