// From a planned query to its report's shuffles, worst first.
import type { Origin, QueryReport, Unanalysed } from '../../contract/query-report.js';
import type { Diagnosis } from '../../diagnose/diagnosis.js';
import type { QueryShuffle } from '../../planner/planned-query.js';
import type { BlindSpot } from '../../query/span.js';
import { assess } from '../../remedies/assess.js';
import { resolveThresholds, resolveTop } from '../options/resolve.js';
import { ShuffleCounter, type CountedShuffle, type QueryRun } from './count-shuffles.js';
import { findOrigins } from './hot-origins.js';
import { labelOf } from './labels.js';
import { withNullsShown } from './null-safe-keys.js';
import { Adviser, type Advised } from './one-scale.js';
import { byHarm } from './shuffle-order.js';
import { placeIn, summariseShuffle } from './shuffle-report.js';

type Outcome = Pick<QueryReport, 'shuffles' | 'unanalysed' | 'notes'>;

interface Diagnosed {
  readonly counted: CountedShuffle;
  readonly diagnosis: Diagnosis;
  readonly origins: readonly Origin[];
}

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

function worstFirst<T extends { readonly diagnosis: Diagnosis }>(shuffles: readonly T[]): T[] {
  return shuffles.toSorted((a, b) => byHarm(a.diagnosis, b.diagnosis));
}

async function diagnoseAll(
  counter: ShuffleCounter,
  { plan, text, options }: QueryRun,
  tracesOrigins: boolean,
): Promise<Omit<Outcome, 'shuffles'> & { diagnosed: Diagnosed[] }> {
  const diagnosed: Diagnosed[] = [];
  const unanalysed: Unanalysed[] = [];
  for (const planned of plan.shuffles) {
    const counted = await counter.count(planned);
    if ('reason' in counted) {
      unanalysed.push(toUnanalysed(planned, counted, text));
      continue;
    }
    const { profile, cluster, growth } = counted;
    const diagnosis = assess(profile, cluster, resolveThresholds(options), growth);
    const origins = tracesOrigins
      ? await findOrigins(planned, diagnosis, counter.backend, text)
      : [];
    diagnosed.push({ counted, diagnosis, origins });
  }
  return { diagnosed, unanalysed, notes: counter.backend.notes() };
}

/** Counts and judges every shuffle. They come worst first. */
export async function adviseShuffles(
  run: QueryRun,
  { tracesOrigins }: { tracesOrigins: boolean },
): Promise<Omit<Outcome, 'shuffles'> & { shuffles: (Diagnosed & { advised: Advised })[] }> {
  const { diagnosed, ...rest } = await ShuffleCounter.use(run, (counter) =>
    diagnoseAll(counter, run, tracesOrigins),
  );
  const adviser = new Adviser(run);
  const shuffles = [];
  for (const shuffle of worstFirst(diagnosed)) {
    const advised = await adviser.advise(shuffle.counted, shuffle.diagnosis);
    shuffles.push({ ...shuffle, advised, diagnosis: advised.ranking.diagnosis });
  }
  return { ...rest, shuffles: worstFirst(shuffles) };
}

export async function analyseShuffles(run: QueryRun): Promise<Outcome> {
  const { text, sizes, options } = run;
  const { shuffles, ...rest } = await adviseShuffles(run, { tracesOrigins: true });
  const summaries = shuffles.map(({ counted: { planned }, advised, origins }) =>
    withNullsShown(
      summariseShuffle(planned, advised, origins, { text, sizes, top: resolveTop(options) }),
      planned,
    ),
  );
  return { ...rest, shuffles: summaries };
}
