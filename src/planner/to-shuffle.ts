// A step of a query as the Shuffle that profiles, diagnoses and remedies know.
import { describeExpr } from '../query/describe.js';
import { unusedName } from '../query/names.js';
import { copyChoices, findRange } from '../query/ranges/find-range.js';
import type { AggregateCall, Relation, RelationOf, TypedExpr } from '../query/relation.js';
import { storedType } from '../query/sql-type.js';
import { listRelations, outputOf } from '../query/walk.js';
import { divisionOf } from '../query/window-division.js';
import type { Aggregate, JoinContext, Shuffle, Side } from '../spark/shuffle.js';
import { isNested, type Field, type FlatType } from '../spark/types.js';
import { nullSafeValue } from './facts/equi-join.js';
import { isShuffled } from './physical/choose-join.js';
import type { Step, StepInput } from './physical/step.js';

/** Those whose partial result grows with the rows. Any other is of a fixed size, as `max` is. */
const GROWING: Partial<Record<string, Aggregate['fn']>> = {
  collect_list: 'collect',
  listagg: 'collect',
  collect_set: 'collect-set',
  percentile: 'collect-set',
  median: 'collect-set',
  mode: 'collect-set',
};

export function growsWithRows(fn: string): boolean {
  return GROWING[fn] !== undefined;
}

export function scansOf(rows: Relation): RelationOf<'scan'>[] {
  return listRelations(rows).filter((node) => node.kind === 'scan');
}

function flatType({ type }: TypedExpr): FlatType {
  const stored = storedType(type);
  return isNested(stored) ? { kind: 'string' } : stored;
}

function sideOf({ rows, keys, isInPlace }: StepInput, reuses: number | undefined): Side {
  const names = new Set<string>();
  const fields = new Map(
    outputOf(rows).map(({ id, name, type }): [number, Field] => {
      const own = unusedName(name, (each) => names.has(each));
      names.add(own);
      return [id, { name: own, type: storedType(type) }];
    }),
  );
  const key = keys.map((value): Field => ({ name: describeExpr(value), type: flatType(value) }));
  const tables = [...new Set(scansOf(rows).map(({ table }) => table))];
  const selected = [...fields.values()];
  return {
    table: {
      name: tables.map(({ name }) => name).join(', '),
      source: { paths: tables.flatMap(({ source }) => source.paths), format: 'table', options: {} },
      fields: selected,
    },
    key,
    selected,
    where: [],
    dropsNullKeys: false,
    ...(isInPlace && { isInPlace }),
    ...(reuses !== undefined && { reuses }),
  };
}

function aggregateOf({ fn, args, as, isDistinct }: AggregateCall): Aggregate {
  const [value] = args;
  if (!value || fn === 'count') return { fn: 'count', field: null, as: as.name };
  const field = { name: describeExpr(value), type: storedType(value.type) };
  const own = fn === 'sum' || fn === 'avg' || fn === 'min' ? fn : 'max';
  return { fn: GROWING[fn] ?? (isDistinct ? 'max' : own), field, as: as.name };
}

function joinContext(
  join: RelationOf<'join'>,
  step: Step,
  isPartitioningReused: boolean,
): JoinContext {
  const { build, leftKeys, residual } = join.choice!;
  const range = residual && findRange(join);
  const hasExchanges = isShuffled(join.choice!);
  const hints = Object.values(join.hints ?? {});
  return {
    broadcast: hasExchanges ? null : build,
    isShuffleHinted: hasExchanges && (hints.includes('merge') || hints.includes('shuffle hash')),
    isPartitioningReused,
    hasIndirectSide: hasExchanges && step.inputs.some(({ isInPlace }) => isInPlace),
    condition: range ? 'range' : residual && 'other',
    ...(range && copyChoices(range, join.how).length === 0 && { keepsIntervals: true }),
    isNullSafe: leftKeys.some((_, at) => nullSafeValue(leftKeys, at) !== null),
  };
}

/** `reuses` has, for each input, the id of the shuffle whose files it reads again. */
export function toShuffle(
  step: Step,
  reuses: readonly (number | undefined)[],
  isPartitioningReused: boolean,
): Shuffle {
  const { operator, inputs } = step;
  const [left, right] = inputs.map((input, at) => sideOf(input, reuses[at])) as [Side, Side];
  const exchange = { left, keyTypes: inputs[0]!.keys.map(flatType) };
  switch (operator.kind) {
    case 'join': {
      const inQuery = joinContext(operator, step, isPartitioningReused);
      return { ...exchange, operation: 'join', how: operator.how, right, inQuery };
    }
    case 'aggregate':
      return { ...exchange, operation: 'aggregate', aggregates: step.aggregates!.map(aggregateOf) };
    case 'window':
      return {
        ...exchange,
        operation: 'window',
        orderBy: operator.orderBy.map(({ value, descending }) => ({
          field: { name: describeExpr(value), type: flatType(value) },
          descending,
        })),
        rowNumberAs: operator.functions[0]!.as.name,
        inQuery: {
          functions: operator.functions.map(({ fn }) => fn),
          limit: step.limit?.count ?? null,
          division: divisionOf(operator),
        },
      };
    case 'repartition':
      return {
        ...exchange,
        operation: 'write',
        inQuery: { method: operator.method === 'rebalance' ? 'rebalance' : 'hash' },
      };
  }
}
