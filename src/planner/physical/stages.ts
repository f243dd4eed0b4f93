import type { Partitioning, Relation, TypedExpr } from '../../query/relation.js';
import type { Planning } from '../optimizer/rule.js';
import type { Placed } from './placement.js';
import type { Step, StepInput } from './step.js';

/** Collects a query's steps, in the order in which Spark can run them. */
export class Stages {
  readonly steps: Step[] = [];
  /** The joins whose partitioning spares a later step its own shuffle. */
  readonly reliedOn = new Set<Step>();
  readonly notes = new Set<string>();

  constructor(readonly planning: Planning) {}

  add(step: Step): Step {
    this.steps.push(step);
    return step;
  }

  relyOn(placed: Placed): Placed {
    for (const step of placed.through) this.reliedOn.add(step);
    return placed;
  }

  hashedBy(keys: readonly TypedExpr[], count = this.planning.cluster.partitions): Partitioning {
    return keys.length === 0 || count === 1 ? { kind: 'single' } : { kind: 'hash', keys, count };
  }

  /** `written` is the plan before exchanges were placed in it, which Spark's estimate is of. */
  input(
    written: Relation,
    rows: Relation,
    keys: readonly TypedExpr[],
    partitioning?: Partitioning,
  ): StepInput {
    const { sizeOf, numberOf } = this.planning;
    const exchange = partitioning
      ? numberOf({ kind: 'exchange', child: written, partitioning })
      : null;
    return { rows, keys, plannedBytes: sizeOf(written), exchange };
  }
}

export function exchanged(placed: Placed, partitioning: Partitioning, step?: Step): Placed {
  return {
    rows: { kind: 'exchange', child: placed.rows, partitioning },
    partitionings: [partitioning],
    through: [],
    after: step ? [step] : placed.after,
  };
}

export function countOf(partitioning: Partitioning): number {
  return partitioning.kind === 'single' ? 1 : partitioning.count;
}
