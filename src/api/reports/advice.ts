// From Advice to the released JSON.
import type { Analysis, DiagnosisSummary, Remedy } from '../../contract/analyze-report.js';
import type { Advice } from '../../remedies/advise.js';
import type { Plan, Routing } from '../../remedies/plan.js';
import type { PricedPlan } from '../../remedies/ranking.js';

function namedKeys(plan: Plan): Remedy['keys'] {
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

export function summariseRemedy({ plan, reason, speedup, skewRatio }: PricedPlan): Remedy {
  return {
    strategy: plan.strategies[0]!,
    strategies: plan.strategies,
    reason,
    partitions: plan.partitions,
    keys: namedKeys(plan),
    settings: plan.settings,
    predictedSpeedup: speedup,
    predictedSkewRatio: skewRatio,
  };
}

export function summariseAdvice(
  advice: Advice,
): Omit<Analysis, keyof DiagnosisSummary | 'assumptions'> {
  const { remedies, rejected, sparkDefault, hurtsFromScale, remarks } = advice;
  return { plan: remedies.map(summariseRemedy), rejected, sparkDefault, hurtsFromScale, remarks };
}
