// Where a divided window may differ from the whole one.
import { isFloating } from '../../query/builtins/type-classes.js';
import type { TypedExpr, WindowCall } from '../../query/relation.js';
import { outputOf } from '../../query/walk.js';
import { isOneOf, NEIGHBOURS, PICKS, reachOf, RUNNING } from '../../query/window-division.js';
import { MAX_DECIMAL_DIGITS } from '../../spark/types.js';
import type { Window, WindowRewriter } from './hot-rows.js';
import { cutKeys } from './slices.js';

const SUMS = ['sum', 'try_sum'];
const EXACT = ['min', 'max', 'min_by', 'max_by', ...PICKS, ...NEIGHBOURS];

function dependsOnTies(call: WindowCall): boolean {
  if (isOneOf(['row_number', 'ntile', ...NEIGHBOURS, ...PICKS], call.fn)) return true;
  const reach = reachOf(call);
  const isRunning = reach === 'before' || reach === 'after';
  return isOneOf(RUNNING, call.fn) && call.frame.unit === 'rows' && isRunning;
}

/** Rows that tie are then the same row, and it does not matter which comes first. */
function ordersByAll({ child, partitionBy, orderBy }: Window): boolean {
  const keys: TypedExpr[] = [...partitionBy, ...orderBy.map(({ value }) => value)];
  return outputOf(child).every(({ id }) =>
    keys.some((key) => key.kind === 'attribute' && key.id === id),
  );
}

function addsFloats({ fn, args, as }: WindowCall): boolean {
  return isFloating(as.type) && args.length > 0 && !EXACT.includes(fn);
}

function mayOverflow({ fn, args, as: { type } }: WindowCall, ansi: boolean): boolean {
  if (!SUMS.includes(fn)) return false;
  if (type.kind === 'decimal') return type.precision === MAX_DECIMAL_DIGITS;
  return args[0]!.type.kind === 'long' && (ansi || fn === 'try_sum');
}

export function warnOfDifferences(rewriter: WindowRewriter, isSliced: boolean): void {
  const window = rewriter.site.operator;
  const warn = (applies: (call: WindowCall) => boolean, text: (names: string) => string): void => {
    const names = new Set(window.functions.filter(applies).map(({ fn }) => fn));
    if (names.size > 0) rewriter.warn(text([...names].join(', ')));
  };
  warn(
    (call) => dependsOnTies(call) && !ordersByAll(window),
    (names) =>
      `Where rows tie in the window's ORDER BY, Spark leaves their order open, so ${names} may give them other values than before. Add a unique column to the ORDER BY to settle it.`,
  );
  warn(
    ({ fn }) => fn === 'min_by' || fn === 'max_by',
    (names) =>
      `Among rows that tie, ${names} may pick another than before. Compare by a struct that ends in a unique column to settle it.`,
  );
  warn(
    addsFloats,
    (names) =>
      `Floating-point values are added in another order, so the last digits of ${names} may differ. Cast them to a decimal where those matter.`,
  );
  warn(
    (call) => mayOverflow(call, rewriter.dialect.ansi),
    (names) =>
      `Values are added in another order, so ${names} may overflow elsewhere than before if totals come within a digit of their type's limit. Use a type with room to spare.`,
  );
  if (isSliced && cutKeys(window).some(({ value }) => isFloating(value.type)))
    rewriter.warn(
      "The window's input is read more than once, and must give the same ORDER BY values each time. If they are floating-point sums, whose last digits vary, sum decimals instead or store the input first.",
    );
}
