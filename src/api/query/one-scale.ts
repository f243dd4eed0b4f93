// One plan, one scale: advice may name a larger scale only where a run at that scale gives it. In
// a query a larger table can change Spark's plan, and how AQE merges an earlier shuffle's tasks.
// Today's counts then say nothing exact of that run, so the shuffle is counted again for it.
import type { Diagnosis } from '../../diagnose/diagnosis.js';
import type { Growth } from '../../diagnose/growth.js';
import type { QueryShuffle } from '../../planner/planned-query.js';
import { listRelations } from '../../query/walk.js';
import { assess } from '../../remedies/assess.js';
import { Ranking } from '../../remedies/ranking.js';
import { joinContext, listSides, sideNames, type SideName } from '../../spark/shuffle.js';
import { countUpTo, type CountedShuffle, type QueryRun } from './count-shuffles.js';
import { withScale } from './input-growth.js';

/** Each takes up to a pass over the query, so only the worst shuffles get one. */
const MAX_RECOUNTS = 3;

interface Ahead {
  readonly side: SideName;
  readonly table: string;
  readonly scale: number;
}

export interface Advised {
  readonly ranking: Ranking;
  /** What the ranking is for, if not for the data as described. */
  readonly ahead?: Ahead;
  readonly remark?: string;
}

/** Equal for the same shuffle in two plans of one query. */
function identity({ span, shuffle }: QueryShuffle): string {
  const sides = listSides(shuffle).map(({ table, key }) => [
    table.name,
    key.map(({ name }) => name),
  ]);
  return JSON.stringify([span, shuffle.operation, sides]);
}

/** Equal where it also gets its rows by the same steps, and they are used alike. */
function outline({ operator, shuffle }: QueryShuffle): string {
  const steps = listRelations(operator).map((step) =>
    step.kind === 'join' ? [step.choice?.method, step.choice?.build] : step.kind,
  );
  return JSON.stringify([steps, joinContext(shuffle)]);
}

function aheadOf(
  { planned, diagnosis }: Ranking,
  { growth, cluster }: CountedShuffle,
): Ahead | null {
  if (planned === diagnosis) return null;
  const { scale, joinScale } = planned.scaled.cluster;
  const scales = { left: scale, right: joinScale };
  const side = sideNames(planned.scaled.shuffle).find((name) => {
    const grown = growth.grown(cluster, name, scales[name]);
    return grown?.scale === scale && grown.joinScale === joinScale;
  })!;
  return { side, table: growth.table(side)!, scale: scales[side] };
}

/** Takes a query's shuffles worst first. */
export class Adviser {
  private recounts = 0;

  constructor(private readonly run: QueryRun) {}

  async advise(counted: CountedShuffle, diagnosis: Diagnosis): Promise<Advised> {
    const { planned, profile, cluster, growth } = counted;
    const { thresholds, verdict, scaled } = diagnosis;
    const ranking = new Ranking(diagnosis);
    const ahead = aheadOf(ranking, counted);
    if (!ahead) return { ranking };
    const twin = this.twinAt(ahead, planned)?.twin;
    const isPlannedAlike = twin !== undefined && outline(twin) === outline(planned);
    const followsAqe =
      scaled.settings.adaptive.enabled && scaled.shuffle.context!.derived.length > 0;
    if (isPlannedAlike && !followsAqe) return { ranking, ahead };

    const fixed: Growth = { flag: (side) => growth.flag(side), grown: () => null };
    const later =
      verdict.severity === 'none' ? null : await this.recount(ahead, planned, diagnosis);
    if (later) {
      const today = assess(profile, cluster, thresholds, { ...fixed, recounted: later.counted });
      return { ranking: new Ranking(today), ahead: later.ahead };
    }
    // Whether Spark steps in before it hurts can still be told while the plan stays the same.
    const today = new Ranking(
      isPlannedAlike
        ? { ...diagnosis, growth: fixed }
        : assess(profile, cluster, thresholds, fixed),
    );
    if (verdict.severity === 'none') return { ranking: today };
    const flag = growth.flag(ahead.side, ahead.scale)!;
    return {
      ranking: today,
      remark: `Without Spark's help this would hurt from about ${flag}. Run with that flag for the plan at that size.`,
    };
  }

  private twinAt(
    { table, scale }: Ahead,
    planned: QueryShuffle,
  ): { run: QueryRun; twin: QueryShuffle } | null {
    const sizes = withScale(this.run.sizes, table, scale);
    const plan = this.run.replan(sizes);
    // Each use of a CTE has shuffles of its own, in the same order.
    const [now, then] = [this.run.plan, plan].map(({ shuffles }) =>
      shuffles.filter((one) => identity(one) === identity(planned)),
    ) as [QueryShuffle[], QueryShuffle[]];
    if (then.length !== now.length) return null;
    return { run: { ...this.run, sizes, plan }, twin: then[now.indexOf(planned)]! };
  }

  /** At the first scale at which a run would look no further itself. */
  private async recount(
    ahead: Ahead,
    planned: QueryShuffle,
    today: Diagnosis,
  ): Promise<{ counted: CountedShuffle; ahead: Ahead } | null> {
    const found = this.twinAt(ahead, planned);
    if (!found || this.recounts++ >= MAX_RECOUNTS) return null;
    const counted = await countUpTo(found.run, found.twin);
    if (!counted) return null;
    const { profile, cluster, growth } = counted;
    const further = aheadOf(
      new Ranking(assess(profile, cluster, today.thresholds, growth)),
      counted,
    );
    if (!further) return { counted, ahead };
    return further.table === ahead.table ? this.recount(further, planned, today) : null;
  }
}
