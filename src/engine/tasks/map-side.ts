// The stages whose tasks read the input files.
import { sum } from '../../spark/statistics.js';
import { Combiner } from '../aggregates/combiner.js';
import { layOut, type Layout } from '../layout.js';
import type { Rows } from '../rows/rows.js';
import { ShuffleWriter } from '../storage/shuffle-writer.js';
import { firstOutput, prepareAggregation } from './aggregation.js';
import { partitionCount, partitionerFor, roundRobin } from './partitioner.js';
import { rangeCounts, RangeKeys, Sampler } from './ranges.js';
import { Salter } from './salts.js';
import { Scan, wholeScan } from './scan.js';
import { sliceCount, Slicer } from './slices.js';
import type { RunnerFactory, Stages, TaskContext } from './stage.js';

type Transform = (rows: Rows) => Iterable<Rows>;

/** Takes the rows of every branch, and deals them out. */
export const spread: RunnerFactory<'spread'> = (context, { side }) => {
  const { plan, workspace } = context;
  const { scan, layout } = wholeScan(context, side);
  const partition = roundRobin(plan.partitions);
  const writer = new ShuffleWriter(workspace, layout.scannedTypes, plan.partitions);
  return async (task) => ({
    rows: await scan.read(task, (rows) => writer.write(rows, partition(rows, task))),
    output: writer.finish(),
  });
};

export const sample: RunnerFactory<'sample'> = (context) => {
  const { plan, branch, inputs } = context;
  const layout = layOut(plan, branch, 'left', 'sampled');
  const scan = new Scan(context, 'left', layout);
  const keys = new RangeKeys(plan, branch.routing, layout);
  const tasks = (context.spread.left?.reads ?? inputs.left).length;
  const ranges = sum(rangeCounts(plan, branch.routing));
  return async (task) => {
    const sampler = new Sampler(keys, ranges, tasks, task);
    return { rows: await scan.read(task, (rows) => sampler.add(rows)), output: sampler.finish() };
  };
};

export const count: RunnerFactory<'count'> = (context, { bounds }) => {
  const { plan, branch } = context;
  const layout = layOut(plan, branch, 'left', 'sampled');
  const scan = new Scan(context, 'left', layout);
  const slicer = new Slicer(new RangeKeys(plan, branch.routing, layout), bounds);
  return async (task) => {
    const output = new Float64Array(sliceCount(bounds));
    return { rows: await scan.read(task, (rows) => slicer.count(rows, output)), output };
  };
};

/** Adds the columns that the branch's routing needs. */
function labeller(context: TaskContext, layout: Layout, input: Stages['map']['input']): Transform {
  const { plan, branch } = context;
  const { routing } = branch;
  if (routing.step === 'salted') {
    const salter = new Salter(context, input.side, layout, routing.keys);
    return (rows) => salter.salt(rows);
  }
  if (routing.step !== 'sliced') return (rows) => [rows];
  const slicer = new Slicer(new RangeKeys(plan, routing, layout), input.bounds!);
  return (rows) => [slicer.slice(rows, input.rowsBefore!)];
}

export const map: RunnerFactory<'map'> = (context, input) => {
  const { plan, branch, workspace } = context;
  const layout = layOut(plan, branch, input.side, 'shuffled');
  const scan = new Scan(context, input.side, layout);
  const label = labeller(context, layout, input);
  const aggregation = plan.combine ? prepareAggregation(context) : null;
  const combiner = aggregation && new Combiner(workspace, aggregation.states, aggregation.raw.form);
  const { types, grouping, distinct } = aggregation?.combined ?? {
    types: layout.shuffledTypes,
    grouping: layout.grouping,
    distinct: [],
  };
  const shuffledOn =
    firstOutput(plan, branch) === 'counted' ? [...grouping, ...distinct] : grouping;
  const partition = partitionerFor(context, input.side, shuffledOn, input.bounds);
  const writer = new ShuffleWriter(workspace, types, partitionCount(plan, branch.routing));
  return async (task) => {
    const write = (batches: Iterable<Rows>): void => {
      for (const rows of batches) writer.write(rows, partition(rows, task));
    };
    const rows = await scan.read(task, (scanned) => {
      if (!combiner) return write(label(scanned));
      for (const labelled of label(scanned)) {
        for (const raw of aggregation.raw.of(labelled)) write(combiner.add(raw));
      }
    });
    if (combiner) write(combiner.flush());
    return { rows, output: writer.finish() };
  };
};
