import type { Gain, Measurement } from '../../contract/fix-report.js';

/** A smaller difference is not called one, however steady the runs. */
const NOISE = 1.05;

type Times = Omit<Measurement, 'checksum' | 'sameResult'>;

const ratio = (before: number, after: number): number =>
  before > 0 && after > 0 ? before / after : 1;

/** Each one's projected time lies beyond every run of the other. */
function isClearlyBelow(a: Times, b: Times): boolean {
  return (
    a.projectedMs < Math.min(...b.projectedMsByRun) &&
    b.projectedMs > Math.max(...a.projectedMsByRun)
  );
}

export function compareTimes(before: Times, after: Times): Gain {
  const projected = ratio(before.projectedMs, after.projectedMs);
  const isFaster = projected >= NOISE && isClearlyBelow(after, before);
  const isSlower = projected <= 1 / NOISE && isClearlyBelow(before, after);
  return {
    projected,
    slowestTask: ratio(before.taskMs.max, after.taskMs.max),
    wall: ratio(before.wallMs, after.wallMs),
    outcome: isFaster ? 'faster' : isSlower ? 'slower' : 'same',
  };
}
