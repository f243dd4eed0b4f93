import { conjuncts } from '../query/build.js';
import type { Relation } from '../query/relation.js';
import type { Span } from '../query/span.js';
import type { Cluster } from '../spark/cluster.js';
import { resolveSettings } from '../spark/settings.js';
import { addWriteShuffle } from './add-write-shuffle.js';
import { blindSpotOf, randomnessOf } from './dependence.js';
import { sidesOf } from './facts/equi-join.js';
import { planNumbering } from './facts/same.js';
import { sizeEstimate, type TableSizes } from './facts/size.js';
import { planNotes } from './notes.js';
import { finishPlan, optimizePlan } from './optimize.js';
import type { Planning } from './optimizer/rule.js';
import { placeExchanges } from './physical/place-exchanges.js';
import { Stages } from './physical/stages.js';
import type { StepInput } from './physical/step.js';
import type { PlannedQuery, QueryShuffle, ShuffleInput } from './planned-query.js';
import { scansOf, toShuffle } from './to-shuffle.js';

export type { TableSizes };

function startPlanning(cluster: Cluster, sizes: TableSizes): Planning {
  const planning: Planning = {
    cluster,
    settings: resolveSettings(cluster),
    sizeOf: sizeEstimate(sizes, cluster),
    numberOf: planNumbering(),
    optimize: (plan) => optimizePlan(plan, planning),
  };
  return planning;
}

export function toInput({ rows, keys, plannedBytes }: Omit<StepInput, 'exchange'>): ShuffleInput {
  return {
    rows,
    keys,
    plannedBytes,
    tables: [...new Set(scansOf(rows).map(({ table }) => table.name))],
  };
}

/** A join whose keys stand in WHERE is better shown by them than by its table's name. */
function spanOf(operator: QueryShuffle['operator']): Span | undefined {
  const { span } = operator;
  if (operator.kind !== 'join' || !span) return span;
  const keys = conjuncts(operator.condition).flatMap(
    (test) => (sidesOf(test, operator) && test.span) || [],
  );
  return keys.some(({ start }) => start >= span.start && start < span.end)
    ? span
    : (keys[0] ?? span);
}

function listShuffles({ steps, reliedOn }: Stages): QueryShuffle[] {
  const ids = new Map(steps.map((step, at) => [step, at + 1]));
  const writers = new Map<number | null, number>();
  return steps.map((step) => {
    const id = ids.get(step)!;
    const reuses = step.inputs.map(({ exchange }) => {
      const writer = writers.get(exchange);
      if (exchange !== null && !writer) writers.set(exchange, id);
      return writer;
    });
    const [left, right] = step.inputs.map(toInput) as [ShuffleInput, ShuffleInput?];

    return {
      id,
      span: spanOf(step.operator),
      shuffle: toShuffle(step, reuses, reliedOn.has(step)),
      operator: step.operator,
      left,
      ...(right && { right }),
      partitions: step.partitions,
      after: [...new Set(step.after.map((each) => ids.get(each)!))],
      blindSpot: blindSpotOf(step),
      randomness: randomnessOf(step),
    };
  });
}

/** From a query as it was written to the shuffles that Spark runs for it. */
export function planQuery(query: Relation, cluster: Cluster, sizes: TableSizes): PlannedQuery {
  const planning = startPlanning(cluster, sizes);
  const stages = new Stages(planning);
  const root = placeExchanges(
    finishPlan(planning.optimize(addWriteShuffle(query, cluster)), planning),
    stages,
  );
  const shuffles = listShuffles(stages);
  return { root, shuffles, notes: [...stages.notes, ...planNotes(root, shuffles, cluster, sizes)] };
}
