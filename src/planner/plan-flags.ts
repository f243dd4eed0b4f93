import type { Relation, TypedExpr } from '../query/relation.js';
import type { Cluster } from '../spark/cluster.js';
import type { Shuffle } from '../spark/shuffle.js';
import { blindSpotOf, randomnessOf } from './dependence.js';
import { sizeEstimate, type TableSizes } from './facts/size.js';
import type { Step } from './physical/step.js';
import { toInput } from './plan-query.js';
import type { QueryShuffle } from './planned-query.js';

/** The one shuffle that flags describe, where its keys or filters are expressions. */
export function shuffleOfInputs(
  shuffle: Shuffle,
  written: readonly { readonly rows: Relation; readonly keys: readonly TypedExpr[] }[],
  cluster: Cluster,
  sizes: TableSizes,
): QueryShuffle {
  const sizeOf = sizeEstimate(sizes, cluster);
  const inputs = written.map((input) => ({
    ...input,
    plannedBytes: sizeOf(input.rows),
    exchange: null,
  }));
  const [left, right] = inputs.map(toInput) as [QueryShuffle['left'], QueryShuffle['left']?];
  const operator: Step['operator'] =
    shuffle.operation === 'join'
      ? {
          kind: 'join',
          left: left.rows,
          right: right!.rows,
          how: shuffle.how,
          condition: null,
          choice: {
            method: 'sort merge',
            build: null,
            leftKeys: left.keys,
            rightKeys: right!.keys,
            residual: null,
          },
        }
      : { kind: 'repartition', child: left.rows, method: 'hash', keys: [], count: null };
  const { partitions } = cluster;
  const step: Step = { operator, inputs, partitions, after: [] };
  return {
    id: 1,
    shuffle,
    operator,
    left,
    ...(right && { right }),
    partitions,
    after: [],
    blindSpot: blindSpotOf(step),
    randomness: randomnessOf(step),
  };
}
