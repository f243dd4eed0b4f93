// All that decides which remedies are offered, and in which order. Strategies, alone and combined,
// are ranked by predicted time against what Spark does by default.
import { STRATEGY_IDS, type Rejection, type RuleId, type StrategyId } from '../contract/terms.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import { isShuffleSkewed } from '../diagnose/rule.js';
import { InputError } from '../errors.js';
import { roundedText } from '../words.js';
import { assessAhead } from './assess.js';
import { compose } from './compose.js';
import { predict } from './cost-model/predict.js';
import { plainPlan, sparkDefaultPlan } from './default-plans.js';
import { hasPruning } from './plan-facts.js';
import type { Plan } from './plan.js';
import { getStrategy } from './strategies.js';

/** What a change of settings, a hint or an added strategy must gain to be worth its upkeep. */
const WORTHWHILE = 1.1;
/** A rewrite adds stages, whose cost is the least certain part of a prediction. */
const WORTH_A_REWRITE = 1.25;
/** Where AQE copes, a rewrite must gain more than a prediction can be out by. */
const PREDICTION_ERROR = 2;
const NO_REWRITE: readonly StrategyId[] = ['broadcast', 'aqe', 'repartition', 'nulls', 'format'];
/** Strategies that can be added to another. `nulls` and `dedupe` leave hot keys to spread. */
const ADDITIONS: readonly StrategyId[] = ['nulls', 'repartition', 'aqe'];
const PARTIAL: readonly StrategyId[] = ['nulls', 'dedupe'];
const ADDITIONS_TO_PARTIAL: readonly StrategyId[] = ['isolate', 'salt', ...ADDITIONS];

/** A remedy that names no key cannot go stale, so it leads when this near the best, in plain time. */
const KEYLESS_SLACK: Partial<Record<StrategyId, number>> = {
  broadcast: 0.1,
  dedupe: 0.1,
  bin: 0.1,
  nulls: 0.01,
};

export interface PricedPlan {
  readonly plan: Plan;
  /** What it does here, with its numbers. It never quotes a key's value. */
  readonly reason: string;
  readonly ns: number;
  /** Over Spark's default, at the scale that it was made for. */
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

/** Most queries have even shuffles of a few keys, and a scale at which each would hurt only alarms. */
function hasCause({ verdict, findings, scaled }: Diagnosis): boolean {
  const isOfFewKeys = (rule: RuleId): boolean =>
    rule === 'low-cardinality' || rule === 'hash-collision';
  return (
    verdict.severity !== 'none' ||
    findings.some(({ rule }) => !scaled.shuffle.context || !isOfFewKeys(rule))
  );
}

export class Ranking {
  /** At the scale that every plan, gain and setting is for. */
  readonly planned: Diagnosis;
  readonly sparkDefault: ReturnType<typeof sparkDefaultPlan>;
  private readonly found: Set<RuleId>;
  // These are set on first use, since even data needs no pricing at all.
  private sparkDefaultNs?: number;
  private advised?: Shortlist;

  /** `diagnosis` is of the data as the user described it. */
  constructor(readonly diagnosis: Diagnosis) {
    this.planned = hasCause(diagnosis) ? assessAhead(diagnosis) : diagnosis;
    this.sparkDefault = sparkDefaultPlan(this.planned);
    this.found = new Set(this.planned.findings.map(({ rule }) => rule));
    // A verdict can rest on keys that no rule singles out.
    if (isShuffleSkewed(this.planned)) this.found.add('hot-key');
  }

  /** Whether a plan is just what Spark does by itself. */
  isSparkDefault({ strategies, settings }: Plan): boolean {
    const unasked: readonly StrategyId[] = this.sparkDefault.strategies;
    return (
      settings.length === 0 &&
      strategies.length > 0 &&
      strategies.every((id) => id !== 'prune' && unasked.includes(id))
    );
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
      const proposal = compose(ids, this.planned, salts);
      if (proposal.kind !== 'refused') return this.price(proposal);
      throw new InputError(`--strategy ${ids.join(',')} is refused. ${proposal.reason}`);
    };
    if (typeof strategies !== 'string') return { remedies: [force(strategies)], rejected: [] };
    const plans = this.rank().remedies.map(({ plan }) => plan);
    const advised = plans.map((plan) => plan.strategies);
    if (strategies === 'auto') {
      const isNeeded = plans.length > 0 && !this.isSparkDefault(plans[0]!);
      return { remedies: isNeeded ? [force(advised[0]!)] : [], rejected: [] };
    }
    const rejected = STRATEGY_IDS.flatMap((id) => this.rejectIfIdle(id));
    const single = STRATEGY_IDS.filter((id) => !rejected.some(({ strategy }) => strategy === id));
    const combined = advised.filter((ids) => ids.length > 1);
    return { remedies: [...single.map((id) => [id]), ...combined].map(force), rejected };
  }

