import { matchingRows } from '../../data/columns/filter.js';
import type { Range } from '../../spark/aqe.js';
import { getSide, type Condition, type SideName } from '../../spark/shuffle.js';
import { layOut, findPosition, type Layout } from '../layout.js';
import { toFeed, type Feed, type RowBuffer, type Rows } from '../rows/rows.js';
import { readMapOutputs, type MapOutputs } from '../storage/map-outputs.js';
import type { TaskContext } from './stage.js';

/** One side's rows as they leave the shuffle, after any filter and projection not pushed down. */
export class ShuffleReader {
  readonly layout: Layout;
  private readonly where: readonly Condition[];
  private readonly operands: readonly number[];
  private readonly fetched: RowBuffer;
  private readonly passed: RowBuffer;

  constructor(
    private readonly context: TaskContext,
    side: SideName,
    private readonly mapOutputs: MapOutputs,
  ) {
    const { plan, branch, workspace } = context;
    const layout = (this.layout = layOut(plan, branch, side, 'shuffled'));
    const types = layout.deliveredTypes;
    this.where = layout.isLate ? getSide(plan.shuffle, side).where : [];
    this.operands = this.where.map(({ field }) => {
      const extra = findPosition(field, layout.extras);
      return extra < 0 ? findPosition(field, layout.used) : types.length + extra;
    });
    this.fetched = workspace.buffer(`fetched ${side}`, layout.shuffledTypes);
    this.passed = workspace.buffer(`delivered ${side}`, types);
  }

  feed(range: Range): Feed {
    const isAsShuffled = this.where.length === 0 && this.layout.extras.length === 0;
    if (!isAsShuffled) return toFeed(this.batches(range));
    return readMapOutputs(this.context.workspace, this.mapOutputs, range);
  }

  *batches(range: Range): Generator<Rows> {
    const { fetched, where } = this;
    const { workspace } = this.context;
    const { batchRows, batchBytes } = workspace.budget;
    const feed = readMapOutputs(workspace, this.mapOutputs, range);
    const isFull = (): boolean => fetched.count >= batchRows || fetched.byteSize >= batchBytes;
    for (let hasMore = true; hasMore;) {
      hasMore = feed(fetched.clear(), isFull);
      const { count, vectors } = fetched;
      if (where.length === 0)
        yield { count, vectors: vectors.slice(0, this.layout.deliveredTypes.length) };
      else {
        const rows = matchingRows(
          where,
          this.operands.map((at) => vectors[at]!.toColumn()),
          count,
        );
        yield this.passed.clear().appendRows(vectors, rows, 0, rows.length);
      }
    }
  }
}
