// A side that is copied (broadcast, or repeated for each salt) must not keep its unmatched rows,
// which would come out once for each copy. They are found apart, when the job runs.
import { SIDE_LABELS } from '../../contract/terms.js';
import { allOf, conjuncts, isCall, predicate } from '../../query/build.js';
import type { Named, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { outputIds, outputOf, referencesOf } from '../../query/walk.js';
import { keepsUnmatched, opposite } from '../../spark/join-rules.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { expectRepeatable, padded } from '../branches.js';
import type { Rewriter } from '../rewriter.js';
import { columnsTested, whyNotDistinct } from './dedupe.js';

type Join = RelationOf<'join'>;

interface CopiedSide {
  /** The branch's rows, joined as the user asked. */
  readonly join: Join;
  /** The same with its copies, and without this side's unmatched rows. */
  readonly routed: Join;
  /** The step that gives the rows of `routed`. */
  readonly joined: Relation;
  readonly side: SideName;
  readonly isFewKeys: boolean;
}

/** An equality of a value of the copied side with one that shows a match. */
interface Pair {
  readonly fn: '=' | '<=>';
  readonly own: TypedExpr;
  readonly found: TypedExpr;
}

/** The same join, less the unmatched rows of the `dropped` sides. */
export function withoutUnmatched(join: Join, dropped: readonly SideName[]): Join {
  if (dropped.length === 0) return join;
  const kept = SIDE_NAMES.find((side) => keepsUnmatched(join.how, side) && !dropped.includes(side));
  return { ...join, how: kept ?? 'inner' };
}

/** Null if the condition tests anything but keys. */
function keyPairs(join: Join, side: SideName): Pair[] | null {
  const isOf = (name: SideName, value: TypedExpr): boolean => {
    const read = referencesOf(value);
    return read.length > 0 && read.every(({ id }) => outputIds(join[name]).has(id));
  };
  const tests = conjuncts(join.condition);
  const pairs = tests.flatMap((test): Pair[] => {
    if (!isCall(test, '=', '<=>')) return [];
    const own = test.args.find((arg) => isOf(side, arg));
    const found = test.args.find((arg) => isOf(opposite(side), arg));
    return own && found ? [{ fn: test.fn, own, found }] : [];
  });
  return pairs.length > 0 && pairs.length === tests.length ? pairs : null;
}

/** The rows of `from` that equal none of the distinct values in `matches`. */
function without(
  rewriter: Rewriter<Join>,
  from: Relation,
  matches: { readonly rows: Relation; readonly name: string; readonly comment: string },
  pairs: readonly Pair[],
): Join {
  const keys = pairs.map(({ found }, at): Named =>
    rewriter.named(pairs.length > 1 ? `matched${at + 1}` : 'matched', found),
  );
  const distinct: Relation = { kind: 'aggregate', child: matches.rows, keys, aggregates: [] };
  return {
    kind: 'join',
    how: 'anti',
    left: from,
    right: rewriter.step(matches.name, matches.comment, distinct),
    condition: allOf(pairs.map(({ fn, own }, at) => predicate(fn, own, keys[at]!.as))),
  };
}

function antiJoin(rewriter: Rewriter<Join>, copied: CopiedSide): Join {
  const { join, routed, joined, side, isFewKeys } = copied;
  const [own, other] = [join[side], join[opposite(side)]];
  const label = SIDE_LABELS[side];
  const comment = 'The unmatched rows of the copied side are found apart, so each comes out once.';
  const keys = keyPairs(join, side);
  if (keys) {
    const name = `${SIDE_LABELS[opposite(side)]}_keys`;
    const anti = without(rewriter, own, { rows: other, name, comment }, keys);
    return isFewKeys ? { ...anti, hints: { right: 'broadcast' } } : anti;
  }
  const tested = columnsTested(join, own);
  if (tested.length === 0 || whyNotDistinct(tested, join.condition) !== null)
    return { kind: 'join', how: 'anti', left: own, right: other, condition: join.condition };
  // An anti join on the condition itself would gather the hot key in one task again. But rows that
  // agree in all that it reads match alike, and the spread join shows which do.
  const rows =
    routed.how === 'inner' ? joined : rewriter.step('pairs', '', { ...routed, how: 'inner' });
  const matches = { rows, name: `${label}_matched`, comment };
  const pairs = tested.map((column): Pair => ({ fn: '<=>', own: column, found: column }));
  return without(rewriter, own, matches, pairs);
}

/** The result rows of a copied side that match nothing. */
export function unmatchedRows(rewriter: Rewriter<Join>, copied: CopiedSide): Relation {
  expectRepeatable(rewriter);
  const rows = padded(antiJoin(rewriter, copied), outputOf(rewriter.site.operator));
  return rewriter.routingStep(`${SIDE_LABELS[copied.side]}_unmatched`, '', rows);
}
