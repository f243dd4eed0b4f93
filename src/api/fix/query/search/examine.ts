// One text of the query with all its shuffles counted and judged, as `check` would judge them.

import type { Unanalysed } from '../../../../contract/query-report.js';
import type { Diagnosis } from '../../../../diagnose/diagnosis.js';
import { isNegligible } from '../../../../diagnose/query-shapes.js';
import { isHarm } from '../../../../diagnose/severity.js';

import { sparkDefaultPlan } from '../../../../remedies/default-plans.js';
import type { Ranking } from '../../../../remedies/ranking.js';
import type { Cluster } from '../../../../spark/cluster.js';
import { isKeyless, listSides } from '../../../../spark/shuffle.js';

import { adviseShuffles } from '../../../query/analyse-shuffles.js';
import type { CountedShuffle } from '../../../query/count-shuffles.js';
import type { QueryVersion } from '../../../query/open-query.js';

export interface Judged {
  readonly counted: CountedShuffle;
  readonly diagnosis: Diagnosis;
  readonly ranking: Ranking;
}

export interface Examined {
  readonly version: QueryVersion;
  /** Worst first. */
  readonly shuffles: readonly Judged[];
  readonly unanalysed: readonly Unanalysed[];
  readonly notes: readonly string[];
}

export async function examine(version: QueryVersion): Promise<Examined> {
  const { shuffles, ...rest } = await adviseShuffles(version, { tracesOrigins: false });
  return {
    ...rest,
    version,
    shuffles: shuffles.map(({ counted, advised: { ranking } }) => ({
      counted,
      ranking,
      diagnosis: ranking.diagnosis,
    })),
  };
}

/** Whether `check` fails on it when no limit is given. */
export function failsCheck({ diagnosis: { verdict, impact, scaled } }: Judged): boolean {
  return (
    isHarm(impact) ||
    (verdict.severity === 'severe' && impact !== 'handled' && !isNegligible(scaled))
  );
}

/** A range join can waste its time on pairs that are spread evenly, which no gate sees. */
export function isHarmful(shuffle: Judged): boolean {
  return failsCheck(shuffle) || shuffle.ranking.rank().remedies[0]?.plan.strategies[0] === 'bin';
}

/** Equal for a shuffle that an edit has left alone. */
export function signatureOf(shuffle: Judged): string {
  const {
    counted: { planned, profile },
    diagnosis,
  } = shuffle;
  const { strategies } = sparkDefaultPlan(diagnosis);
  const sides = [profile.left, ...(profile.join ? [profile.join.right] : [])];
  return JSON.stringify([
    planned.shuffle.operation,
    planned.partitions,
    strategies,
    diagnosis.impact,
    listSides(planned.shuffle).map(({ isInPlace, spreadsNullKeys, key }) => [
      isInPlace,
      spreadsNullKeys,
      key.length,
    ]),
    planned.randomness
      ? null
      : sides.map(({ rows, largestPartitionRows }) => [rows.value, largestPartitionRows.value]),
  ]);
}

/** Those of `shuffles` that have no twin among `others`. */
export function without(shuffles: readonly Judged[], others: readonly Judged[]): Judged[] {
  const twins = others.map(signatureOf);
  return shuffles.filter((shuffle) => {
    const at = twins.indexOf(signatureOf(shuffle));
    if (at >= 0) twins.splice(at, 1);
    return at < 0;
  });
}

/** The cluster that its plans are for. A shuffle with no key has one partition, whatever the session's count. */
export function clusterOfPlans({ ranking }: Judged, { files }: QueryVersion): Cluster {
  const { cluster, shuffle } = ranking.planned.scaled;
  return isKeyless(shuffle) ? { ...cluster, partitions: files.cluster.partitions } : cluster;
}
