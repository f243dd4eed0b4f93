// Has DuckDB write the rows that each timed shuffle takes in.
import type { QueryBackend } from '../../../../backends/query.js';
import type { Diagnosis } from '../../../../diagnose/diagnosis.js';
import { layOut } from '../../../../engine/layout.js';
import type { GroupedJob } from '../../../../engine/measure-stored.js';
import type { StoredPlace } from '../../../../engine/storage/stored-rows.js';
import type { ShuffleRead, SpreadInputs } from '../../../../engine/tasks/stage.js';
import { InputError } from '../../../../errors.js';
import type { QueryShuffle } from '../../../../planner/planned-query.js';
import type { Context } from '../../../../pool/context.js';
import { sideNames, type SideName } from '../../../../spark/shuffle.js';
import { ShuffleCounter, type CountedShuffle } from '../../../query/count-shuffles.js';
import type { QueryVersion } from '../../../query/open-query.js';
import { timedJob } from './job.js';
import type { DescribedJob } from './text.js';

/** Some shuffles of one text of the query, by id. */
export interface Timed {
  readonly version: QueryVersion;
  readonly shuffles: readonly { readonly counted: CountedShuffle; readonly diagnosis: Diagnosis }[];
}

/** The ids of all the shuffles that it waits for. */
function earlierIds({ after }: QueryShuffle, all: readonly QueryShuffle[]): Set<number> {
  const ids = new Set(after);
  for (const id of ids)
    for (const earlier of all.find((other) => other.id === id)?.after ?? []) ids.add(earlier);
  return ids;
}

/**
 * Files too few for the cores are cut as production's would be, as far as it has more tasks. Else
 * one long map task would hide whatever a fix does after it.
 */
function cutsOf({ scaled }: Diagnosis, side: SideName, mapTasks: number): number {
  if (scaled.shuffle.context?.derived.includes(side)) return 1;
  return Math.min(scaled[side]!.tasksPerMap, Math.ceil(scaled.cluster.cores / mapTasks));
}

async function storeSides(
  job: DescribedJob,
  diagnosis: Diagnosis,
  backend: QueryBackend,
  nextPlace: () => StoredPlace,
  { onProgress }: Context,
): Promise<SpreadInputs> {
  const { plan, planned } = job;
  const stored: Partial<Record<SideName, ShuffleRead>> = {};
  for (const side of sideNames(plan.shuffle)) {
    const columns = job.columns[side]!;
    const total = Math.max(1, diagnosis.scaled[side]!.profile.rows.value);
    const label = `the rows of shuffle ${planned.id}`;
    const { used } = layOut(plan, plan.branches[0]!, side, 'shuffled');
    const result = await backend.storeRows({
      rows: columns.input.rows,
      values: used.map((field) => columns.valueOf(field)),
      place: nextPlace(),
      cuts: (mapTasks) => cutsOf(diagnosis, side, mapTasks),
      onRows: (rows) =>
        onProgress?.({ kind: 'scan', label, rows, done: Math.min(1, rows / total) }),
    });
    if ('reason' in result) throw new InputError(result.reason);
    stored[side] = result;
  }
  return stored;
}

/** The shuffles before them are counted again, since a row's map task follows from their sizes. */
export function storeJobs(
  { version, shuffles }: Timed,
  nextPlace: () => StoredPlace,
): Promise<(GroupedJob & DescribedJob)[]> {
  const timed = new Map(shuffles.map((one) => [one.counted.planned.id, one]));
  const all = version.plan.shuffles.map((own) => timed.get(own.id)?.counted.planned ?? own);
  const earlier = new Set(shuffles.flatMap(({ counted }) => [...earlierIds(counted.planned, all)]));
  const needed = all.filter(({ id }) => earlier.has(id) || timed.has(id));
  const run = { ...version, plan: { ...version.plan, shuffles: needed } };
  return ShuffleCounter.use(run, async (counter) => {
    const jobs: (GroupedJob & DescribedJob)[] = [];
    for (const planned of needed) {
      const own = timed.get(planned.id);
      if (own) {
        const job = { ...timedJob(own.counted, own.diagnosis, version.plan.root), planned };
        const awaited = earlierIds(planned, all);
        jobs.push({
          ...job,
          name: `shuffle ${planned.id}`,
          after: jobs.flatMap((other, at) => (awaited.has(other.planned.id) ? at : [])),
          stored: await storeSides(job, own.diagnosis, counter.backend, nextPlace, version.context),
        });
      }
      if (earlier.has(planned.id)) await counter.count(planned);
    }
    return jobs;
  });
}
