// InferWindowGroupLimit, from 3.5: under `rank <= 3`, each map task sends only its own first three
// rows of a key, so a hot key is no burden. LimitPushDownThroughWindow does the like with no key.
import { conjuncts, isCall } from '../../query/build.js';
import type { Relation, RelationOf, TypedExpr, WindowCall } from '../../query/relation.js';
import { transformDown } from '../../query/walk.js';
import { maxRows } from '../facts/max-rows.js';
import { sameExpr } from '../facts/same.js';
import { integerOf } from './fold.js';
import type { Rule } from './rule.js';

type Window = RelationOf<'window'>;
type Rank = RelationOf<'group limit'>['rank'];

const RANKS: readonly string[] = ['row_number', 'rank', 'dense_rank'] satisfies Rank[];
/** These look at later rows or at how many there are, whatever their frame. */
const OF_WHOLE_PARTITION = ['lag', 'lead', 'ntile', 'percent_rank', 'cume_dist'];

function looksOnlyBack({ fn, frame }: WindowCall): boolean {
  if (RANKS.includes(fn)) return true;
  const isRunning =
    frame.unit === 'rows' && frame.from.kind === 'unbounded' && frame.to.kind === 'current';
  return isRunning && !OF_WHOLE_PARTITION.includes(fn);
}

function highestRank(test: TypedExpr, column: TypedExpr): number {
  if (!isCall(test, '=', '<', '<=', '>', '>=')) return Infinity;
  // Spark unwraps the cast that a long bound puts on the rank.
  const at = test.args.findIndex((arg) =>
    sameExpr(arg.kind === 'cast' ? arg.args[0] : arg, column),
  );
  const bound = at < 0 ? null : integerOf(test.args[1 - at]!);
  if (bound === null || test.fn.startsWith(at === 0 ? '>' : '<')) return Infinity;
  return Number(bound) - (test.fn.endsWith('=') ? 0 : 1);
}

function firstRows(window: Window, count: number): Window {
  const { child, orderBy: order, span } = window;
  const sorted: Relation = { kind: 'sort', child, order, isGlobal: true, span };
  return { ...window, child: { kind: 'limit', child: sorted, count, offset: 0, span } };
}

function ranksAllRows({ partitionBy, functions }: Window): boolean {
  return partitionBy.length === 0 && functions.every(({ fn }) => RANKS.includes(fn));
}

function limited(window: Window, condition: TypedExpr, threshold: number): Window {
  const { child, partitionBy, orderBy, functions, span } = window;
  if (orderBy.length === 0 || !functions.every(looksOnlyBack)) return window;
  const [best] = functions
    .filter(({ fn }) => RANKS.includes(fn))
    .map(({ fn, as }) => ({
      rank: fn as Rank,
      count: Math.min(...conjuncts(condition).map((test) => highestRank(test, as))),
    }))
    .filter(({ count }) => count < Infinity)
    .sort(
      (a, b) =>
        Number(b.rank === 'row_number') - Number(a.rank === 'row_number') || a.count - b.count,
    );
  if (!best || best.count > threshold || best.count < 1 || maxRows(child) <= best.count)
    return window;
  if (best.rank === 'row_number' && ranksAllRows(window)) return firstRows(window, best.count);
  return { ...window, child: { kind: 'group limit', child, partitionBy, orderBy, ...best, span } };
}

export const limitWindows: Rule = (plan, { settings }) =>
  transformDown(plan, (node) => {
    if (node.kind === 'filter' && node.child.kind === 'window')
      return { ...node, child: limited(node.child, node.condition, settings.windowLimitThreshold) };
    if (node.kind !== 'limit' || node.count === null) return node;
    const between = node.child.kind === 'project' ? node.child : null;
    const window = between?.child ?? node.child;
    const count = node.count + node.offset;
    if (window.kind !== 'window' || !ranksAllRows(window) || maxRows(window) <= count) return node;
    const child = firstRows(window, count);
    return { ...node, child: between ? { ...between, child } : child };
  });
