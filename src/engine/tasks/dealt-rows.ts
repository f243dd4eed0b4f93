import type { Batch } from '../../data/columns/column.js';
import type { SideName } from '../../spark/shuffle.js';
import type { Field } from '../../spark/types.js';
import { findPosition, layOut, widestBranch } from '../layout.js';
import { pick, toBatch, type RowBuffer } from '../rows/rows.js';
import { readMapOutputs } from '../storage/map-outputs.js';
import type { ShuffleRead, TaskContext } from './stage.js';

/** Some fields of the rows that were stored or dealt out beforehand, as a file would give them. */
export class DealtRows {
  private readonly columns: readonly number[];
  private readonly fetched: RowBuffer;

  constructor(
    private readonly context: TaskContext,
    side: SideName,
    private readonly input: ShuffleRead,
    fields: readonly Field[],
  ) {
    const { plan, workspace } = context;
    const dealt = layOut(plan, widestBranch(plan, side), side, 'shuffled');
    this.columns = fields.map((field) => {
      const extra = findPosition(field, dealt.extras);
      return extra < 0 ? findPosition(field, dealt.used) : dealt.types.length + extra;
    });
    this.fetched = workspace.buffer('dealt', dealt.scannedTypes);
  }

  *batches(task: number): Generator<Batch> {
    const { fetched, input } = this;
    const { workspace } = this.context;
    const { batchRows, batchBytes } = workspace.budget;
    const feed = readMapOutputs(workspace, input.mapOutputs, input.reads[task]!);
    const isFull = (): boolean => fetched.count >= batchRows || fetched.byteSize >= batchBytes;
    for (let hasMore = true; hasMore;) {
      hasMore = feed(fetched.clear(), isFull);
      yield toBatch({ count: fetched.count, vectors: pick(fetched.vectors, this.columns) });
    }
  }
}
