// Counts and diagnoses each shuffle of a planned query, in the order in which they can run.
import type { LocalBackend } from '../../backends/local.js';
import type { QueryBackend } from '../../backends/query.js';
import type { QueryOptions } from '../../contract/options.js';
import type { QueryReport, ShuffleAnalysis, Unanalysed } from '../../contract/query-report.js';
import type { Diagnosis } from '../../diagnose/diagnosis.js';
import type { PlannedQuery, QueryShuffle, ShuffleInput } from '../../planner/planned-query.js';
import type { Context } from '../../pool/context.js';
import type { Profile, ScanOptions } from '../../profile/profile.js';
import type { Relation } from '../../query/relation.js';
import type { BlindSpot } from '../../query/span.js';
import { assess } from '../../remedies/assess.js';
import { resolveScan, resolveThresholds, resolveTop } from '../options/resolve.js';
import { withSetSizes } from '../set-sizes.js';
import { findOrigins } from './hot-origins.js';
import { TableGrowth, tablesFollowed, type Counted } from './input-growth.js';
import { labelOf } from './labels.js';
import { withNullsShown } from './null-safe-keys.js';
import { adviseAtOneScale, type Case, type Replan } from './one-scale.js';
import type { Sized } from './query-tables.js';
import { countingInQuery } from './set-values.js';
import { withContext } from './shuffle-context.js';
import { byHarm } from './shuffle-order.js';
import { placeIn, summariseShuffle } from './shuffle-report.js';
import { withQueryBackend } from './with-duckdb.js';

export interface QueryRun {
  readonly text: string;
  readonly plan: PlannedQuery;
  readonly replan: Replan;
  readonly sizes: ReadonlyMap<string, Sized>;
  readonly files: LocalBackend;
  readonly options: QueryOptions;
  readonly context: Context;
}

/** `scales` gains each input's as the shuffles before it show what it grows with. */
type Counting = QueryRun & { readonly scales: Map<ShuffleInput, number> };

type Outcome = Pick<QueryReport, 'shuffles' | 'unanalysed' | 'notes'>;

function toUnanalysed(planned: QueryShuffle, spot: BlindSpot, text: string): Unanalysed {
  return {
    id: planned.id,
    shuffleAt: placeIn(text, planned.span),
    label: labelOf(planned, text),
    after: planned.after,
    at: placeIn(text, spot.span ?? planned.span),
    reason: spot.reason,
  };
}

async function countShuffle(
  planned: QueryShuffle,
  counted: Counted,
  backend: QueryBackend,
  { plan, sizes, files, options, scales }: Counting,
): Promise<Case | BlindSpot> {
  const followed = {
    left: tablesFollowed(planned.left.rows, counted),
    right: planned.right ? tablesFollowed(planned.right.rows, counted) : [],
  };
  const growth = new TableGrowth(followed, sizes);
  const cluster = growth.scaled({ ...files.cluster, partitions: planned.partitions });
  scales.set(planned.left, cluster.scale);
  if (planned.right) scales.set(planned.right, cluster.joinScale);
  const shuffle = withContext(planned, plan.root, growth);
  const placed = (profile: Profile): Profile => ({ ...profile, shuffle }) as Profile;
  const scan: ScanOptions = {
    ...resolveScan({ seed: options.seed, full: true }),
    isSettled: (profile) =>
      !assess(placed(profile), cluster, resolveThresholds(options), growth).verdict.uncertain,
  };
  const profile = await backend.profile(planned, scan);
  if ('reason' in profile) return profile;
  const sized = await withSetSizes(placed(profile), countingInQuery(backend, planned, profile));
  return { planned, profile: sized, cluster, growth };
}

async function analyseWith(backend: QueryBackend, run: Counting): Promise<Outcome> {
  const { text, plan, replan, sizes, options, context } = run;
  const [thresholds, top] = [resolveThresholds(options), resolveTop(options)];
  const counted = new Map<Relation, Profile>();
  const analysed: { diagnosis: Diagnosis; summary: ShuffleAnalysis }[] = [];
  const unanalysed: Unanalysed[] = [];
  backend.prepare(plan.shuffles);
  for (const planned of plan.shuffles) {
    context.signal?.throwIfAborted();
    const found = await countShuffle(planned, counted, backend, run);
    if ('reason' in found) {
      unanalysed.push(toUnanalysed(planned, found, text));
      continue;
    }
    counted.set(planned.operator, found.profile);
    const advised = adviseAtOneScale(found, thresholds, sizes, replan);
    const { diagnosis } = advised.ranking;
    const origins = await findOrigins(planned, diagnosis, backend, text);
    const summary = summariseShuffle(planned, advised, origins, { text, top, sizes });
    analysed.push({ diagnosis, summary: withNullsShown(summary, planned) });
  }
  const worstFirst = analysed.toSorted((a, b) => byHarm(a.diagnosis, b.diagnosis));
  return { shuffles: worstFirst.map(({ summary }) => summary), unanalysed, notes: backend.notes() };
}

export async function analyseShuffles(run: QueryRun): Promise<Outcome> {
  const { plan, files, options, context } = run;
  if (plan.shuffles.length === 0) return { shuffles: [], unanalysed: [], notes: [] };
  const scales = new Map<ShuffleInput, number>();
  const scaleOf = (input: ShuffleInput): number => scales.get(input) ?? 1;
  return withQueryBackend(files, { ...options, scaleOf }, context, (backend) =>
    analyseWith(backend, { ...run, scales }),
  );
}
