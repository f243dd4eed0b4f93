// The stages whose tasks read a shuffle.
import { branchJoinType } from '../../remedies/plan-facts.js';
import type { Range } from '../../spark/aqe.js';
import { opposite } from '../../spark/join-rules.js';
import { isAggregation, type SideName } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import { bytesText } from '../../words.js';
import type { GroupStates } from '../aggregates/group-states.js';
import type { RawRows, RowForm } from '../aggregates/row-forms.js';
import { SortedFold, type FoldOutput } from '../aggregates/sorted-fold.js';
import type { Layout } from '../layout.js';
import { buildTable } from '../operators/hash-join.js';
import { JoinCursor, MergeJoin } from '../operators/merge-join.js';
import { Sorter } from '../operators/sorter.js';
import { RowNumbering } from '../operators/window.js';
import { ascending } from '../rows/order.js';
import { RowBuffer, toFeed, type Feed, type Rows } from '../rows/rows.js';
import { readMapOutputs } from '../storage/map-outputs.js';
import { ShuffleWriter, type ShuffleChunk } from '../storage/shuffle-writer.js';
import { firstOutput, prepareAggregation } from './aggregation.js';
import { ShuffleReader } from './shuffle-reader.js';
import { joinOutput } from './map-side.js';
import { hashPartitioner } from './partitioner.js';
import type { RunnerFactory, ShuffleRead, TaskContext, TaskRunner } from './stage.js';

/** The rows that a task makes. */
type Work = (task: number) => Iterable<Rows>;

const rangeLength = ({ from, to }: Range): number => to - from;

export const build: RunnerFactory<'build'> = (context, { side, input: { mapOutputs, reads } }) => {
  const { workspace, notes } = context;
  const reader = new ShuffleReader(context, side, mapOutputs);
  return async () => {
    const rows = RowBuffer.of(reader.layout.deliveredTypes);
    reader.feed(reads[0]!)(rows, () => false);
    if (rows.byteSize > workspace.budget.arenaBytes) {
      notes.add(
        `The broadcast table (${bytesText(rows.byteSize)}) cannot spill, so memory use may have passed --memory.`,
      );
    }
    return {
      rows: rangeLength(reads[0]!),
      output: buildTable(rows, reader.layout.keys, workspace.arena),
    };
  };
};

function joinWork(context: TaskContext, inputs: readonly ShuffleRead[]): Work {
  const { plan, branch, workspace } = context;
  const open = (side: SideName): { layout: Layout; cursor: (task: number) => JoinCursor } => {
    const { mapOutputs, reads } = inputs[side === 'left' ? 0 : 1]!;
    const reader = new ShuffleReader(context, side, mapOutputs);
    const { layout } = reader;
    const sorter = new Sorter(workspace, side, layout.deliveredTypes, ascending(layout.grouping));
    return {
      layout,
      cursor: (task) => new JoinCursor(sorter.sort(reader.feed(reads[task]!)), layout.grouping),
    };
  };
  const streamedSide = branchJoinType(plan, branch) === 'right' ? 'right' : 'left';
  const [streamed, lookedUp] = [open(streamedSide), open(opposite(streamedSide))];
  const join = new MergeJoin(workspace, joinOutput(context, streamedSide), lookedUp.layout);
  return (task) => join.join(streamed.cursor(task), lookedUp.cursor(task));
}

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

function chooseWork(context: TaskContext, inputs: readonly ShuffleRead[]): Work {
  const { plan, branch, workspace } = context;
  const { shuffle } = plan;
  if (shuffle.operation === 'join') return joinWork(context, inputs);
  if (isAggregation(shuffle)) return groupWork(context, inputs[0]!);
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
