// Ranks the strategies, alone and combined, by predicted time against what Spark does by default.
import type { Finding, RuleId } from '../diagnose/diagnosis.js';
import type { Evidence } from '../diagnose/rule.js';
import { maximum } from '../spark/statistics.js';
import { roundedText } from '../words.js';
import type { Advice, Rejection } from './advice.js';
import { compose, plainPlan, sparkDefaultPlan } from './compose.js';
import { STRATEGY_IDS, type Plan, type StrategyId } from './plan.js';
import { predict, type Prediction } from './predict.js';
import { rankingScale, type RankingScale } from './ranking-scale.js';
import { remedyOf } from './remedy.js';
import { STRATEGIES } from './strategies.js';
import type { Strategy } from './strategy.js';

/** A remedy, or an addition to one, must gain this much to be worth its upkeep. */
const WORTHWHILE = 1.1;
/** Strategies that can be added to another. */
const ADDITIONS: readonly StrategyId[] = ['nulls', 'repartition', 'aqe'];
/** A remedy that names no key cannot go stale, so it leads when this near the best, in plain time. */
const KEYLESS_SLACK: Partial<Record<StrategyId, number>> = { broadcast: 0.1, nulls: 0.01 };

interface Candidate {
  readonly plan: Plan;
  readonly reason: string;
  readonly prediction: Prediction;
}

class Ranking {
  private priced?: { scale: RankingScale; baselineNs: number };
  private readonly found: Set<RuleId>;

  constructor(
    private readonly evidence: Evidence,
    findings: readonly Finding[],
    private readonly sparkDefault: Plan,
  ) {
    this.found = new Set(findings.map((finding) => finding.rule));
    // A verdict can rest on keys that no rule singles out.
    if (evidence.verdict.severity !== 'none') this.found.add('hot-key');
  }

  get scale(): RankingScale {
    return this.price().scale;
  }

  get baselineNs(): number {
    return this.price().baselineNs;
  }

  judge(strategy: Strategy): Candidate | Rejection {
    const reject = (reason: string): Rejection => ({ strategy: strategy.id, reason });
    const proposal = compose([strategy.id], this.evidence);
    if (proposal.kind !== 'proposed') return reject(proposal.reason);
    if (!this.isCalledFor(strategy.id)) return reject('Nothing that was found calls for it.');
    if (this.sparkDefault.strategies.includes('broadcast'))
      return reject('Spark broadcasts the small side, so there is no shuffle to mend.');
    const alone = { ...proposal, prediction: predict(proposal.plan, this.scale.scaled) };
    if (this.sparkDefault.strategies.includes(strategy.id)) return alone;
    const speedup = this.baselineNs / alone.prediction.ns;
    if (speedup >= WORTHWHILE) return this.extended(alone);
    const predicted = `Predicted to run at ${roundedText(speedup)} times the speed of Spark's default, its own cost included.`;
    return reject(proposal.doubt ? `${proposal.doubt} ${predicted}` : predicted);
  }

  /** Lower is better. */
  score({ plan, prediction }: Candidate): number {
    const slack = KEYLESS_SLACK[plan.strategies[0]!];
    if (!slack) return prediction.ns;
    const { scaled } = this.scale;
    return prediction.ns - slack * predict(plainPlan(scaled), scaled).ns;
  }

  /** On first use, since even data needs no pricing at all. */
  private price(): { scale: RankingScale; baselineNs: number } {
    if (this.priced) return this.priced;
    const scale = rankingScale(this.evidence);
    return (this.priced = { scale, baselineNs: predict(this.sparkDefault, scale.scaled).ns });
  }

  private isCalledFor(id: StrategyId): boolean {
    return STRATEGIES.some(
      (strategy) => strategy.id === id && strategy.treats.some((rule) => this.found.has(rule)),
    );
  }

  /** Adds each further strategy that pays, one at a time. */
  private extended(alone: Candidate): Candidate {
    const additions: readonly StrategyId[] =
      alone.plan.strategies[0] === 'nulls' ? ['isolate', 'salt', ...ADDITIONS] : ADDITIONS;
    return additions.reduce((best, id) => {
      if (best.plan.strategies.includes(id) || !this.isCalledFor(id)) return best;
      const proposal = compose([...best.plan.strategies, id], this.evidence);
      if (proposal.kind !== 'proposed') return best;
      const prediction = predict(proposal.plan, this.scale.scaled);
      return prediction.ns * WORTHWHILE <= best.prediction.ns ? { ...proposal, prediction } : best;
    }, alone);
  }
}

function remarksFor(
  { verdict, scaled }: Evidence,
  sparkDefault: Advice['sparkDefault'],
  hasPlan: boolean,
  ranking: Ranking,
): string[] {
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

export function advise(evidence: Evidence, findings: readonly Finding[]): Advice {
  const sparkDefault = sparkDefaultPlan(evidence);
  const ranking = new Ranking(evidence, findings, sparkDefault);
  const judged = STRATEGY_IDS.map((id) =>
    ranking.judge(STRATEGIES.find((strategy) => strategy.id === id)!),
  );
  const signature = ({ plan }: Candidate): string => plan.strategies.toSorted().join();
  const candidates = judged
    .filter((entry) => 'plan' in entry)
    .map((candidate) => ({ candidate, score: ranking.score(candidate) }))
    .sort((a, b) => a.score - b.score)
    .map(({ candidate }) => candidate)
    .filter(
      (candidate, at, all) =>
        all.findIndex((other) => signature(other) === signature(candidate)) === at,
    );
  return {
    plan: candidates.map(({ plan, reason, prediction }) =>
      remedyOf(plan, reason, prediction, ranking.baselineNs),
    ),
    rejected: judged.filter((entry) => 'strategy' in entry),
    sparkDefault: sparkDefault.strategies,
    hurtsFromScale: candidates.length > 0 ? ranking.scale.hurtsFromScale : null,
    remarks: remarksFor(evidence, sparkDefault.strategies, candidates.length > 0, ranking),
  };
}
