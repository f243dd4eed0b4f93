import type { StageTimes } from '../contract/fix-report.js';
import { SIDE_LABELS } from '../contract/terms.js';
import { branchJoinType } from '../remedies/plan-facts.js';
import type { Branch, Plan } from '../remedies/plan.js';
import { keepsUnmatched, opposite } from '../spark/join-rules.js';
import { expectOperation, sideNames, type SideName } from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import { layOut } from './layout.js';
import { followsRows } from './operators/join-output.js';
import { preparingWaves } from './prepare-sides.js';
import { isShuffledAlready, type QueryWork } from './query-work.js';
import { planReads } from './reads.js';
import type { StageRunner, StageSource } from './stage-runner.js';
import { indexMapOutputs, partitionRange, type MapOutputs } from './storage/map-outputs.js';
import { firstOutput } from './tasks/aggregation.js';
import { partitionCount } from './tasks/partitioner.js';
import { pickBounds, rangeCounts, type RangeBounds } from './tasks/ranges.js';
import { rowsBeforeSlices } from './tasks/slices.js';
import type { SpreadInputs, Stages } from './tasks/stage.js';

const SELECTION_NAMES = { keys: 'hot keys', 'null-keys': 'null keys', rest: 'the rest' };

/** Runs the stages of one branch, one after another. */
export class BranchRun {
  shuffleBytes = 0;
  /** Spent on putting rows where an earlier shuffle would have left them. */
  untimedMs = 0;
  /** The waves before it are for the sides that are dealt out or deduped. */
  private readonly firstWave: number;
  private wave: number;

  constructor(
    private readonly runner: StageRunner,
    private readonly plan: Plan,
    private readonly branch: Branch,
    private readonly query: QueryWork | null,
  ) {
    this.wave = this.firstWave = preparingWaves(plan);
  }

  get stages(): StageTimes[] {
    return this.runner.stages;
  }

  async run(): Promise<void> {
    const { plan, branch } = this;
    const { routing } = branch;
    const sides = sideNames(plan.shuffle);
    if (this.query?.isCartesian) return this.cartesian();
    if (routing.step === 'broadcast') return this.broadcast(routing.side);
    if (routing.step !== 'bypass') return this.shuffleAndReduce(sides);
    for (const side of sides.filter((side) => keepsUnmatched(branchJoinType(plan, branch), side))) {
      await this.stage('bypass', `bypass ${SIDE_LABELS[side]}`, { side }, side);
    }
  }

  private async broadcast(side: SideName): Promise<void> {
    const mapOutputs = await this.map({ side, bounds: null, rowsBefore: null });
    const input = { mapOutputs, reads: [partitionRange(mapOutputs, { from: 0, to: 1 })] };
    this.wave++;
    const label = `broadcast ${SIDE_LABELS[side]}`;
    const [table] = await this.stage('build', label, { side, input }, [input]);
    this.wave++;
    const streamed = opposite(side);
    await this.stage('probe', 'broadcast join', { side: streamed, table: table! }, streamed);
    const { how } = expectOperation(this.plan.shuffle, 'join');
    if (!table!.tested || !followsRows(how, side)) return;
    this.wave++;
    await this.stage('leftOver', `rest of ${SIDE_LABELS[side]}`, { side, table: table! }, [input]);
  }

  private async cartesian(): Promise<void> {
    const { left, right } = this.runner.spread as Required<SpreadInputs>;
    const inputs = [
      { ...left, reads: left.reads.flatMap((read) => right.reads.map(() => read)) },
      { ...right, reads: left.reads.flatMap(() => right.reads) },
    ];
    await this.stage('reduce', 'cartesian product', { inputs }, inputs);
  }

  private async shuffleAndReduce(sides: readonly SideName[]): Promise<void> {
    const { plan, branch } = this;
    const { step } = branch.routing;
    const bounds = step === 'range' || step === 'sliced' ? await this.sampleBounds() : null;
    const rowsBefore = step === 'sliced' ? await this.countSlices(bounds!) : null;
    const sideOutputs: MapOutputs[] = [];
    for (const side of sides) sideOutputs.push(await this.shuffle({ side, bounds, rowsBefore }));
    this.wave++;
    const inputs = planReads(plan, sideOutputs, branch);
    const partials = await this.stage('reduce', plan.shuffle.operation, { inputs }, inputs);
    if (firstOutput(plan, branch) === 'final') return;
    this.wave++;
    const mapOutputs = indexMapOutputs(partials, plan.partitions);
    this.shuffleBytes += mapOutputs.bytes;
    const input = planReads(plan, [mapOutputs], branch)[0]!;
    await this.stage('merge', 'merge', { input }, [input]);
  }

  /** A DISTINCT leaves its rows hashed by the key, which serves a plain join unless that casts it. */
  private isInPlace(side: SideName): boolean {
    const { plan, branch } = this;
    const isByKey =
      branch.routing.step === 'hash' && layOut(plan, branch, side, 'shuffled').casts.length === 0;
    return isShuffledAlready(plan.shuffle, side) || (isByKey && plan.dedupes.includes(side));
  }

  private async shuffle(input: Stages['map']['input']): Promise<MapOutputs> {
    const start = performance.now();
    const mapOutputs = await this.map(input);
    if (this.isInPlace(input.side)) {
      this.stages.pop();
      this.untimedMs += performance.now() - start;
    } else this.shuffleBytes += mapOutputs.bytes;
    return mapOutputs;
  }

  private async map(input: Stages['map']['input']): Promise<MapOutputs> {
    const { side } = input;
    const { inputs, spread } = this.runner;
    const label = `${spread[side] ? 'route' : 'scan'} ${SIDE_LABELS[side]}`;
    const outputs = await this.stage('map', label, input, side);
    const splits = spread[side] ? spread[side].splits : inputs[side].map(({ split }) => split);
    return indexMapOutputs(outputs, partitionCount(this.plan, this.branch.routing), splits);
  }

  private async sampleBounds(): Promise<RangeBounds> {
    const samples = await this.stage('sample', 'sample', {}, 'left');
    this.wave++;
    const start = performance.now();
    const bounds = pickBounds(samples, rangeCounts(this.plan, this.branch.routing));
    const task = { ms: performance.now() - start, rows: sum(samples.map(({ rows }) => rows)) };
    this.stages.push({
      name: this.named('pick bounds'),
      kind: 'sample',
      wave: this.wave++,
      tasks: [task],
    });
    return bounds;
  }

  private async countSlices(bounds: RangeBounds): Promise<Float64Array> {
    const counts = await this.stage('count', 'count slices', { bounds }, 'left');
    this.wave++;
    const { orderBy } = expectOperation(this.plan.shuffle, 'window');
    return rowsBeforeSlices(counts, bounds, orderBy[0]?.descending ?? false);
  }

  private named(label: string): string {
    return this.plan.branches.length > 1
      ? `${label} (${SELECTION_NAMES[this.branch.rows.kind]})`
      : label;
  }

  private stage<Type extends keyof Stages>(
    type: Type,
    label: string,
    input: Stages[Type]['input'],
    source: StageSource,
  ): Promise<Stages[Type]['output'][]> {
    // A side that is read from its files need not wait for the other to be dealt out.
    const startsAtOnce = typeof source === 'string' && !this.runner.spread[source];
    const wave = startsAtOnce && type === 'map' && this.wave === this.firstWave ? 0 : this.wave;
    return this.runner.run(type, this.named(label), input, source, wave);
  }
}
