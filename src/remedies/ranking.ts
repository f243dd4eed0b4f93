// All that decides which remedies are offered, and in which order. Strategies, alone and combined,
// are ranked by predicted time against what Spark does by default.
import { STRATEGY_IDS, type Rejection, type RuleId, type StrategyId } from '../contract/terms.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import { scaleProfile, type ScaledProfile } from '../diagnose/scaled-profile.js';
import { InputError } from '../errors.js';
import { maximum, sum } from '../spark/statistics.js';
import { roundedText } from '../words.js';
import { compose } from './compose.js';
import { predict } from './cost-model/predict.js';
import { plainPlan, sparkDefaultPlan } from './default-plans.js';
import { hasPruning } from './plan-facts.js';
import type { Plan } from './plan.js';
import { getStrategy } from './strategies.js';

/** A remedy, or an addition to one, must gain this much to be worth its upkeep. */
const WORTHWHILE = 1.1;
/** Strategies that can be added to another. `nulls` leaves the hot keys to be spread too. */
const ADDITIONS: readonly StrategyId[] = ['nulls', 'repartition', 'aqe'];
const ADDITIONS_TO_NULLS: readonly StrategyId[] = ['isolate', 'salt', ...ADDITIONS];
/** A remedy that names no key cannot go stale, so it leads when this near the best, in plain time. */
const KEYLESS_SLACK: Partial<Record<StrategyId, number>> = { broadcast: 0.1, nulls: 0.01 };
/** A task hurts when it is predicted to outlast a balanced stage by this long. */
const HURTS_NS = 30e9;
const SCALE_STEPS = [1, 2, 5, 10];

export interface PricedPlan {
  readonly plan: Plan;
  /** What it does here, with its numbers. It never quotes a key's value. */
  readonly reason: string;
  readonly ns: number;
  /** Over Spark's default. */
  readonly speedup: number;
  readonly skewRatio: number;
}

export interface Shortlist {
  readonly remedies: readonly PricedPlan[];
  readonly rejected: readonly Rejection[];
}

/** What --strategy and --salts ask for. */
export interface Choice {
  readonly strategies: 'auto' | 'all' | readonly StrategyId[];
  readonly salts: number | null;
}

interface RankingScale {
  readonly scaled: ScaledProfile;
  /** The `--scale` of that production; null when it is the user's own. */
  readonly hurtsFromScale: number | null;
  /** One task of the plain shuffle outlasts all the others run side by side. */
  readonly isBoundByOneTask: boolean;
}

function roundedUp(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(value));
  return SCALE_STEPS.find((step) => step * unit >= value)! * unit;
}

/**
 * On small data every remedy loses to its own fixed costs, which says nothing about production. So
 * remedies are ranked at the scale from which the slowest task holds the stage up.
 */
function rankingScale({ scaled, verdict }: Diagnosis): RankingScale {
  const { cluster, profile } = scaled;
  const durations = predict(plainPlan(scaled), scaled).tasks.map((task) => task.ns);
  const slowest = maximum(durations);
  const excess = slowest - sum(durations) / cluster.cores;
  const isBoundByOneTask = excess > slowest / 2;
  if (excess >= HURTS_NS || excess <= slowest / 10)
    return { scaled, hurtsFromScale: null, isBoundByOneTask };
  const scale = roundedUp((cluster.scale * HURTS_NS) / excess);
  const growsRight = verdict.decidedBy.side === 'right';
  const joinScale = growsRight ? (cluster.joinScale * scale) / cluster.scale : cluster.joinScale;
  return {
    scaled: scaleProfile(profile, { ...cluster, scale, joinScale }),
    hurtsFromScale: scale,
    isBoundByOneTask,
  };
}

export class Ranking {
  readonly sparkDefault: ReturnType<typeof sparkDefaultPlan>;
  private readonly found: Set<RuleId>;
  // These are set on first use, since even data needs no pricing at all.
  private knownScale?: RankingScale;
  private sparkDefaultNs?: number;
  private advised?: Shortlist;

  constructor(readonly diagnosis: Diagnosis) {
    this.sparkDefault = sparkDefaultPlan(diagnosis);
    this.found = new Set(diagnosis.findings.map(({ rule }) => rule));
    // A verdict can rest on keys that no rule singles out.
    if (diagnosis.verdict.severity !== 'none') this.found.add('hot-key');
  }

  get scale(): RankingScale {
    return (this.knownScale ??= rankingScale(this.diagnosis));
  }

