// What the two phases of a salted group compute, gathered as each aggregate asks for it.
import { literalOf } from '../../query/build.js';
import type {
  AggregateCall,
  Attribute,
  Named,
  RelationOf,
  TypedExpr,
} from '../../query/relation.js';
import type { Rewriter } from '../rewriter.js';

/** What a call has besides its function and arguments. */
type Clauses = Pick<AggregateCall, 'filter' | 'isDistinct' | 'ignoresNulls'>;

/** One column, or one expression as the user wrote it. */
export function isSameValue(a: TypedExpr, b: TypedExpr): boolean {
  return a === b || (a.kind === 'attribute' && b.kind === 'attribute' && a.id === b.id);
}

function isSameCall(a: AggregateCall, b: AggregateCall): boolean {
  return (
    a.fn === b.fn &&
    a.filter === b.filter &&
    a.ignoresNulls === b.ignoresNulls &&
    a.args.length === b.args.length &&
    a.args.every((arg, at) => isSameValue(arg, b.args[at]!))
  );
}

export class Phases {
  /** Further keys of the first phase, whose distinct values pass through it. */
  readonly carried: Named[] = [];
  readonly partials: AggregateCall[] = [];
  /** Values that go around the first phase. */
  readonly raw: Named[] = [];
  readonly merges: AggregateCall[] = [];

  constructor(readonly rewriter: Rewriter<RelationOf<'aggregate'>>) {}

  partial(fn: string, args: readonly TypedExpr[], clauses: Clauses): Attribute {
    const { filter, ignoresNulls } = clauses;
    const call = {
      ...this.rewriter.aggregate(`${fn}_part${this.partials.length + 1}`, fn, ...args),
      ...(filter && { filter }),
      ...(ignoresNulls && { ignoresNulls }),
    };
    const twin = this.partials.find((other) => isSameCall(other, call));
    if (!twin) this.partials.push(call);
    return (twin ?? call).as;
  }

  merge(fn: string, args: readonly TypedExpr[], clauses: Clauses = {}): Attribute {
    const call = this.rewriter.aggregate(`${fn}_merged${this.merges.length + 1}`, fn, ...args);
    this.merges.push({ ...call, ...clauses });
    return call.as;
  }

  /** The call itself in the second phase, over its arguments' values. It must ignore nulls. */
  defer({ fn, args, filter, isDistinct }: AggregateCall): Attribute {
    const { rewriter } = this;
    const [list, stem] = isDistinct ? [this.carried, 'distinct'] : [this.raw, 'value'];
    const columns = args.map((arg, at) => {
      if (at > 0 && arg.kind === 'literal') return arg;
      // Spark evaluates an argument only for the rows that pass, so the others must not fail on it.
      const value = filter ? rewriter.call('case', filter, arg, literalOf(null, arg.type)) : arg;
      list.push(rewriter.named(`${stem}_part${list.length + 1}`, value));
      return list.at(-1)!.as;
    });
    return this.merge(fn, columns, isDistinct ? { isDistinct } : {});
  }
}
