// Times the shuffles that a fix changes, before and after, on the local engine.
import type { Timing } from '../../../../contract/query-fix-report.js';
import { MOST_ROWS_OR_PAIRS } from '../../../../engine/conditions/pair-tester.js';
import { withEngine, type Engine } from '../../../../engine/engine.js';
import { measureGroups } from '../../../../engine/measure-stored.js';
import type { MeasureOptions } from '../../../../engine/measure.js';
import type { StoredPlace } from '../../../../engine/storage/stored-rows.js';
import { InputError } from '../../../../errors.js';
import { WorkerCrash } from '../../../../pool/thread.js';
import { sideProfiles, type Profile } from '../../../../profile/profile.js';
import { sum } from '../../../../spark/statistics.js';
import { countText } from '../../../../words.js';
import { compareTimes } from '../../../reports/gain.js';
import { storeJobs, type Timed } from './rows.js';
import { describeTiming } from './text.js';

export type { Timed };

type TimingOptions = Omit<MeasureOptions, 'out'>;

function tooLarge(profiles: readonly Profile[]): string | null {
  const rows = sum(profiles.flatMap(sideProfiles).map((side) => side.rows.value));
  const pairs = sum(profiles.map(({ join }) => join?.outputRows.value ?? 0));
  if (Math.max(rows, pairs) <= MOST_ROWS_OR_PAIRS) return null;
  const work = pairs > rows ? `${countText(pairs)} pairs of rows` : `${countText(rows)} rows`;
  return `A run would go through ${work}, past the local engine's limit of ${countText(MOST_ROWS_OR_PAIRS)}. Measure on a sample of the tables, or with --engine spark.`;
}

function refusal({ shuffles }: Timed): string | null {
  if (shuffles.length === 0)
    return 'The local engine times shuffles by a key, and one of the two queries has none there. Measure with --engine spark.';
  return tooLarge(shuffles.map(({ counted }) => counted.profile));
}

async function timeOn(
  engine: Engine,
  before: Timed,
  after: Timed,
  options: TimingOptions,
): Promise<Timing> {
  const { context, files } = before.version;
  let writer = engine.pool.length;
  const nextPlace = (): StoredPlace => ({ folder: engine.folder, writer: writer++ });
  const groups = [
    { label: 'before', jobs: await storeJobs(before, nextPlace) },
    { label: 'after', jobs: await storeJobs(after, nextPlace) },
  ] as const;
  const [first, second] = await measureGroups(engine, groups, files.cluster, options, context);
  return {
    timed: describeTiming(groups[0].jobs, groups[1].jobs),
    threads: context.threads,
    runs: options.runs,
    before: first!,
    after: second!,
    gain: compareTimes(first!, second!),
  };
}

/** Work that is too large for this machine gives the reason, in whole sentences. */
export async function timeShuffles(
  before: Timed,
  after: Timed,
  options: TimingOptions,
): Promise<Timing | { reason: string }> {
  const reason = refusal(before) ?? refusal(after);
  if (reason) return { reason };
  const { context } = before.version;
  try {
    return await withEngine(context, (engine) => timeOn(engine, before, after, options));
  } catch (error) {
    context.signal?.throwIfAborted();
    if (error instanceof InputError || error instanceof WorkerCrash)
      return { reason: error.message };
    throw error;
  }
}
