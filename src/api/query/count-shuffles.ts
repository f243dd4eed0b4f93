// Counts the shuffles of a planned query, in the order in which they can run.
import type { LocalBackend } from '../../backends/local.js';
import type { QueryBackend } from '../../backends/query.js';
import type { QueryOptions } from '../../contract/options.js';
import type { PlannedQuery, QueryShuffle, ShuffleInput } from '../../planner/planned-query.js';
import type { Context } from '../../pool/context.js';
import type { Profile, ScanOptions } from '../../profile/profile.js';
import type { Relation } from '../../query/relation.js';
import type { BlindSpot } from '../../query/span.js';
import { assess } from '../../remedies/assess.js';
import type { Cluster } from '../../spark/cluster.js';
import { resolveScan, resolveThresholds } from '../options/resolve.js';
import { withSetSizes } from '../set-sizes.js';
import { withDrawnCounts } from './drawn-counts.js';
import { TableGrowth, tablesFollowed } from './input-growth.js';
import type { Sizes } from './query-tables.js';
import { countingInQuery } from './set-values.js';
import { withContext } from './shuffle-context.js';
import { withQueryBackend } from './with-duckdb.js';

export interface QueryRun {
  readonly text: string;
  readonly sizes: Sizes;
  /** For those sizes. */
  readonly plan: PlannedQuery;
  readonly replan: (sizes: Sizes) => PlannedQuery;
  readonly files: LocalBackend;
  readonly options: QueryOptions;
  readonly context: Context;
}

export interface CountedShuffle {
  readonly planned: QueryShuffle;
  readonly profile: Profile;
  /** With its own partitions, and its sides' scales. */
  readonly cluster: Cluster;
  readonly growth: TableGrowth;
}

export class ShuffleCounter {
  private readonly profiles = new Map<Relation, Profile>();

  private constructor(
    readonly backend: QueryBackend,
    private readonly run: QueryRun,
    /** Each is known once the shuffles before it show what it grows with. */
    private readonly scales: Map<ShuffleInput, number>,
  ) {}

  static use<T>(run: QueryRun, work: (counter: ShuffleCounter) => Promise<T>): Promise<T> {
    const scales = new Map<ShuffleInput, number>();
    const scaleOf = (input: ShuffleInput): number => scales.get(input) ?? 1;
    return withQueryBackend(run.files, { ...run.options, scaleOf }, run.context, (backend) => {
      backend.prepare(run.plan.shuffles);
      return work(new ShuffleCounter(backend, run, scales));
    });
  }

  async count(planned: QueryShuffle): Promise<CountedShuffle | BlindSpot> {
    const { backend, profiles, scales } = this;
    const { plan, sizes, files, options, context } = this.run;
    context.signal?.throwIfAborted();
    const followed = {
      left: tablesFollowed(planned.left.rows, profiles),
      right: planned.right ? tablesFollowed(planned.right.rows, profiles) : [],
    };
    const growth = new TableGrowth(followed, sizes);
    const cluster = growth.scaled({ ...files.cluster, partitions: planned.partitions });
    scales.set(planned.left, cluster.scale);
    if (planned.right) scales.set(planned.right, cluster.joinScale);
    const shuffle = withContext(planned, plan.root, growth, files.cluster.partitions);
    const placed = (profile: Profile): Profile => ({ ...profile, shuffle }) as Profile;
    const scan: ScanOptions = {
      ...resolveScan({ seed: options.seed, full: true }),
      isSettled: (profile) =>
        !assess(placed(profile), cluster, resolveThresholds(options), growth).verdict.uncertain,
    };
    const counted = await backend.profile(planned, scan);
    if ('reason' in counted) return counted;
    const bounded = planned.randomness?.isDrawn ? withDrawnCounts(counted) : counted;
    const profile = await withSetSizes(placed(bounded), countingInQuery(backend, planned, counted));
    profiles.set(planned.operator, profile);
    return { planned, profile, cluster, growth };
  }
}

/** One shuffle of the run's plan, after those before it. Null if it cannot be counted. */
export function countUpTo(run: QueryRun, last: QueryShuffle): Promise<CountedShuffle | null> {
  const earlier = run.plan.shuffles.filter(({ id }) => id < last.id);
  const plan = { ...run.plan, shuffles: [...earlier, last] };
  return ShuffleCounter.use({ ...run, plan }, async (counter) => {
    for (const planned of earlier) await counter.count(planned);
    const counted = await counter.count(last);
    return 'reason' in counted ? null : counted;
  });
}