  private price({ plan, reason }: Pick<PricedPlan, 'plan' | 'reason'>): PricedPlan {
    const { scaled } = this.planned;
    this.sparkDefaultNs ??= predict(this.sparkDefault, scaled).ns;
    const { ns, skewRatio } = predict(plan, scaled);
    return { plan, reason, ns, speedup: this.sparkDefaultNs / ns, skewRatio };
  }

  private judge(strategy: StrategyId): PricedPlan | Rejection {
    const reject = (reason: string): Rejection => ({ strategy, reason });
    const proposal = compose([strategy], this.planned);
    if (proposal.kind !== 'proposed') return reject(proposal.reason);
    if (!this.isCalledFor(strategy)) return reject('Nothing that was found calls for it.');
    if (strategy === 'repartition' && proposal.plan.spreadScans.length > 0)
      return this.price(proposal);
    // A broadcast spreads a range's pairs, but makes them no fewer.
    const savesPairs = strategy === 'bin' && this.found.has('range-join');
    if (this.sparkDefault.strategies.includes('broadcast') && !savesPairs)
      return reject('Spark broadcasts the small side, so there is no shuffle to mend.');
    const alone = this.price(proposal);
    if (this.sparkDefault.strategies.includes(strategy)) return alone;
    if (alone.speedup >= this.leastGain(strategy)) return this.extend(alone);
    const predicted =
      alone.speedup < WORTHWHILE
        ? `Predicted to run at ${roundedText(alone.speedup)} times the speed of Spark's default, its own cost included.`
        : "Its predicted gain over Spark's default is within the error of the prediction.";
    return reject(proposal.doubt ? `${proposal.doubt} ${predicted}` : predicted);
  }

  private leastGain(strategy: StrategyId): number {
    if (NO_REWRITE.includes(strategy)) return WORTHWHILE;
    return this.planned.impact === 'handled' ? PREDICTION_ERROR : WORTH_A_REWRITE;
  }

  /** Adds each further strategy that pays, one at a time. */
  private extend(alone: PricedPlan): PricedPlan {
    // Each of a write's remedies decides its files, so a second would undo the first.
    if (alone.plan.shuffle.operation === 'write') return alone;
    const additions = PARTIAL.includes(alone.plan.strategies[0]!)
      ? ADDITIONS_TO_PARTIAL
      : ADDITIONS;
    return additions.reduce((best, id) => {
      if (best.plan.strategies.includes(id) || !this.isCalledFor(id)) return best;
      const proposal = compose([...best.plan.strategies, id], this.planned);
      if (proposal.kind !== 'proposed') return best;
      const extended = this.price(proposal);
      return extended.ns * this.leastGain(id) <= best.ns ? extended : best;
    }, alone);
  }

  /** Lower is better. */
  private score({ plan, ns }: PricedPlan): number {
    const [leading] = plan.strategies;
    if (leading === 'format') return -Infinity;
    // Of the others, only REBALANCE keeps a write's files at a good size as the data grows or shrinks.
    if (leading === 'aqe' && plan.shuffle.operation === 'write') return -Number.MAX_VALUE;
    // A job that AQE copes with is better off with a hint than with a rewrite.
    if (leading === 'broadcast' && this.planned.impact === 'handled') return -Infinity;
    const slack = KEYLESS_SLACK[leading!];
    const { scaled } = this.planned;
    return slack ? ns - slack * predict(plainPlan(scaled), scaled).ns : ns;
  }

  private isCalledFor(id: StrategyId): boolean {
    return getStrategy(id).treats.some((rule) => this.found.has(rule));
  }

  /** `all` leaves out a strategy that would change nothing here. */
  private rejectIfIdle(id: StrategyId): Rejection[] {
    const { scaled } = this.planned;
    const steps = (plan: Plan): string =>
      JSON.stringify({ ...plan, shuffle: null, strategies: null });
    const proposal = compose([id], this.planned);
    const applies =
      proposal.kind !== 'refused' &&
      !this.isSparkDefault(proposal.plan) &&
      getStrategy(id).helps[scaled.shuffle.operation] &&
      (id === 'prune'
        ? hasPruning(scaled.shuffle)
        : steps(proposal.plan) !== steps(plainPlan(scaled)));
    return applies ? [] : [{ strategy: id, reason: proposal.reason }];
  }
}
