import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { timeShuffles, type Timed } from '../../../src/api/fix/query/timing/time-shuffles.js';
import { resolveThresholds } from '../../../src/api/options/resolve.js';
import { ShuffleCounter } from '../../../src/api/query/count-shuffles.js';
import { withQuery, type QueryVersion } from '../../../src/api/query/open-query.js';
import type { QueryOptions } from '../../../src/contract/options.js';
import type { Timing } from '../../../src/contract/query-fix-report.js';
import { assess } from '../../../src/remedies/assess.js';

export interface TimingRun extends Partial<QueryOptions> {
  runs?: number;
  memoryBytes?: number;
  /** Only the last so many shuffles are timed. */
  last?: number;
}

function diagnosed(version: QueryVersion, last = Infinity): Promise<Timed> {
  return ShuffleCounter.use(version, async (counter) => {
    const shuffles: Timed['shuffles'][number][] = [];
    for (const planned of version.plan.shuffles) {
      const counted = await counter.count(planned);
      if ('reason' in counted) throw new Error(counted.reason);
      const { profile, cluster, growth } = counted;
      shuffles.push({
        counted,
        diagnosis: assess(profile, cluster, resolveThresholds({}), growth),
      });
    }
    return { version, shuffles: shuffles.slice(-last) };
  });
}

/** Times two texts over the tables in `lake`. */
export function timeTexts(lake: string, texts: [string, string], run: TimingRun = {}) {
  const { runs = 1, memoryBytes = null, last, ...options } = run;
  const query = `${dirname(lake)}/query.sql`;
  writeFileSync(query, texts[0]);
  return withQuery({ query, tables: lake, threads: 2, ...options }, async (open) => {
    const before = await diagnosed(open.original, last);
    const after = await diagnosed(open.read(texts[1]), last);
    return { before, after, result: await timeShuffles(before, after, { runs, memoryBytes }) };
  });
}

export async function timingOf(lake: string, texts: [string, string], run?: TimingRun) {
  const { result, ...timed } = await timeTexts(lake, texts, run);
  if ('reason' in result) throw new Error(result.reason);
  const profileOf = ({ shuffles }: Timed) => shuffles.at(-1)!.counted.profile;
  return { ...result, profiles: [profileOf(timed.before), profileOf(timed.after)] as const };
}

/** The rows of each task of the last stage of that kind. */
export function taskRows({ stages }: Timing['before'], kind = 'work'): number[] {
  return stages.findLast((stage) => stage.kind === kind)!.tasks.map(({ rows }) => rows);
}
