// From a planned shuffle to its exact Profile.
import { blindSpotOfExprs, SLOT } from '../../codegen/duckdb/needs.js';
import { residualOf } from '../../codegen/duckdb/print-join.js';
import type { QueryShuffle } from '../../planner/planned-query.js';
import { exact } from '../../profile/figure.js';
import type { Profile, ScanOptions, SideProfile } from '../../profile/profile.js';
import { hotKeys } from '../../profile/shuffle-sample/shuffle-sizes.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import type { BlindSpot } from '../../query/span.js';
import { exprsOf, listRelations } from '../../query/walk.js';
import type { RangeFacts } from '../../spark/bins.js';
import { joinContext, listSides } from '../../spark/shuffle.js';
import { sum, toSpread } from '../../spark/statistics.js';
import { countKeys, keyedSide, type KeyedSide } from './count-keys.js';
import { DatabaseError } from './database.js';
import { isCheap, isCostly } from './demand.js';
import { isExploding, MAX_JOINED_ROWS, Uncountable } from './explosions.js';
import { blindSpotOf, mayRetry, sparkFailureOf } from './failures.js';
import { HotRows } from './hot-rows.js';
import { inputsOf } from './query-facts.js';
import { storeRows, type RowsRequest, type StoredRows } from './store-rows.js';
import type { TaskLayout } from './task-layout.js';
import { Workbench, type QueryWork } from './workbench.js';

/** A partition stands out with this many times the usual rows, and a key with the second. */
const UNEVEN_FACTOR = 1.5;
const HOT_FACTOR = 3;
/** Fewer rows than this say nothing of how blocks compress, or of where they come from. */
const LEAST_ROWS = 20;
/** A larger join's range is sampled only if it has more pairs than rows, so that bins can save some. */
const QUICKLY_SAMPLED_ROWS = 100_000;

/** Whether AQE might split one of the side's partitions, now or at a larger scale. */
function maySplit({ operator, shuffle }: QueryShuffle, side: SideProfile): boolean {
  if (shuffle.operation !== 'join' && shuffle.operation !== 'write') return false;
  const { partitionRows, partitionBytes, top, rows, distinct } = side;
  if (partitionRows.length === 1 || side.largestPartitionRows.value < LEAST_ROWS) return false;
  // A few even keys leave most partitions empty, but that is no reason to shuffle a broadcast join.
  if (operator.kind === 'join' && operator.choice?.method === 'broadcast') {
    const share = top[0]!.rows.value / rows.value;
    return share > 0.5 || share > HOT_FACTOR / Math.min(distinct.value, partitionRows.length);
  }
  const { max, median } = toSpread(partitionBytes ?? partitionRows);
  return shuffle.operation === 'write' || max > UNEVEN_FACTOR * median;
}

export class DuckProfiler {
  private readonly hotRows: HotRows;

  private constructor(
    private readonly bench: Workbench,
    private readonly work: QueryWork,
  ) {
    this.hotRows = new HotRows(bench.database, bench.evaluator);
  }

  static async open(work: QueryWork): Promise<DuckProfiler> {
    return new DuckProfiler(await Workbench.open(work), work);
  }

  async profile(planned: QueryShuffle, scan: ScanOptions): Promise<Profile | BlindSpot> {
    const { kept, demand } = this.bench;
    await kept.dropAllBut(demand.rootsFrom(planned.id));
    this.showProgress(planned);
    return this.attempt(() => this.measure(planned, scan));
  }

  async countRows(rows: Relation): Promise<number | null> {
    const count = await this.attempt(() => this.bench.evaluator.count(rows));
    return typeof count === 'number' ? count : null;
  }

  storeRows(request: RowsRequest): Promise<StoredRows | BlindSpot> {
    return this.attempt(() => storeRows(this.bench, request));
  }

  close(): void {
    this.bench.database.close();
  }

  /** An error may be due to DuckDB's order of evaluation, or to its reader. Both are ruled out. */
  private async attempt<T>(work: () => Promise<T>): Promise<T | BlindSpot> {
    const { evaluator, scans } = this.bench;
    for (evaluator.isInOrder = false; ;) {
      try {
        return await work();
      } catch (error) {
        const blindSpot = blindSpotOf(error, this.work.memoryBytes);
        if (!blindSpot) throw error;
        if (!mayRetry(error)) return blindSpot;
        if (!evaluator.isInOrder) evaluator.isInOrder = true;
        else if (scans.hasReadDirectly && !sparkFailureOf(error as Error))
          scans.stopReadingDirectly();
        else return blindSpot;
      }
    }
  }

  private showProgress({ id }: QueryShuffle): void {
    const { shuffles, context } = this.work;
    const count = Math.max(id, shuffles.length);
    let most = 0;
    this.bench.database.onProgress = (done) => {
      most = Math.max(most, done);
      const label = `shuffle ${id} of ${count}`;
      context.onProgress?.({
        kind: 'scan',
        label,
        rows: this.bench.facts.rowsCounted,
        done: (id - 1 + most) / count,
      });
    };
    this.bench.database.onProgress(0);
  }

