// The tasks of a join.
import { branchJoinType } from '../../remedies/plan-facts.js';
import { opposite } from '../../spark/join-rules.js';
import { expectOperation, type SideName } from '../../spark/shuffle.js';
import { bytesText } from '../../words.js';
import { PairTester } from '../conditions/pair-tester.js';
import { layOut, type Layout } from '../layout.js';
import { buildTable, HashJoin, NullAwareJoin, tableRows } from '../operators/hash-join.js';
import { HeldKey } from '../operators/held-key.js';
import { JoinCursor } from '../operators/join-cursor.js';
import { JoinOutput, NO_ROW } from '../operators/join-output.js';
import { MergeJoin } from '../operators/merge-join.js';
import { Sorter } from '../operators/sorter.js';
import { buildTestedTable, TestedHashJoin } from '../operators/tested-hash-join.js';
import { TestedMergeJoin } from '../operators/tested-merge-join.js';
import { ascending } from '../rows/order.js';
import { RowBuffer, type Rows } from '../rows/rows.js';
import { Scan } from './scan.js';
import { ShuffleReader } from './shuffle-reader.js';
import type { RunnerFactory, ShuffleRead, TaskContext, TaskRunner } from './stage.js';

function joinOutput(
  { plan, branch, query, workspace, ansi }: TaskContext,
  streamed: SideName,
): JoinOutput {
  const shuffle = expectOperation(plan.shuffle, 'join');
  const how = query ? shuffle.how : branchJoinType(plan, branch);
  return new JoinOutput(workspace, shuffle, ansi, how, streamed);
}

function pairTester({ plan, branch, query }: TaskContext, output: JoinOutput): PairTester | null {
  if (!query?.condition) return null;
  const layoutOf = (side: SideName): Layout => layOut(plan, branch, side, 'shuffled');
  const layouts = { left: layoutOf('left'), right: layoutOf('right') };
  return new PairTester(query.condition, layouts, output);
}

/** The rows that a task of a sort-merge join makes. */
export function joinWork(
  context: TaskContext,
  inputs: readonly ShuffleRead[],
): (task: number) => Iterable<Rows> {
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
  const output = joinOutput(context, streamedSide);
  const [held, tester] = [new HeldKey(workspace, lookedUp.layout), pairTester(context, output)];
  const join = tester ? new TestedMergeJoin(output, held, tester) : new MergeJoin(output, held);
  return (task) => join.join(streamed.cursor(task), lookedUp.cursor(task));
}

const build: RunnerFactory<'build'> = (context, { side, input: { mapOutputs, reads } }) => {
  const { workspace, notes, query } = context;
  const reader = new ShuffleReader(context, side, mapOutputs);
  return async () => {
    const rows = RowBuffer.of(reader.layout.deliveredTypes);
    reader.feed(reads[0]!)(rows, () => false);
    if (rows.byteSize > workspace.budget.arenaBytes) {
      notes.add(
        `The broadcast table (${bytesText(rows.byteSize)}) cannot spill, so memory use may have passed --memory.`,
      );
    }
    const make = query?.condition ? buildTestedTable : buildTable;
    const { from, to } = reads[0]!;
    return { rows: to - from, output: make(rows, reader.layout.keys, workspace.arena) };
  };
};

/** A join's tasks that turn input rows into result rows with no shuffle between. */
function streamJoin(
  context: TaskContext,
  side: SideName,
  joinWith: (output: JoinOutput, layout: Layout) => (rows: Rows) => Iterable<Rows>,
): TaskRunner<void> {
  const { plan, branch, sink } = context;
  const layout = layOut(plan, branch, side, 'streamed');
  const scan = new Scan(context, side, layout);
  const join = joinWith(joinOutput(context, side), layout);
  return async (task) => ({
    rows: await scan.read(task, (rows) => sink.write(join(rows))),
    output: undefined,
  });
}

const probe: RunnerFactory<'probe'> = (context, { side, table }) =>
  streamJoin(context, side, (output, layout) => {
    const tester = pairTester(context, output);
    const join = tester
      ? new TestedHashJoin(table, output, layout.keys, tester)
      : new (context.query?.isNullAware ? NullAwareJoin : HashJoin)(table, output, layout.keys);
    return (rows) => join.join(rows);
  });

function* unmatched(output: JoinOutput, rows: Rows): Generator<Rows> {
  for (let row = 0; row < rows.count;) {
    while (row < rows.count && output.count < output.capacity) output.add(row++, NO_ROW);
    yield* output.flush(rows, null);
  }
}

const bypass: RunnerFactory<'bypass'> = (context, { side }) =>
  streamJoin(context, side, (output) => (rows) => unmatched(output, rows));

const leftOver: RunnerFactory<'leftOver'> = (context, { side, table }) => {
  const output = joinOutput(context, opposite(side));
  return async () => {
    const rows = tableRows(table);
    await context.sink.write(output.leftOver(rows, table.tested!.marks));
    return { rows: rows.count, output: undefined };
  };
};

export const stages = { build, probe, bypass, leftOver };
