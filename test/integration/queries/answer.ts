// skewdoc's side of the proof, in the terms that are compared with Spark's.
import type { QueryReport, ShuffleAnalysis } from '../../../src/contract/query-report.js';
import { analyzeQuery } from '../../../src/index.js';
import { CORES, type Case } from './cases.js';

export interface OurKey {
  readonly text: string;
  readonly type: string;
}

/** One side of a shuffle. */
export interface OurSide {
  readonly keys: readonly OurKey[];
  readonly isShuffled: boolean;
  readonly isReused: boolean;
  /** In each partition. A plan alone has none. */
  readonly rows?: readonly number[];
  readonly partialRows?: readonly number[];
}

/** A shuffle by key. Broadcast joins and shuffles into one partition are left out. */
export interface OurShuffle {
  readonly id: number;
  readonly operation: string;
  readonly sides: readonly OurSide[];
  readonly analysis?: ShuffleAnalysis;
}

export interface Answer {
  readonly shuffles: readonly OurShuffle[];
  /** Why the query was not analysed whole. */
  readonly gaps: readonly string[];
}

function sidesOf(analysis: ShuffleAnalysis): OurSide[] {
  const { key, keyTypes, partitions, partialRows, join, inputs } = analysis;
  return inputs.map(({ delivery, reuses }, at) => ({
    keys: (at === 0 ? key : join!.otherKey).map((text, part) => ({ text, type: keyTypes[part]! })),
    isShuffled: delivery === 'shuffled',
    isReused: reuses !== undefined,
    rows: at === 0 ? partitions.rows : join!.other.partitions.rows,
    partialRows,
  }));
}

function toAnswer({ shuffles, unanalysed }: QueryReport): Answer {
  const byKey = shuffles.filter(
    ({ key, inputs }) => key.length > 0 && !inputs.some((input) => input.delivery === 'broadcast'),
  );
  return {
    shuffles: byKey
      .map((analysis) => ({
        id: analysis.id,
        operation: analysis.operation,
        sides: sidesOf(analysis),
        analysis,
      }))
      .sort((a, b) => a.id - b.id),
    gaps: [...new Set(unanalysed.map(({ reason }) => reason))],
  };
}

export const reportOn = ({ file, tables, spark, conf }: Case) =>
  analyzeQuery({ query: file, tables, spark, conf, cores: CORES });

export const analysed = async (asked: Case) => toAnswer(await reportOn(asked));
