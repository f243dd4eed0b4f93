import type { KeyValue, StrategyId } from '../contract/terms.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import { scaleProfile } from '../diagnose/scaled-profile.js';
import { compose } from './compose.js';
import { predict } from './cost-model/predict.js';

export interface Distribution {
  /** Input rows of each task. */
  readonly rows: readonly number[];
  readonly skewRatio: number;
  /** False when it is predicted from the listed keys, the rest taken as even. */
  readonly exact: boolean;
  /** The listed keys; a spread key has an entry for each task it reaches. */
  readonly keys: readonly {
    readonly value: KeyValue;
    readonly rows: number;
    readonly partition: number;
  }[];
}

/** A candidate's distribution under another partition count or a remedy, without reading again. */
export type WhatIf = (
  candidate: number,
  partitions: number,
  strategy: string | null,
) => Distribution | { readonly refused: string };

export function whatIfOver(candidates: readonly Diagnosis[]): WhatIf {
  return (candidate, partitions, strategy) => {
    const diagnosis = candidates[candidate]!;
    const { profile, cluster } = diagnosis.scaled;
    const resized = { ...diagnosis.scaled, cluster: { ...cluster, partitions } };
    const ids = (strategy?.split(',') ?? []) as StrategyId[];
    const proposal = compose(ids, { ...diagnosis, scaled: resized });
    if (proposal.kind === 'refused') return { refused: proposal.reason };
    const { tasks, pieces, skewRatio } = predict(
      proposal.plan,
      scaleProfile(profile, { ...cluster, scale: 1, joinScale: 1 }),
    );
    const isWhollyListed =
      profile.left.distinct.kind === 'exact' &&
      profile.left.top.length === profile.left.distinct.value;
    const isPlain = ids.length === 0 && !proposal.plan.combine && profile.left.fraction === 1;
    const isAsProfiled = ids.length === 0 && partitions === cluster.partitions;
    return {
      rows: tasks.map((task) => Math.round(task.rows.left)),
      skewRatio: isAsProfiled ? diagnosis.verdict.ratio.value : skewRatio,
      exact: isPlain && (isAsProfiled || isWhollyListed),
      // After AQE a task is no longer a partition, so keys have no place.
      keys: (proposal.plan.adaptive ? [] : pieces)
        .filter(({ rows }) => rows.left > 0)
        .map(({ key, rows, partition }) => ({
          value: key.value,
          rows: Math.round(rows.left),
          partition,
        })),
    };
  };
}
