// A DISTINCT before a join, as Spark runs it: in each map task, and after a shuffle in all.
import { Combiner } from '../aggregates/combiner.js';
import { GroupStates } from '../aggregates/group-states.js';
import type { RowForm } from '../aggregates/row-forms.js';
import { SortedFold } from '../aggregates/sorted-fold.js';
import { layOut, widestBranch, type Layout } from '../layout.js';
import { Sorter } from '../operators/sorter.js';
import { IntBuffer, positions, type Rows } from '../rows/rows.js';
import { readMapOutputs } from '../storage/map-outputs.js';
import { ShuffleWriter } from '../storage/shuffle-writer.js';
import { hashPartitioner } from './partitioner.js';
import { wholeScan } from './scan.js';
import type { RunnerFactory } from './stage.js';

function groupedByAll({ scannedTypes: types }: Layout): RowForm {
  return { types, grouping: positions(types.length), distinct: [], inputs: [], isPartial: false };
}

const noAggregates = (): GroupStates => new GroupStates([], () => {});

export const combine: RunnerFactory<'combine'> = (context, { side }) => {
  const { plan, workspace } = context;
  const { scan, layout } = wholeScan(context, side);
  const combiner = new Combiner(workspace, noAggregates(), groupedByAll(layout));
  const partition = hashPartitioner(positions(layout.used.length), plan.partitions);
  const writer = new ShuffleWriter(workspace, layout.scannedTypes, plan.partitions);
  return async (task) => {
    const write = (batches: Iterable<Rows>): void => {
      for (const rows of batches) writer.write(rows, partition(rows, task));
    };
    const rows = await scan.read(task, (scanned) => write(combiner.add(scanned)));
    write(combiner.flush());
    return { rows, output: writer.finish() };
  };
};

/** Each task leaves its rows in its own partition. */
export const distinct: RunnerFactory<'distinct'> = ({ plan, workspace }, { side, input }) => {
  const form = groupedByAll(layOut(plan, widestBranch(plan, side), side, 'shuffled'));
  const fold = new SortedFold(workspace, noAggregates(), form, form.types.length, 'final');
  const sorter = new Sorter(workspace, side, form.types, fold.order);
  const writer = new ShuffleWriter(workspace, form.types, plan.partitions);
  const places = new IntBuffer();
  return async (task) => {
    const range = input.reads[task]!;
    for (const rows of fold.fold(sorter.sort(readMapOutputs(workspace, input.mapOutputs, range))))
      writer.write(rows, places.take(rows.count).fill(task, 0, rows.count));
    return { rows: range.to - range.from, output: writer.finish() };
  };
};
