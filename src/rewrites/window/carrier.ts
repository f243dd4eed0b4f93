// Gathers what a window's functions need, at three levels, and builds the steps that give it. For
// a running sum of x: `local` is the running sum within a slice, `perSlice` the total of each
// slice, and `across` the sum of the totals before it, which is joined back to the slice's rows.
import { allOf, passed, predicate, projected } from '../../query/build.js';
import { holds } from '../../query/builtins/type-classes.js';
import { unusedName } from '../../query/names.js';
import type {
  AggregateCall,
  Attribute,
  Frame,
  Named,
  Relation,
  SortKey,
  TypedExpr,
  WindowCall,
} from '../../query/relation.js';
import { outputOf, referencesOf } from '../../query/walk.js';
import type { Reach } from '../../query/window-division.js';
import { int } from '../rewriter.js';
import {
  inGroup,
  joinedToSmall,
  type HotRows,
  type Window,
  type WindowRewriter,
} from './hot-rows.js';
import type { Sliced } from './slices.js';

const [UNBOUNDED, CURRENT] = [{ kind: 'unbounded' }, { kind: 'current' }] as const;

export const FRAMES = {
  before: { unit: 'rows', from: UNBOUNDED, to: { kind: 'preceding', offset: int(1) } },
  after: { unit: 'rows', from: { kind: 'following', offset: int(1) }, to: UNBOUNDED },
  all: { unit: 'rows', from: UNBOUNDED, to: UNBOUNDED },
  running: { unit: 'rows', from: UNBOUNDED, to: CURRENT },
  withPeers: { unit: 'range', from: UNBOUNDED, to: CURRENT },
} as const satisfies Record<string, Frame>;

export type Elsewhere = Exclude<Reach, 'none'>;

/** A call whose result has yet to get a column. */
export type Wanted = Pick<AggregateCall, 'fn' | 'args' | 'isDistinct' | 'ignoresNulls' | 'filter'>;

export const wanted = (fn: string, ...args: TypedExpr[]): Wanted => ({ fn, args });

/** The same for the same thing, wherever it was written. */
export function signature(value: unknown): string {
  return JSON.stringify(value, (name, part: unknown) => (name === 'span' ? undefined : part));
}

/** As a last sort key, it settles which of the rows that tie gives its value. */
export function tieBreaker(value: TypedExpr): SortKey[] {
  const isUseful = referencesOf(value).length > 0 && !holds(value.type, 'map');
  return isUseful ? [{ value, descending: false, nullsFirst: true }] : [];
}

export class Carrier {
  private readonly locals = new Map<string, WindowCall>();
  private readonly positions = new Map<
    string,
    { ties: SortKey[]; calls: Map<string, WindowCall> }
  >();
  private readonly totals = new Map<string, AggregateCall>();
  private readonly carried = new Map<string, WindowCall>();
  private readonly derived: Named[] = [];
  private readonly names = new Set<string>();
  readonly window: Window;
  readonly call: WindowRewriter['call'];

  constructor(
    readonly rewriter: WindowRewriter,
    private readonly hot: HotRows,
    readonly sliced: Sliced,
  ) {
    this.window = rewriter.site.operator;
    this.call = rewriter.call.bind(rewriter);
  }

  /** A window function over the rows of one slice, or of one key that is not hot. */
  local(name: string, call: Wanted, frame: Frame): Attribute {
    return this.once(this.locals, `${name}_in_slice`, call, { frame });
  }

  /** The same, for `perSlice` to read, with ties settled by `value`. It costs a shuffle. */
  position(name: string, call: Wanted, frame: Frame, value: TypedExpr): Attribute {
    const ties = tieBreaker(value);
    const id = signature(ties);
    if (!this.positions.has(id)) this.positions.set(id, { ties, calls: new Map() });
    return this.once(this.positions.get(id)!.calls, name, call, { frame });
  }

  /** An aggregate of each slice of the hot keys. */
  perSlice(name: string, call: Wanted): Attribute {
    return this.once(this.totals, `slice_${name}`, call, {});
  }

