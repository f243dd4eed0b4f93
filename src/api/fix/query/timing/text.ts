// Says what a timing covers, and what it leaves out.
import { isShuffledAlready } from '../../../../engine/query-work.js';
import { isKeyless, sideNames } from '../../../../spark/shuffle.js';
import type { QueryShuffle } from '../../../../planner/planned-query.js';

import type { Difference, TimedJob } from './job.js';

export interface DescribedJob extends TimedJob {
  readonly planned: QueryShuffle;
}

const DIFFERENCES: Record<Difference, string> = {
  condition:
    "The engine cannot evaluate the join's condition, so for each pair it mixed hashes of the columns that the condition reads; the real test may cost much more.",
  aggregates:
    'Aggregates that the engine does not have, or that go with a DISTINCT, ran as a count, a max or a set.',
  columns: "Columns that skewdoc cannot compute, such as a UDF's, were left out of the rows.",
  'hash join': 'The shuffled hash join ran as a sort-merge join.',
};

function nameOf({ planned, plan, query }: DescribedJob): string {
  const { operation } = plan.shuffle;
  const inOneTask = isKeyless(planned.shuffle) ? ' in one task' : '';
  const split = plan.adaptive ? ' split by AQE' : '';
  if (operation === 'write') return `${query.folders ? 'write' : 'repartition'}${split}`;
  if (operation !== 'join') return `${operation}${inOneTask}`;
  if (query.isCartesian) return 'cartesian product';
  if (plan.branches[0]!.routing.step !== 'broadcast') return `sort-merge join${split}`;
  return isKeyless(planned.shuffle) ? 'nested-loop join' : 'broadcast join';
}

function listed(jobs: readonly DescribedJob[]): string {
  const names = jobs.map(nameOf);
  const parts = [...new Set(names)].map((name) => {
    const count = names.filter((other) => other === name).length;
    const article = name.startsWith('a') ? 'an' : 'a';
    return count === 1 ? `${article} ${name}` : `${article} ${name} (${count} times)`;
  });
  return new Intl.ListFormat('en-GB').format(parts);
}

export function describeTiming(
  before: readonly DescribedJob[],
  after: readonly DescribedJob[],
): string {
  const jobs = [...before, ...after];
  const ran = (operation: string): boolean =>
    jobs.some(({ plan }) => plan.shuffle.operation === operation);
  const sentences: [boolean, string][] = [
    [
      true,
      `Timed on the local engine, on the rows that really reach each shuffle: before, ${listed(before)}; after, ${listed(after)}.`,
    ],
    [
      jobs.some(({ query, differences }) => query.condition && !differences.has('condition')),
      "The join's condition was tested on every pair of rows that share a key, or in a semi or anti join up to the first match.",
    ],
    [ran('aggregate'), 'An aggregate includes its partial step.'],
    [ran('window'), 'A window sorted and numbered its rows; its own functions did not run.'],
    [jobs.some(({ query }) => query.folders !== null), 'A write encoded its Parquet files.'],
    [
      jobs.some(({ plan: { shuffle } }) =>
        sideNames(shuffle).some((side) => isShuffledAlready(shuffle, side)),
      ),
      'A side that an earlier shuffle has partitioned was not shuffled again.',
    ],
    [
      true,
      'Not timed: reading the tables, the steps before, between and after these shuffles, and computing keys (a salt, bin or slice too) and values that read one row.',
    ],
  ];
  const differences = new Set(jobs.flatMap((job) => [...job.differences]));
  return [
    ...sentences.filter(([applies]) => applies).map(([, sentence]) => sentence),
    ...[...differences].map((difference) => DIFFERENCES[difference]),
  ].join(' ');
}
