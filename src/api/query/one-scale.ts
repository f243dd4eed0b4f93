// One plan, one scale: advice may name a larger scale only where a run at that scale gives it. A
// larger table can change Spark's plan, and then today's counts are not those of that run.
import type { Growth } from '../../diagnose/growth.js';
import type { Thresholds } from '../../diagnose/severity.js';
import type { PlannedQuery, QueryShuffle } from '../../planner/planned-query.js';
import type { Profile } from '../../profile/profile.js';
import { listRelations } from '../../query/walk.js';
import { assess } from '../../remedies/assess.js';
import { Ranking } from '../../remedies/ranking.js';
import type { Cluster } from '../../spark/cluster.js';
import { joinContext, listSides, sideNames } from '../../spark/shuffle.js';
import { withScale, type TableGrowth } from './input-growth.js';
import type { Sized } from './query-tables.js';

export type Replan = (sizes: ReadonlyMap<string, Sized>) => PlannedQuery;

export interface Advised {
  readonly ranking: Ranking;
  /** The table and the scale that the ranking is for, if not for the data as described. */
  readonly ahead?: { readonly table: string; readonly scale: number };
  readonly remark?: string;
}

/** Equal for two shuffles that get their rows by the same steps, and whose rows are used alike. */
function outline({ operator, shuffle, span }: QueryShuffle): string {
  const steps = listRelations(operator).map((step) =>
    step.kind === 'join' ? [step.choice?.method, step.choice?.build] : step.kind,
  );
  const sides = listSides(shuffle).map(({ isInPlace, key }) => [
    isInPlace,
    key.map(({ name }) => name),
  ]);
  return JSON.stringify([span, steps, sides, joinContext(shuffle)]);
}

export interface Case {
  readonly planned: QueryShuffle;
  readonly profile: Profile;
  readonly cluster: Cluster;
  readonly growth: TableGrowth;
}

export function adviseAtOneScale(
  { planned, profile, cluster, growth }: Case,
  thresholds: Thresholds,
  sizes: ReadonlyMap<string, Sized>,
  replan: Replan,
): Advised {
  const ranking = new Ranking(assess(profile, cluster, thresholds, growth));
  if (ranking.planned === ranking.diagnosis) return { ranking };
  const then = ranking.planned.scaled.cluster;
  const scales = { left: then.scale, right: then.joinScale };
  const side = sideNames(profile.shuffle).find((name) => {
    const grown = growth.grown(cluster, name, scales[name]);
    return grown?.scale === then.scale && grown.joinScale === then.joinScale;
  })!;
  const [table, scale] = [growth.table(side)!, scales[side]];
  const { shuffles } = replan(withScale(sizes, table, scale));
  if (shuffles.some((later) => outline(later) === outline(planned)))
    return { ranking, ahead: { table, scale } };

  const fixed: Growth = { flag: (name) => growth.flag(name), grown: () => null };
  const flag = growth.flag(side)!.replace(/=N$|$/, (end) => `${end ? '=' : ' '}${scale}`);
  const today = new Ranking(assess(profile, cluster, thresholds, fixed));
  if (today.diagnosis.verdict.severity === 'none') return { ranking: today };
  return {
    ranking: today,
    remark: `Planned as it is now, this would hurt from about ${flag}. Spark plans the query differently at that size, so run with that flag for its remedies.`,
  };
}