  /** An aggregate of `perSlice` values over a key's other slices. Null for a key that is not hot. */
  across(name: string, call: Wanted, reach: Elsewhere): Attribute {
    const label = reach === 'all' ? `${name}_of_key` : `${name}_${reach}`;
    const frame: Frame = FRAMES[reach];
    return this.once(this.carried, label, call, { frame });
  }

  /** A value that is computed from `across` values once for each slice, and sent instead of them. */
  derive(name: string, value: TypedExpr): Attribute {
    this.derived.push(this.rewriter.named(this.unused(name), value));
    return this.derived.at(-1)!.as;
  }

  /** The window's output, given each function's value. `ties` are added to the order. */
  finish(results: readonly Named[], ties: readonly SortKey[]): Relation {
    const { rewriter, window, sliced } = this;
    const windowed = rewriter.routingStep('windowed', 'Work on each slice in a task of its own.', {
      kind: 'window',
      child: sliced.rows,
      partitionBy: [...window.partitionBy, sliced.slice],
      orderBy: [...window.orderBy, ...ties],
      functions: [...this.locals.values()],
    });
    const columns = [...outputOf(window.child).map(passed), ...results];
    if (this.carried.size === 0) return projected(windowed, columns);
    const keys = this.hot.grouping(rewriter);
    const number = rewriter.named('slice_number', sliced.slice);
    const condition = allOf([...inGroup(keys), predicate('=', sliced.slice, number.as)]);
    const carries = this.carries(keys, number, results);
    return projected(joinedToSmall(windowed, 'left', carries, condition), columns);
  }

  private carries(keys: readonly Named[], number: Named, results: readonly Named[]): Relation {
    const totals = this.rewriter.step('slice_totals', '', {
      kind: 'aggregate',
      child: this.positioned(),
      keys: [...keys, number],
      aggregates: [...this.totals.values()],
    });
    const carried: Relation = {
      kind: 'window',
      child: totals,
      partitionBy: keys.map(({ as }) => as),
      orderBy: [{ value: number.as, descending: false, nullsFirst: true }],
      functions: [...this.carried.values()],
    };
    const used = new Set(results.flatMap(({ value }) => referencesOf(value)).map(({ id }) => id));
    const sent = [...this.carried.values()].filter(({ as }) => used.has(as.id));
    const columns = [...[...keys, number, ...sent].map(({ as }) => passed(as)), ...this.derived];
    const comment = 'What each slice must know of the others.';
    return this.rewriter.step('slice_carries', comment, projected(carried, columns));
  }

  private positioned(): Relation {
    const { window, hot, sliced } = this;
    let rows = hot.among(sliced.rows);
    for (const { ties, calls } of this.positions.values())
      rows = {
        kind: 'window',
        child: rows,
        partitionBy: [...hot.key, sliced.slice],
        orderBy: [...window.orderBy, ...ties],
        functions: [...calls.values()],
      };
    if (this.positions.size === 0) return rows;
    return this.rewriter.step('positioned', 'Find the rows at the ends of each slice.', rows);
  }

  private once<More extends object>(
    known: Map<string, AggregateCall & More>,
    name: string,
    { fn, args, isDistinct, ignoresNulls, filter }: Wanted,
    more: More,
  ): Attribute {
    const options = {
      ...(isDistinct && { isDistinct }),
      ...(ignoresNulls && { ignoresNulls }),
      ...(filter && { filter }),
      ...more,
    };
    const id = signature([fn, args, options]);
    if (!known.has(id))
      known.set(id, { ...this.rewriter.aggregate(this.unused(name), fn, ...args), ...options });
    return known.get(id)!.as;
  }

  private unused(wantedName: string): string {
    const { takenNames } = this.rewriter.site;
    const name = unusedName(wantedName, (each) => this.names.has(each) || takenNames.has(each));
    this.names.add(name);
    return name;
  }
}
