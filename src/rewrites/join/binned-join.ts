// A range join with a bin in its key. With bins of 10, the interval 17 to 31 is copied to the bins
// of 10, 20 and 30, and the point 24 meets only its copy in the bin of 20.
//
// width_bucket keeps the order of any values, so a pair that passes the condition shares a bin.
import { allOf, callOf, isCall, literalOf, predicate } from '../../query/build.js';
import { isFloating } from '../../query/builtins/type-classes.js';
import type { End } from '../../query/ranges/bounds.js';
import {
  copyChoices,
  findRange,
  isTolerance,
  type JoinRange,
} from '../../query/ranges/find-range.js';
import { marginsOf, positionOf } from '../../query/ranges/positions.js';
import type { Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { DOUBLE, LONG } from '../../query/sql-type.js';
import { listParts } from '../../query/walk.js';
import type { Routing } from '../../remedies/plan.js';
import { binWidth, MAX_COPIES, STRAY_BIN, whyNotCopied, type Bins } from '../../spark/bins.js';
import { opposite } from '../../spark/join-rules.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { SideKey } from '../hot-keys.js';
import { int, Refusal, type Rewriter } from '../rewriter.js';

type Join = RelationOf<'join'>;

const NO_RANGE =
  "This join's own condition does not bound a value from both ends. Move the tests of the range into its ON clause.";

function numberOf(value: number): TypedExpr {
  return Number.isInteger(value) && Math.abs(value) < 2 ** 31
    ? int(value)
    : literalOf(value, Number.isSafeInteger(value) ? LONG : DOUBLE);
}

class Binner {
  private readonly lastBin: TypedExpr;

  constructor(
    private readonly rewriter: Rewriter<Join>,
    private readonly range: JoinRange,
    private readonly copied: readonly SideName[],
    private readonly bins: Bins,
  ) {
    this.lastBin = int(bins.count + 1);
  }

  /** The first bin of a side's row, which for a point is its only one. */
  first(side: SideName): TypedExpr {
    const { from, isPoint } = this.range[side];
    const bin = this.binOf(from, -marginsOf(this.range, side, this.copied, this.bins).before);
    const { call } = this;
    if (this.range.axis === 'string')
      return call('coalesce', bin, int(this.copied.includes(side) ? 0 : STRAY_BIN));
    if (from.isOpen && !isPoint) return call('coalesce', bin, int(0));
    // width_bucket gives null for NaN, which Spark puts above all else.
    return from.isOpen || isFloating(from.value.type) ? call('coalesce', bin, this.lastBin) : bin;
  }

  /** Null where a closed end is null, as such a row matches nothing. */
  all(side: SideName): TypedExpr {
    const { to } = this.range[side];
    const { call } = this;
    const bin = this.binOf(to, marginsOf(this.range, side, this.copied, this.bins).after);
    const isText = this.range.axis === 'string';
    const mayLackBin = to.isOpen || isText || isFloating(to.value.type);
    const last = mayLackBin ? call('coalesce', bin, this.lastBin) : bin;
    const covered = call('sequence', this.first(side), last);
    return isText && !this.copied.includes(opposite(side))
      ? call('concat', call('array', int(STRAY_BIN)), covered)
      : covered;
  }

  private readonly call = (fn: string, ...args: TypedExpr[]): TypedExpr =>
    this.rewriter.call(fn, ...args);

  private binOf({ value }: End, shift: number): TypedExpr {
    const { min, max, count } = this.bins;
    const position = positionOf(value, this.range.axis, this.rewriter.dialect);
    // A sum of doubles cannot overflow with an error.
    const moved =
      shift === 0
        ? position
        : this.call(shift < 0 ? '-' : '+', position, literalOf(Math.abs(shift), DOUBLE));
    // Every Spark casts these arguments itself, and they read better without.
    return callOf('width_bucket', LONG, moved, numberOf(min), numberOf(max), int(count));
  }
}

function mayFail(value: TypedExpr): boolean {
  return listParts(value).some((part) =>
    part.kind === 'cast'
      ? !part.isTry && part.args[0].type.kind === 'string'
      : isCall(part, '/', '%', 'div', 'to_date', 'to_timestamp', 'unix_timestamp', 'make_date'),
  );
}

function stateLimits(rewriter: Rewriter<Join>, { left, right }: JoinRange): void {
  const { ansi } = rewriter.dialect;
  if (ansi && [left.from, left.to, right.from, right.to].some(({ value }) => mayFail(value)))
    rewriter.warn(
      "The range's ends are now computed for rows without a partner too, so in ANSI mode a bad value there fails the query. The try_ functions, such as try_cast, prevent that.",
    );
  if (!ansi && (left.bound.mayWrap || right.bound.mayWrap))
    rewriter.warn(
      "With ANSI mode off, the condition's integers wrap round when they overflow, and two values half their type's range apart can pass it. Such pairs no longer match. To rule them out in both queries, cast to a wider type.",
    );
}

function copiedSidesOf(range: JoinRange, { how }: Join, wanted: readonly SideName[]): SideName[] {
  const choices = copyChoices(range, how);
  const copied = choices.find((sides) => sides.join() === wanted.join()) ?? choices[0];
  if (!copied) throw new Refusal(whyNotCopied(how));
  return copied;
}

function mostCopies(range: JoinRange, copied: readonly SideName[], bins: Bins): number {
  if (!isTolerance(range) || range.axis === 'string') return bins.count;
  const { before, after } = marginsOf(range, copied[0]!, copied, bins);
  return Math.min(bins.count, Math.abs(before + after) / binWidth(bins));
}

export function binnedJoin(
  rewriter: Rewriter<Join>,
  join: Join,
  { binning: { bins, copied: wanted }, keys }: Extract<Routing, { step: 'binned' }>,
): Join {
  const range = findRange(join);
  if (!range) throw new Refusal(NO_RANGE);
  const copied = copiedSidesOf(range, join, wanted);
  // The bins were made for the range of the planned join, which may have other tests than this one.
  if (mostCopies(range, copied, bins) > MAX_COPIES) throw new Refusal(NO_RANGE);
  stateLimits(rewriter, range);
  const binner = new Binner(rewriter, range, copied, bins);
  const isOverlap = copied.length > 1;
  const ofHotKey = (side: SideName, value: TypedExpr, otherwise: TypedExpr): TypedExpr =>
    keys
      ? rewriter.call(
          'case',
          new SideKey(rewriter, side).isIn(keys.map((key) => key.value)),
          value,
          otherwise,
        )
      : value;
  const firstBin = (side: SideName): TypedExpr => ofHotKey(side, binner.first(side), int(0));
  const [left, right] = SIDE_NAMES.map((side): { rows: Relation; bin: TypedExpr } => {
    if (!copied.includes(side)) return { rows: join[side], bin: firstBin(side) };
    const bin = rewriter.column(isOverlap ? `${side}_bin` : 'bin', LONG);
    const rows = rewriter.routingStep(
      `${side}_binned`,
      'Copy each row to the bins that its range covers.',
      rewriter.copied(
        join[side],
        bin,
        ofHotKey(side, binner.all(side), rewriter.call('array', literalOf(0, LONG))),
      ),
    );
    return { rows, bin };
  });
  const [generated, other] = copied.includes('left') ? [left!, right!] : [right!, left!];
  const tests = [predicate('=', generated.bin, other.bin)];
  // Two intervals may share many bins, and their pair counts where the later one starts.
  if (isOverlap) {
    const later = rewriter.call('greatest', firstBin('left'), firstBin('right'));
    tests.push(predicate('=', generated.bin, later));
  }
  const condition = allOf([join.condition!, ...tests]);
  return { ...join, left: left!.rows, right: right!.rows, condition };
}
