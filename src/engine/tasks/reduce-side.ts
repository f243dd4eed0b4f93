// The stages whose tasks read a shuffle.
import type { Range } from '../../spark/aqe.js';
import { isAggregation } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import type { GroupStates } from '../aggregates/group-states.js';
import type { RawRows, RowForm } from '../aggregates/row-forms.js';
import { SortedFold, type FoldOutput } from '../aggregates/sorted-fold.js';
import { besides, findPosition } from '../layout.js';
import { Sorter } from '../operators/sorter.js';
import { RowNumbering } from '../operators/window.js';
import { asWritten } from '../query-work.js';
import { ascending } from '../rows/order.js';
import { pick, toFeed, type Feed, type Rows } from '../rows/rows.js';
import { readMapOutputs } from '../storage/map-outputs.js';
import { ShuffleWriter, type ShuffleChunk } from '../storage/shuffle-writer.js';
import { firstOutput, prepareAggregation } from './aggregation.js';
import { ShuffleReader } from './shuffle-reader.js';
import { joinWork } from './joins.js';
import { hashPartitioner } from './partitioner.js';
import type { RunnerFactory, ShuffleRead, TaskContext, TaskRunner } from './stage.js';

/** The rows that a task makes. */
type Work = (task: number) => Iterable<Rows>;

const rangeLength = ({ from, to }: Range): number => to - from;

function foldWork(
  { plan, workspace }: TaskContext,
  states: GroupStates,
  form: RowForm,
  output: FoldOutput,
  feed: (task: number) => Feed,
): Work {
  const fold = new SortedFold(workspace, states, form, plan.shuffle.keyTypes.length, output);
  const sorter = new Sorter(workspace, 'left', form.types, fold.order);
  return (task) => fold.fold(sorter.sort(feed(task)));
}

function* repeated(batches: Iterable<Rows>, raw: RawRows): Generator<Rows> {
  for (const rows of batches) yield* raw.of(rows);
}

function groupWork(context: TaskContext, { mapOutputs, reads }: ShuffleRead): Work {
  const { plan, branch, workspace } = context;
  const { states, raw, combined } = prepareAggregation(context);
  const output = firstOutput(plan, branch);
  if (plan.combine) {
    return foldWork(context, states, combined, output, (task) =>
      readMapOutputs(workspace, mapOutputs, reads[task]!),
    );
  }
  const reader = new ShuffleReader(context, 'left', mapOutputs);
  return foldWork(context, states, raw.form, output, (task) =>
    raw.repeats ? toFeed(repeated(reader.batches(reads[task]!), raw)) : reader.feed(reads[task]!),
  );
}

/** A query's repartition: rows are sorted only if they are written to folders. */
function repartitionWork(context: TaskContext, { mapOutputs, reads }: ShuffleRead): Work {
  const { plan, query, workspace } = context;
  const reader = new ShuffleReader(context, 'left', mapOutputs);
  const { used, deliveredTypes } = reader.layout;
  const { key, selected } = asWritten(plan.shuffle, query).left;
  const columns = [...key, ...besides(key, selected)].map((field) => findPosition(field, used));
  const order = ascending(columns.slice(0, key.length));
  const sorter = new Sorter(workspace, 'left', deliveredTypes, order);
  return function* (task) {
    const range = reads[task]!;
    const batches = key.length > 0 ? sorter.sort(reader.feed(range)) : reader.batches(range);
    for (const { count, vectors } of batches) yield { count, vectors: pick(vectors, columns) };
  };
}

function chooseWork(context: TaskContext, inputs: readonly ShuffleRead[]): Work {
  const { plan, branch, workspace } = context;
  const { shuffle } = plan;
  if (shuffle.operation === 'join') return joinWork(context, inputs);
  if (isAggregation(shuffle)) return groupWork(context, inputs[0]!);
  if (shuffle.operation === 'write' && context.query) return repartitionWork(context, inputs[0]!);
  const { mapOutputs, reads } = inputs[0]!;
  const reader = new ShuffleReader(context, 'left', mapOutputs);
  const { layout } = reader;
  const window = shuffle.operation === 'window' ? new RowNumbering(shuffle, branch, layout) : null;
  const order = window?.order ?? ascending(layout.keys);
  const sorter = new Sorter(workspace, 'left', layout.deliveredTypes, order);
  return (task) => {
    const sorted = sorter.sort(reader.feed(reads[task]!));
    return window?.number(sorted) ?? sorted;
  };
}

function toResult({ sink }: TaskContext, work: Work): (task: number) => Promise<ShuffleChunk[]> {
  return (task) => sink.write(work(task)).then(() => []);
}

function toMerge(context: TaskContext, work: Work): (task: number) => Promise<ShuffleChunk[]> {
  const { partitions } = context.plan;
  const { types, grouping } = prepareAggregation(context).unmerged;
  const partition = hashPartitioner(grouping, partitions);
  const writer = new ShuffleWriter(context.workspace, types, partitions);
  return async (task) => {
    for (const rows of work(task)) writer.write(rows, partition(rows, task));
    return writer.finish();
  };
}

function toRunner(
  inputs: readonly ShuffleRead[],
  run: (task: number) => Promise<ShuffleChunk[]>,
): TaskRunner<ShuffleChunk[]> {
  return async (task) => {
    const rows = sum(inputs.map(({ reads }) => rangeLength(reads[task]!)));
    return { rows, output: rows === 0 ? [] : await run(task) };
  };
}

export const reduce: RunnerFactory<'reduce'> = (context, { inputs }) => {
  const send = firstOutput(context.plan, context.branch) === 'final' ? toResult : toMerge;
  return toRunner(inputs, send(context, chooseWork(context, inputs)));
};

export const merge: RunnerFactory<'merge'> = (context, { input }) => {
  const { states, unmerged } = prepareAggregation(context);
  const feed = (task: number): Feed =>
    readMapOutputs(context.workspace, input.mapOutputs, input.reads[task]!);
  return toRunner([input], toResult(context, foldWork(context, states, unmerged, 'final', feed)));
};
