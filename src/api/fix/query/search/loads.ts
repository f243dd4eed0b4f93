// How much the fullest task of a shuffle gets, on the data as it is and after what Spark does.
import type { ShuffleLoad } from '../../../../contract/query-fix-report.js';
import { predict } from '../../../../remedies/cost-model/predict.js';
import { sparkDefaultPlan } from '../../../../remedies/default-plans.js';
import { collapsesKeys } from '../../../../spark/shuffle.js';
import { maximum, sum } from '../../../../spark/statistics.js';
import { failsCheck, type Judged } from './examine.js';

export function isBroadcast({ diagnosis }: Judged): boolean {
  return sparkDefaultPlan(diagnosis).strategies.includes('broadcast');
}

function fullestTask({ diagnosis }: Judged): { rows: number; pairs: number } {
  const { scaled } = diagnosis;
  const { shuffle, sides, profile } = scaled;
  const pairs = profile.join?.partitionOutputRows ?? [];
  const plan = sparkDefaultPlan(diagnosis);
  const { routing } = plan.branches[0]!;
  if (routing.step === 'broadcast') {
    const streamed = sides.find(({ name }) => name !== routing.side)!.profile;
    const tasks = streamed.input.mapTasks.map(({ rows }) => rows);
    const share = maximum(tasks) / Math.max(1, sum(tasks));
    return { rows: streamed.rows.value * share, pairs: sum(pairs) * share };
  }
  if (plan.adaptive) {
    const tasks = predict(plan, scaled).tasks.map(({ rows }) => rows);
    const growth = Math.max(1, sum(scaled.partitionOutputRows)) / Math.max(1, sum(pairs));
    return {
      rows: maximum(tasks.map((rows) => sum(sides.map(({ name, scale }) => rows[name] / scale)))),
      pairs: maximum(tasks.map(({ output }) => output)) / growth,
    };
  }
  const combines = shuffle.operation === 'aggregate' && collapsesKeys(shuffle);
  const loads = sides.map(
    ({ profile: side }) => (combines && side.partials ? side.partials : side).partitionRows,
  );
  return {
    rows: maximum(loads[0]!.map((_, at) => sum(loads.map((load) => load[at] ?? 0)))),
    pairs: maximum(pairs),
  };
}

export function loadOf(shuffle: Judged): ShuffleLoad {
  const { rows, pairs } = fullestTask(shuffle);
  const { verdict, impact, scaled } = shuffle.diagnosis;
  return {
    severity: verdict.severity,
    impact,
    fullestTaskRows: Math.round(rows),
    ...(scaled.right && { fullestTaskPairs: Math.round(pairs) }),
  };
}

/** What its fullest task has to get through. */
export function workOf(shuffle: Judged): number {
  const { rows, pairs } = fullestTask(shuffle);
  return Math.max(rows, pairs);
}

/**
 * Those of a shuffle's successors that do its work or are skewed. The others are a fix's own small
 * steps, such as a sample, and broadcast joins, which run in tasks that were there before.
 */
export function doingItsWork(target: Judged, successors: readonly Judged[]): Judged[] {
  const { operation } = target.counted.planned.shuffle;
  const isLike = (one: Judged): boolean =>
    one.counted.planned.shuffle.operation === operation &&
    (!isBroadcast(one) || isBroadcast(target));
  return successors.filter((one) => isLike(one) || failsCheck(one));
}
