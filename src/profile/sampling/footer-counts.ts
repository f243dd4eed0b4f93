// What footers and folder names tell of a key for free: the blocks that hold one value throughout,
// and how many rows are null. A sample leaves these out, and adds them back exactly.
import type { KeyValue } from '../../contract/terms.js';
import type { ColumnStats, Slice } from '../../data/dataset.js';
import type { MapTaskInput } from '../../data/map-tasks.js';
import { parseColumn } from '../../data/columns/values.js';
import { sum } from '../../spark/statistics.js';
import { isFloating, sameType, type Field } from '../../spark/types.js';
import type { TaskLoad } from '../statistics/full-key-stats.js';
import {
  CounterMaker,
  isCast,
  type CountRequest,
  type KeyCounter,
} from '../counting/key-counter.js';
import { PassCounts } from '../counting/pass-counts.js';

export interface FooterCounts {
  readonly passCounts: PassCounts;
  /** Their `inputRows` are those of the blocks of one value. */
  readonly tasks: readonly TaskLoad[];
  /** Whether `passCounts` has every null row of the table, those of the other blocks too. */
  readonly hasAllNulls: boolean;
  /** The blocks that only reading can tell about. */
  readonly unknown: ReadonlySet<Slice>;
}

/** Statistics describe the values as stored, so they say nothing once those are converted. */
function columnStats({ file, block }: Slice, field: Field): ColumnStats | undefined {
  const isOwn = (own: Field): boolean => own.name === field.name && sameType(own.type, field.type);
  return !field.path && file.fields.some(isOwn) ? block.stats.get(field.name) : undefined;
}

/** Undefined unless the column is known to have one value throughout the block. */
function constantIn(slice: Slice, field: Field): string | null | undefined {
  const { file, block } = slice;
  if (!block.rows) return undefined;
  if (!field.path && file.constants.has(field.name)) return file.constants.get(field.name);
  const stats = columnStats(slice, field);
  if (stats?.nulls === block.rows) return null;
  // A footer's bounds leave NaN out, so they prove nothing about floats.
  if (stats?.nulls !== 0 || isFloating(field.type)) return undefined;
  return stats.min !== null && stats.min === stats.max ? stats.min : undefined;
}

function nullsIn(slice: Slice, key: readonly Field[]): number | null {
  return key.length > 1 ? null : (columnStats(slice, key[0]!)?.nulls ?? null);
}

function countKnown(
  tasks: readonly MapTaskInput[],
  request: CountRequest,
  counter: KeyCounter,
  isUsable: boolean,
): FooterCounts {
  const { key } = request;
  const constants = new Map<Slice, KeyValue>();
  const unknown = new Set<Slice>();
  for (const slice of tasks.flatMap(({ slices }) => slices)) {
    const value = key.map((field) => (isUsable ? constantIn(slice, field) : undefined));
    if (value.every((part) => part !== undefined)) constants.set(slice, value);
    else if (slice.block.rows !== 0) unknown.add(slice);
  }
  // A join's cast can make more nulls.
  const hasAllNulls =
    isUsable && !isCast(request) && [...unknown].every((slice) => nullsIn(slice, key) !== null);
  const passCounts = new PassCounts(request);
  const nothing = { inputRows: 0, partitionRows: new Float64Array(request.partitions) };
  const loads = tasks.map(({ slices }) => {
    const known: { value: KeyValue; rows: number }[] = [];
    let inputRows = 0;
    for (const slice of slices) {
      const value = constants.get(slice);
      const rows = value ? slice.block.rows! : hasAllNulls ? nullsIn(slice, key) : 0;
      if (rows) known.push({ value: value ?? [null], rows });
      if (value) inputRows += rows!;
    }
    if (known.length === 0) return nothing;
    const columns = key.map(({ type }, at) =>
      parseColumn(
        type,
        known.map(({ value }) => value[at]!),
      ),
    );
    const weights = Int32Array.from(known, ({ rows }) => rows);
    counter.addWeighted(columns, known.length, weights, null);
    const counts = counter.endUnit();
    passCounts.addUnit(counts);
    return { inputRows, partitionRows: counts.partitionRows };
  });
  passCounts.addThread(counter.threadCounts());
  return { passCounts, tasks: loads, hasAllNulls, unknown };
}

/** One for each request. Under a filter the footers tell nothing. */
export function footerCounts(
  tasks: readonly MapTaskInput[],
  requests: readonly CountRequest[],
  isUnfiltered: boolean,
): FooterCounts[] {
  // A counter's weights are 32-bit.
  const fits = ({ slices }: MapTaskInput): boolean =>
    sum(slices.map(({ block }) => block.rows ?? 0)) < 2 ** 30;
  const isUsable = isUnfiltered && tasks.every(fits);
  return new CounterMaker()
    .make(requests)
    .map((counter, at) => countKnown(tasks, requests[at]!, counter, isUsable));
}
