import { KeyIndex } from '../rows/key-index.js';
import { pick, type Rows } from '../rows/rows.js';
import type { Workspace } from '../storage/workspace.js';
import type { GroupStates } from './group-states.js';
import type { RowForm } from './row-forms.js';

/** Aggregates a map task's rows in a hash table, which it empties whenever that outgrows memory. */
export class Combiner {
  private readonly columns: readonly number[];
  private readonly index: KeyIndex;

  constructor(
    private readonly workspace: Workspace,
    private readonly states: GroupStates,
    private readonly form: RowForm,
  ) {
    this.columns = [...form.grouping, ...form.distinct];
    this.index = new KeyIndex(workspace.buffer('combined keys', pick(form.types, this.columns)));
  }

  /** Yields partial results, as does `flush`. */
  *add({ count, vectors }: Rows): Generator<Rows> {
    const { index, states } = this;
    const groupIds = index.add(pick(vectors, this.columns), count);
    states.add(this.form, vectors, { groupIds, from: 0, to: count, groups: index.keys.count });
    if (index.byteSize + states.byteSize >= this.workspace.budget.sortBytes) yield* this.flush();
  }

  *flush(): Generator<Rows> {
    const { count, vectors } = this.index.keys;
    if (count === 0) return;
    yield { count, vectors: [...vectors, ...this.states.partial(count)] };
    this.index.clear();
    this.states.clear();
  }
}
