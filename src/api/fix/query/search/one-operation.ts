// One shuffle of a query as an operation on DataFrames.
import { InputError } from '../../../../errors.js';
import type { Plan } from '../../../../remedies/plan.js';
import { rereadCaveats } from '../../../../rewrites/rereads.js';
import { rewriteSite } from '../../../../rewrites/rewrite.js';
import { Refusal } from '../../../../rewrites/rewriter.js';
import type { Site } from '../../../../rewrites/site.js';
import type { Cluster } from '../../../../spark/cluster.js';
import { counted } from '../../../../words.js';
import type { OpenQuery } from '../../../query/open-query.js';
import { placeIn } from '../../../query/shuffle-report.js';
import { candidatesFor } from './candidates.js';
import { clusterOfPlans, examine, isHarmful } from './examine.js';
import { pickShuffle, type SearchRequest } from './find-fixes.js';
import { fixShuffle } from './fix-shuffle.js';
import { siteForFunction } from './sites.js';
import { whyUnfixed } from './why-unfixed.js';

export interface PlannedOperation {
  readonly site: Site;
  readonly plan: Plan;
  readonly cluster: Cluster;
  readonly line: number;
  readonly notes: readonly string[];
}

/** For the worst harmful shuffle, or the one asked for. Null if there is nothing to fix. */
export async function planOperation(
  query: OpenQuery,
  { choice, shuffle }: SearchRequest,
): Promise<PlannedOperation | null> {
  const examined = await examine(query.original);
  const { version, shuffles } = examined;
  const harmful = shuffles.filter(isHarmful);
  const isForced = choice.strategies !== 'auto';
  const target =
    shuffle === null
      ? (harmful[0] ?? (isForced ? shuffles[0] : undefined))
      : pickShuffle(examined, shuffle);
  if (!target) return null;
  const { planned } = target.counted;
  const cluster = clusterOfPlans(target, version);
  const { remedies, rejected } = candidatesFor(target.ranking, choice);
  // What is seen to work in the SQL comes first.
  const [proven] = isForced ? [] : (await fixShuffle(query, examined, target, choice)).fixes;
  for (const { plan: own } of proven ? [proven.remedy, ...remedies] : remedies) {
    try {
      const { site, plan } = await siteForFunction(version, planned, own);
      const rereads = rereadCaveats(
        site.operator,
        rewriteSite(site, plan, { cluster, canRepartitionById: false, isTimed: false }),
      );
      const others = harmful.filter((one) => one !== target).length;
      const more =
        others > 0
          ? [`The query has ${counted(others, 'other harmful shuffle')}; --shuffle picks one.`]
          : [];
      return {
        site,
        plan,
        cluster,
        line: placeIn(version.text, planned.span).line,
        notes: [...rereads, ...more],
      };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      rejected.push({ strategy: own.strategies[0]!, reason: error.message });
    }
  }
  if (!isForced && !isHarmful(target)) return null;

  throw new InputError(
    `There is no code for shuffle ${planned.id}: ${whyUnfixed(target, rejected)}`,
  );
}
