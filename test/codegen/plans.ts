// Plans written by hand, so that the generators are tested apart from the advice.
import type { KeyValue } from '../../src/contract/terms.js';
import { inferNotNull } from '../../src/planner/rules/infer-not-null.js';
import type { Branch, Plan, Routing } from '../../src/remedies/plan.js';
import { DEFAULT_CLUSTER } from '../../src/spark/cluster.js';
import { resolveSettings } from '../../src/spark/settings.js';
import type { Shuffle, Side } from '../../src/spark/shuffle.js';
import { parseFlatType, type Field, type FlatType } from '../../src/spark/types.js';

export const flat = (name: string): FlatType => parseFlatType(name)!;

export const field = (name: string, type: string): Field => ({ name, type: flat(type) });

export function side(fields: readonly Field[], key: string[], rest: Partial<Side> = {}): Side {
  return {
    table: { name: 'sales', source: { paths: [], format: 'parquet', options: {} }, fields },
    key: key.map((name) => fields.find((one) => one.name === name)!),
    selected: fields,
    where: [],
    dropsNullKeys: false,
    ...rest,
  };
}

export function shuffle(operation: Shuffle['operation'], left: Side, rest: object = {}): Shuffle {
  const keyTypes = left.key.map(({ type }) => type as FlatType);
  const named = operation === 'window' && { rowNumberAs: 'row_number' };
  return inferNotNull({ operation, left, keyTypes, ...named, ...rest } as Shuffle);
}

export const HASH: Routing = { step: 'hash' };

export const all = (routing: Routing): Branch[] => [{ rows: { kind: 'rest' }, routing }];

export const isolated = (keys: KeyValue[], routing: Routing): Branch[] => [
  { rows: { kind: 'keys', keys }, routing },
  ...all(HASH),
];

export const NULLS_APART: Branch = { rows: { kind: 'null-keys' }, routing: { step: 'bypass' } };

export function salted(...keys: [KeyValue, number, number?][]): Routing {
  return {
    step: 'salted',
    keys: keys.map(([value, leftSalts, rightSalts = 1]) => ({ value, leftSalts, rightSalts })),
  };
}

export function sliced(...keys: [KeyValue, number][]): Routing {
  return { step: 'sliced', keys: keys.map(([value, slices]) => ({ value, slices })) };
}

export const ADAPTIVE: Plan['adaptive'] = {
  settings: resolveSettings(DEFAULT_CLUSTER).adaptive,
  bytesPerRow: { left: 1, right: 1 },
  tasksPerMap: { left: 1, right: 1 },
};

export function plan(job: Shuffle, branches = all(HASH), rest: Partial<Plan> = {}): Plan {
  return {
    shuffle: job,
    strategies: [],
    branches,
    partitions: 2,
    pushdown: true,
    combine: job.operation === 'aggregate',
    spreadScans: [],
    dedupes: [],
    adaptive: null,
    settings: [],
    ...rest,
  };
}