  private async keepForLater(id: number, node: Relation): Promise<void> {
    const { demand, kept, facts, evaluator } = this.bench;
    const needs = demand.after(id, node);
    if (!needs || isCheap(node, kept, facts)) return;
    await evaluator.keep(node, needs).catch((error: unknown) => {
      // A column that only a later shuffle needs must not spoil this one.
      if (!(error instanceof Uncountable)) throw error;
    });
  }

  private async measure(planned: QueryShuffle, scan: ScanOptions): Promise<Profile> {
    const { bench } = this;
    const { shuffle, operator } = planned;
    const inputs = inputsOf(planned);
    const layouts: TaskLayout[] = [];
    const mostRows: number[] = [];
    for (const { rows } of inputs) {
      await this.keepForLater(planned.id, rows);
      layouts.push(await bench.layouts.of(rows));
      mostRows.push(await bench.mostRows(rows));
    }
    const keyed = inputs.map((input) => keyedSide(planned, input));
    const isAggregate = shuffle.operation === 'aggregate';
    const tasks = isAggregate ? layouts[0]!.tasks : undefined;
    const room = { mostRows, memoryBytes: this.work.memoryBytes, signal: this.work.context.signal };
    const tally = await countKeys(planned, keyed, { ...room, tasks, weighs: scan.weigh }, bench);
    const sides: SideProfile[] = [];
    for (const [at, { input }] of layouts.entries()) {
      const counts = tally.sides[at]!.counts(isAggregate);
      const { rows, partitionBytes } = counts;
      let width = await bench.widths.of(inputs[at]!.rows);
      if (partitionBytes && rows.value > 0)
        width = { ...width, rowBytes: sum(partitionBytes) / rows.value };
      const side = {
        ...counts,
        input,
        inputRows: exact(sum(input.mapTasks.map((task) => task.rows))),
        width,
      };
      sides.push(
        maySplit(planned, side)
          ? await this.withHotRows(planned, at, side, keyed[at]!, layouts[at]!)
          : side,
      );
    }
    const left = sides[0]!;
    const profile: Profile =
      shuffle.operation === 'join'
        ? { shuffle, left, join: { right: sides[1]!, ...tally.joinOutput() } }
        : { shuffle, left, join: null };
    bench.facts.record(planned, profile, tally.pairs);
    if (!profile.join || operator.kind !== 'join' || !residualOf(operator)) return profile;
    const returnedRows = await this.returnedRows(planned.id, operator);
    const range = await this.rangeFacts(planned, operator);
    const tested = { ...profile, join: { ...profile.join, returnedRows, ...(range && { range }) } };
    bench.facts.record(planned, tested, tally.pairs);
    return tested;
  }

  /** The passes for a skewed side would each work its rows out again. */
  private async keepIfCostly(
    { rows, keys, selected }: KeyedSide,
    side: SideProfile,
  ): Promise<void> {
    const isWorthIt = listRelations(rows).some((node) => exprsOf(node).some(isCostly));
    if (!isWorthIt || side.rows.value > MAX_JOINED_ROWS || blindSpotOfExprs(rows, selected)) return;
    await this.bench.evaluator.keep(
      rows,
      new Set([...[...keys, ...selected].map(({ id }) => id), SLOT]),
    );
  }

  private async withHotRows(
    { shuffle }: QueryShuffle,
    at: number,
    counted: SideProfile,
    keyed: KeyedSide,
    layout: TaskLayout,
  ): Promise<SideProfile> {
    let side = counted;
    try {
      await this.keepIfCostly(keyed, counted);
      side = await this.hotRows.withHeavyPartitions(side, keyed, layout);
      const keys = hotKeys(side, listSides(shuffle)[at]!);
      const isSampled = keys.length > 0 && side.rows.value <= MAX_JOINED_ROWS;
      if (isSampled && !blindSpotOfExprs(keyed.rows, keyed.selected))
        side = await this.hotRows.withSampledSizes(side, keyed, keys);
    } catch (error) {
      // The keys were counted without these columns, and one that fails must not undo that.
      if (!(error instanceof Uncountable || error instanceof DatabaseError)) throw error;
    }
    return side;
  }

  private async rangeFacts(
    planned: QueryShuffle,
    join: RelationOf<'join'>,
  ): Promise<RangeFacts | null> {
    const { pairs, inputRows } = this.bench.facts.joinSize(join)!;
    const hasFewPairs = pairs <= inputRows && inputRows > QUICKLY_SAMPLED_ROWS;
    if (joinContext(planned.shuffle)?.condition !== 'range' || hasFewPairs) return null;
    const { sampleRange } = await import('./range-sample.js');
    const facts = await this.attempt(() => sampleRange(planned, join, this.bench));
    return facts && 'binnings' in facts ? facts : null;
  }

  /** Null if the pairs are too many to test, or the condition cannot be evaluated. */
  private async returnedRows(id: number, join: RelationOf<'join'>): Promise<number | null> {
    const { evaluator, facts, demand } = this.bench;
    const count = await this.attempt(async () => {
      const needs = demand.after(id, join);
      if (needs && !isExploding(join, facts.joinSize(join)!)) await evaluator.keep(join, needs);
      return evaluator.count(join);
    });
    return typeof count === 'number' ? count : null;
  }
}
