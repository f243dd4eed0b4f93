import type { Rejection } from '../contract/terms.js';
import { maximum } from '../spark/statistics.js';
import type { SparkRemedy } from './default-plans.js';
import type { PricedPlan, Ranking } from './ranking.js';

export interface Advice {
  /** Best first; empty when there is nothing to do. */
  readonly remedies: readonly PricedPlan[];
  readonly rejected: readonly Rejection[];
  readonly sparkDefault: readonly SparkRemedy[];
  /** For small data: the `--scale` from which this shape hurts, and for which the plan is ranked. */
  readonly hurtsFromScale: number | null;
  readonly remarks: readonly string[];
}

function remarksFor(ranking: Ranking, hasPlan: boolean): string[] {
  const { verdict, scaled } = ranking.diagnosis;
  const sparkDefault = ranking.sparkDefault.strategies;
  const isSkewed = verdict.severity !== 'none';
  const isHandled = sparkDefault.includes('broadcast') || sparkDefault.includes('aqe');
  const rows = maximum(scaled.sides.map(({ profile }) => profile.rows.value));
  const remarks: [boolean, string][] = [
    [
      isSkewed && rows < scaled.cluster.partitions,
      'There are fewer rows than partitions, so chance alone can give these ratios.',
    ],
    [
      sparkDefault.includes('broadcast'),
      'Spark already handles this: it broadcasts the small side, so nothing is shuffled. If that side is larger in production, say how much with --join-scale.',
    ],
    [
      sparkDefault.includes('aqe'),
      'Spark already splits the largest partition; gains are over that.',
    ],
    [
      !hasPlan && !isHandled,
      isSkewed ? 'No remedy is predicted to repay its own cost.' : 'Nothing to fix.',
    ],
    [
      isSkewed && !isHandled && ranking.scale.isBoundByOneTask,
      'One task bounds the stage, so more machines will not help.',
    ],
  ];
  return remarks.filter(([applies]) => applies).map(([, remark]) => remark);
}

export function advise(ranking: Ranking): Advice {
  const { remedies, rejected } = ranking.rank();
  return {
    remedies,
    rejected,
    sparkDefault: ranking.sparkDefault.strategies,
    hurtsFromScale: remedies.length > 0 ? ranking.scale.hurtsFromScale : null,
    remarks: remarksFor(ranking, remedies.length > 0),
  };
}