  /** The remedies that are advised, best first. */
  rank(): Shortlist {
    if (this.advised) return this.advised;
    const judged = STRATEGY_IDS.map((id) => this.judge(id));
    const signature = ({ plan }: PricedPlan): string => plan.strategies.toSorted().join();
    const remedies = judged
      .filter((entry) => 'plan' in entry)
      .map((remedy) => ({ remedy, score: this.score(remedy) }))
      .sort((a, b) => a.score - b.score)
      .map(({ remedy }) => remedy)
      .filter(
        (remedy, at, all) => all.findIndex((one) => signature(one) === signature(remedy)) === at,
      );
    this.advised = { remedies, rejected: judged.filter((entry) => 'strategy' in entry) };
    return this.advised;
  }

  /** The remedies that were asked for, advised or not. */
  choose({ strategies, salts }: Choice): Shortlist {
    const force = (ids: readonly StrategyId[]): PricedPlan => {
      const proposal = compose(ids, this.diagnosis, salts);
      if (proposal.kind !== 'refused') return this.price(proposal);
      throw new InputError(`--strategy ${ids.join(',')} is refused. ${proposal.reason}`);
    };
    if (typeof strategies !== 'string') return { remedies: [force(strategies)], rejected: [] };
    const advised = this.rank().remedies.map(({ plan }) => plan.strategies);
    if (strategies === 'auto') return { remedies: advised.slice(0, 1).map(force), rejected: [] };
    const rejected = STRATEGY_IDS.flatMap((id) => this.rejectIfIdle(id));
    const single = STRATEGY_IDS.filter((id) => !rejected.some(({ strategy }) => strategy === id));
    const combined = advised.filter((ids) => ids.length > 1);
    return { remedies: [...single.map((id) => [id]), ...combined].map(force), rejected };
  }

  private price({ plan, reason }: Pick<PricedPlan, 'plan' | 'reason'>): PricedPlan {
    const { scaled } = this.scale;
    this.sparkDefaultNs ??= predict(this.sparkDefault, scaled).ns;
    const { ns, skewRatio } = predict(plan, scaled);
    return { plan, reason, ns, speedup: this.sparkDefaultNs / ns, skewRatio };
  }

  private judge(strategy: StrategyId): PricedPlan | Rejection {
    const reject = (reason: string): Rejection => ({ strategy, reason });
    const proposal = compose([strategy], this.diagnosis);
    if (proposal.kind !== 'proposed') return reject(proposal.reason);
    if (!this.isCalledFor(strategy)) return reject('Nothing that was found calls for it.');
    if (this.sparkDefault.strategies.includes('broadcast'))
      return reject('Spark broadcasts the small side, so there is no shuffle to mend.');
    const alone = this.price(proposal);
    if (this.sparkDefault.strategies.includes(strategy)) return alone;
    if (alone.speedup >= WORTHWHILE) return this.extend(alone);
    const predicted = `Predicted to run at ${roundedText(alone.speedup)} times the speed of Spark's default, its own cost included.`;
    return reject(proposal.doubt ? `${proposal.doubt} ${predicted}` : predicted);
  }

  /** Adds each further strategy that pays, one at a time. */
  private extend(alone: PricedPlan): PricedPlan {
    const additions = alone.plan.strategies[0] === 'nulls' ? ADDITIONS_TO_NULLS : ADDITIONS;
    return additions.reduce((best, id) => {
      if (best.plan.strategies.includes(id) || !this.isCalledFor(id)) return best;
      const proposal = compose([...best.plan.strategies, id], this.diagnosis);
      if (proposal.kind !== 'proposed') return best;
      const extended = this.price(proposal);
      return extended.ns * WORTHWHILE <= best.ns ? extended : best;
    }, alone);
  }

  /** Lower is better. */
  private score({ plan, ns }: PricedPlan): number {
    const slack = KEYLESS_SLACK[plan.strategies[0]!];
    const { scaled } = this.scale;
    return slack ? ns - slack * predict(plainPlan(scaled), scaled).ns : ns;
  }

  private isCalledFor(id: StrategyId): boolean {
    return getStrategy(id).treats.some((rule) => this.found.has(rule));
  }

  /** `all` leaves out a strategy that would change nothing here. */
  private rejectIfIdle(id: StrategyId): Rejection[] {
    const { scaled } = this.diagnosis;
    const steps = (plan: Plan): string =>
      JSON.stringify({ ...plan, shuffle: null, strategies: null });
    const proposal = compose([id], this.diagnosis);
    const applies =
      proposal.kind !== 'refused' &&
      getStrategy(id).helps[scaled.shuffle.operation] &&
      (id === 'prune'
        ? hasPruning(scaled.shuffle)
        : steps(proposal.plan) !== steps(plainPlan(scaled)));
    return applies ? [] : [{ strategy: id, reason: proposal.reason }];
  }
}
