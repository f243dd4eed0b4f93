// From Advice to the released JSON.
import type { Analysis, DiagnosisSummary, Remedy } from '../../contract/analyze-report.js';
import { advise } from '../../remedies/advise.js';
import { speedupNow } from '../../remedies/gain-now.js';
import type { Plan, Routing } from '../../remedies/plan.js';
import type { PricedPlan, Ranking } from '../../remedies/ranking.js';
import { isKeyless } from '../../spark/shuffle.js';

function namedKeys(plan: Plan): Remedy['keys'] {
  if (isKeyless(plan.shuffle)) return [];
  const ofRouting = (routing: Routing): Remedy['keys'] | null => {
    if (routing.step === 'salted')
      return routing.keys.map((key) => ({
        value: key.value,
        salts: key.leftSalts * key.rightSalts,
      }));
    return routing.step === 'sliced'
      ? routing.keys.map(({ value, slices }) => ({ value, salts: slices }))
      : null;
  };
  return plan.branches.flatMap(
    ({ rows, routing }) =>
      ofRouting(routing) ??
      (rows.kind === 'keys' ? rows.keys.map((value) => ({ value, salts: 1 })) : []),
  );
}

export function summariseRemedy(priced: PricedPlan, ranking: Ranking): Remedy {
  const { plan, reason, speedup, skewRatio } = priced;
  return {
    strategy: plan.strategies[0]!,
    strategies: plan.strategies,
    reason,
    partitions: plan.partitions,
    keys: namedKeys(plan),
    settings: plan.settings,
    predictedSpeedup: speedup,
    predictedSpeedupNow: speedupNow(priced, ranking),
    ...(plan.spreadScans.length > 0 && { spreadsScan: true }),
    ...(plan.files && { predictedFiles: plan.files }),
    predictedSkewRatio: skewRatio,
  };
}

export function summariseAdvice(
  ranking: Ranking,
): Omit<Analysis, Exclude<keyof DiagnosisSummary, 'aqe'> | 'assumptions'> {
  const { remedies, rejected, sparkDefault, planned, remarks } = advise(ranking);
  const [now, then] = [ranking.diagnosis.scaled.cluster, planned.scaled.cluster];
  const { answer, reason, settings } = planned.aqe;
  return {
    aqe: { answer, splits: ranking.diagnosis.aqe.splits, reason, settings },
    plan: remedies.map((remedy) => summariseRemedy(remedy, ranking)),
    rejected,
    sparkDefault,
    hurtsFromScale: then.scale === now.scale ? null : then.scale,
    ...(then.joinScale !== now.joinScale && { hurtsFromJoinScale: then.joinScale }),
    remarks,
  };
}
