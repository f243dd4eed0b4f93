import type { JoinType, Operation } from '../../src/contract/terms.js';
import type { Dataset } from '../../src/data/dataset.js';
import { closeDataset, openDataset } from '../../src/data/open.js';
import type { Context } from '../../src/pool/context.js';
import { upperBound, lowerBound, type Figure } from '../../src/profile/figure.js';
import type { Profile, ScanOptions } from '../../src/profile/profile.js';
import { profileShuffles } from '../../src/profile/profile-shuffles.js';
import { DEFAULT_CLUSTER, type Cluster } from '../../src/spark/cluster.js';
import type { Condition, Shuffle } from '../../src/spark/shuffle.js';
import type { FlatType } from '../../src/spark/types.js';

import { shuffle, side } from '../codegen/plans.js';

export interface Job extends Partial<ScanOptions>, Partial<Context> {
  operation?: Operation;
  join?: { path: string; how: JoinType; key?: string[] };
  keyTypes?: FlatType[];
  where?: [column: string, test: Condition['test'], ...values: string[]][];
  cluster?: Partial<Cluster>;
}

function sideOf({ source, fields }: Dataset, key: string[], where: Job['where'] = []) {
  const named = (name: string) => fields.find((field) => field.name === name)!;
  const conditions = where.map(([name, test, ...values]) => ({ field: named(name), test, values }));
  return side(fields, key, { table: { name: 'sales', source, fields }, where: conditions });
}

/** Profiles each key, such as `a` or `a,b`, in one scan. */
export async function profileKeys(path: string, keys: string[], job: Job = {}): Promise<Profile[]> {
  const context = { threads: 1, ...job };
  const left = await openDataset([path], {}, context);
  const right = job.join && (await openDataset([job.join.path], {}, context));
  const shuffles = keys.map((key): Shuffle => {
    const own = sideOf(left, key.split(','), job.where);
    return shuffle(job.join ? 'join' : (job.operation ?? 'group'), own, {
      ...(job.join
        ? { how: job.join.how, right: sideOf(right!, job.join.key ?? key.split(',')) }
        : { aggregates: [] }),
      ...(job.keyTypes && { keyTypes: job.keyTypes }),
    });
  });
  const scan = { fraction: 1, seed: 1, weigh: false, isSettled: () => true, ...job };
  try {
    const cluster = { ...DEFAULT_CLUSTER, ...job.cluster };
    return await profileShuffles(shuffles, { left, right }, cluster, scan, context);
  } finally {
    await closeDataset(left);
  }
}

export async function profileKey(path: string, key: string, job: Job = {}): Promise<Profile> {
  return (await profileKeys(path, [key], job))[0]!;
}

export const exactly = (value: number) => ({ kind: 'exact', value });

export const holds = (figure: Figure, truth: number) =>
  lowerBound(figure) <= truth && truth <= upperBound(figure);

export const widthOf = (figure: Figure) => upperBound(figure) - lowerBound(figure);
