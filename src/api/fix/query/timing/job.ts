// A shuffle of a query as the engine runs it: what Spark does by default, over computed columns.
import type { Diagnosis } from '../../../../diagnose/diagnosis.js';
import {
  pairCondition,
  standInFor,
  type PairCondition,
  type TermSource,
} from '../../../../engine/conditions/pair-condition.js';
import { besides } from '../../../../engine/layout.js';
import type { QueryWork } from '../../../../engine/query-work.js';
import type { Profile } from '../../../../profile/profile.js';
import { callOf, literalOf, TRUE } from '../../../../query/build.js';
import type { AggregateCall, Relation, RelationOf } from '../../../../query/relation.js';
import { outputIds, outputOf } from '../../../../query/walk.js';
import { sparkDefaultPlan } from '../../../../remedies/default-plans.js';
import type { Plan } from '../../../../remedies/plan.js';
import { isFilterJoin } from '../../../../spark/join-rules.js';
import type { Aggregate, Shuffle, Side, SideName } from '../../../../spark/shuffle.js';
import type { Field } from '../../../../spark/types.js';
import type { CountedShuffle } from '../../../query/count-shuffles.js';
import { SideColumns } from './columns.js';

/** Where the engine's work is not Spark's. */
export type Difference = 'condition' | 'aggregates' | 'columns' | 'hash join';

export interface TimedJob {
  readonly plan: Plan;
  readonly query: QueryWork;
  readonly columns: Readonly<Partial<Record<SideName, SideColumns>>>;
  readonly differences: ReadonlySet<Difference>;
}

const RUN_AS_WRITTEN = ['count', 'sum', 'avg', 'min', 'max', 'collect_list', 'collect_set'];

function sideOver(side: Side, { key, carried }: SideColumns, more: readonly Field[] = []): Side {
  return { ...side, key, selected: [...carried, ...besides(carried, more)] };
}

/** In a semi or anti join the first pair that passes ends the work, so there none does. */
function passingShare({ join, shuffle }: Profile): number {
  if (!join || shuffle.operation !== 'join' || isFilterJoin(shuffle.how)) return 0;
  return Math.min(1, (join.returnedRows ?? 0) / Math.max(1, join.outputRows.value));
}

/** Whether nothing but a choice of columns, or a sort within each task, lies between the two. */
function leadsTo(node: Relation, operator: Relation): boolean {
  if (node === operator) return true;
  const isLocal = node.kind === 'project' || node.kind === 'sort';
  return isLocal && leadsTo(node.child, operator);
}

class JobMaker {
  readonly differences = new Set<Difference>();
  readonly columns: Record<'left', SideColumns> & Partial<Record<'right', SideColumns>>;
  condition: PairCondition | null = null;

  constructor(private readonly counted: CountedShuffle) {
    const { left, right } = counted.planned;
    this.columns = { left: new SideColumns(left), ...(right && { right: new SideColumns(right) }) };
    // The partial step of an aggregate sends none of its input's columns as they are.
    const carries = counted.planned.operator.kind !== 'aggregate';
    if (carries && Object.values(this.columns).some(({ lacksColumns }) => lacksColumns))
      this.differences.add('columns');
  }

  shuffle(given: Shuffle): Shuffle {
    const { operator } = this.counted.planned;
    const { left } = this.columns;
    const own = { left: sideOver(given.left, left), keyTypes: left.key.map(({ type }) => type) };
    switch (given.operation) {
      case 'join': {
        this.condition = this.conditionOf(operator as RelationOf<'join'>);
        const side = (name: SideName): Side => {
          const terms = this.condition?.terms ?? [];
          const fields = terms.flatMap((term) => (term.side === name ? term.field : []));
          return sideOver(given[name], this.columns[name]!, fields);
        };
        return { ...given, ...own, left: side('left'), right: side('right') };
      }
      case 'window': {
        const orderBy = (operator as RelationOf<'window'>).orderBy.flatMap((order) => {
          const field = left.fieldFor(order.value);
          if (!field) this.differences.add('columns');
          return field ? { field, descending: order.descending } : [];
        });
        return { ...given, ...own, orderBy };
      }
      case 'write':
        return { ...given, ...own };
      default: {
        const calls = (operator as RelationOf<'aggregate'>).aggregates;
        const aggregates = given.aggregates.map((one, at) => this.aggregateOf(one, calls[at]));
        return { ...given, ...own, aggregates };
      }
    }
  }

  folders(root: Relation): Field[] | null {
    const { operator } = this.counted.planned;
    if (root.kind !== 'write' || operator.kind !== 'repartition') return null;
    const { left } = this.columns;
    const fields = root.partitionBy.map(({ name }) => {
      const column = outputOf(operator).find(
        (own) => own.name.toLowerCase() === name.toLowerCase(),
      );
      return column ? left.fieldFor(column) : null;
    });
    if (!leadsTo(root.child, operator) || !fields.every((field) => field !== null)) return null;
    return besides(fields, left.carried).length > 0 ? fields : null;
  }

  private conditionOf(join: RelationOf<'join'>): PairCondition | null {
    const { method, residual, leftKeys } = join.choice!;
    if (method === 'shuffled hash') this.differences.add('hash join');
    if (!residual && leftKeys.length > 0) return null;
    const source: TermSource = {
      sideOf: (id) => (outputIds(join.left).has(id) ? 'left' : 'right'),
      fieldFor: (side, value) => this.columns[side]!.fieldFor(value),
    };
    const condition = pairCondition(residual ?? TRUE, source);
    if (condition) return condition;
    this.differences.add('condition');
    return standInFor(residual!, passingShare(this.counted.profile), source);
  }

  /** `planned` is the diagnosis's stand-in for the call. The steps of a DISTINCT have no calls. */
  private aggregateOf(planned: Aggregate, call: AggregateCall | undefined): Aggregate {
    const counting: Aggregate = { fn: 'count', field: null, as: planned.as };
    const [first] = call?.args ?? [];
    if (!call || !RUN_AS_WRITTEN.includes(call.fn)) this.differences.add('aggregates');
    if (!call || (!first && !call.filter)) return counting;
    const value = first ?? TRUE;
    const field = this.columns.left.fieldFor(
      call.filter
        ? callOf('case', value.type, call.filter, value, literalOf(null, value.type))
        : value,
    );
    if (!field) this.differences.add('aggregates');
    return field ? { ...planned, field } : counting;
  }
}

export function timedJob(counted: CountedShuffle, diagnosis: Diagnosis, root: Relation): TimedJob {
  const { operator, left, partitions } = counted.planned;
  const maker = new JobMaker(counted);
  const byDefault = sparkDefaultPlan(diagnosis);
  const shuffle = maker.shuffle(byDefault.shuffle);
  const choice = operator.kind === 'join' ? operator.choice : undefined;
  const { columns, condition, differences } = maker;
  return {
    plan: { ...byDefault, shuffle, partitions: left.keys.length > 0 ? partitions : 1 },
    query: {
      condition,
      isNullAware: choice?.isNullAware === true,
      isCartesian: choice?.method === 'cartesian',
      hasOwnHash: columns.left.hasOwnHash,
      folders: maker.folders(root),
    },
    columns,
    differences,
  };
}
