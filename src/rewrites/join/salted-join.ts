// A side that is spread draws a salt for each row, and the other is copied to all of those salts:
//
//   orders o JOIN (customers c, explode(sequence(0, CASE WHEN c.id = 42 THEN 59 ELSE 0 END)) salt)
//     ON o.customer = c.id AND salt = pmod(xxhash64(o.id), CASE WHEN o.customer = 42 THEN 60 ELSE 1 END)
//
// Where a key is hot on both sides, each side both draws and is copied. Two rows of a key then meet
// in exactly one cell of the grid. A null key matches nothing, so it draws a salt and needs no copies.
import { SIDE_LABELS } from '../../contract/terms.js';
import { allOf, isCall } from '../../query/build.js';
import type { Attribute, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { INT } from '../../query/sql-type.js';
import { saltCounts } from '../../remedies/plan-facts.js';
import type { SaltedKey } from '../../remedies/plan.js';

import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { expectRepeatable } from '../branches.js';
import { SideKey } from '../hot-keys.js';
import { int, type Rewriter } from '../rewriter.js';
import { DRAW_COMMENT, drawSalt, keySalt } from '../salts.js';

type Join = RelationOf<'join'>;

/** Salts that cost no copies can be so many that they fall evenly into the partitions. */
const NULL_SALTS_PER_PARTITION = 50;

/**
 * Spark keeps a test in the condition as a fact about the rows, with a copy for each subset of its
 * columns that a later SELECT renames (getAllValidConstraints). With a dozen, planning takes minutes.
 */
const MOST_INLINE_COLUMNS = 6;

const APART_COMMENT =
  'One salt for each row. explode hides the hash from the optimizer, which is slow with so many columns.';
const COPY_COMMENT = 'Copy the rows of each hot key to all of its salts. Other keys have salt 0.';
const NULL_COMMENT = 'A null key matches nothing, so a hash of the row may send it to any task.';

/** How many salts a row of this side draws from; null if it is always one. */
function saltCount(
  rewriter: Rewriter<Join>,
  side: SideName,
  keys: readonly SaltedKey[],
  spreadsNulls: boolean,
): TypedExpr | null {
  const key = new SideKey(rewriter, side);
  const draws = (hot: SaltedKey): number => saltCounts(hot, side).draws;
  const spread = keys.filter((hot) => draws(hot) > 1);
  const listed = key.lookUp(spread, draws, int(1));
  if (!spreadsNulls || key.strict.length === 0) return spread.length > 0 ? listed : null;
  return rewriter.call(
    'case',
    key.selects({ kind: 'null-keys' }),
    int(NULL_SALTS_PER_PARTITION * rewriter.plan.partitions),
    ...(isCall(listed, 'case') ? listed.args : [listed]),
  );
}

/** The side with its hot rows repeated; null if the other side spreads none of them. */
function copies(
  rewriter: Rewriter<Join>,
  rows: Relation,
  side: SideName,
  keys: readonly SaltedKey[],
  name: string,
): { rows: Relation; salt: Attribute } | null {
  const lastSalt = (hot: SaltedKey): number => saltCounts(hot, side).copies - 1;
  const copied = keys.filter((hot) => lastSalt(hot) > 0);
  if (copied.length === 0) return null;
  const salt = rewriter.column(name, INT);
  const last = new SideKey(rewriter, side).lookUp(copied, lastSalt, int(0));
  const repeated = rewriter.copied(rows, salt, rewriter.call('sequence', int(0), last));
  return {
    rows: rewriter.routingStep(`${SIDE_LABELS[side]}_salted`, COPY_COMMENT, repeated),
    salt,
  };
}

/** The side, and what stands for its salt in the condition. */
function withDraw(
  rewriter: Rewriter<Join>,
  rows: Relation,
  side: SideName,
  count: TypedExpr,
): { rows: Relation; salt: TypedExpr } {
  const salt = rewriter.cast(drawSalt(rewriter, side, count), INT);
  if (rewriter.site.saltColumns[side].length <= MOST_INLINE_COLUMNS) return { rows, salt };
  const label = SIDE_LABELS[side];
  const column = rewriter.column(`${label}_draw`, salt.type);
  const drawn = rewriter.copied(rows, column, rewriter.call('array', salt));
  return { rows: rewriter.routingStep(`${label}_drawn`, APART_COMMENT, drawn), salt: column };
}

/** What a side's row draws, and which copy of it this is. */
interface SaltParts {
  readonly drawn?: TypedExpr;
  readonly copy?: TypedExpr;
}

/** A row's cell (i, j) of its key's grid, as i × rightSalts + j. The left draws i, and the right j. */
function cellOf(
  rewriter: Rewriter<Join>,
  side: SideName,
  keys: readonly SaltedKey[],
  { drawn, copy }: SaltParts,
): TypedExpr {
  if (drawn && copy) {
    const [i, j] = side === 'left' ? [drawn, copy] : [copy, drawn];
    const wide = keys.filter(({ rightSalts }) => rightSalts > 1);
    const width = new SideKey(rewriter, side).lookUp(wide, ({ rightSalts }) => rightSalts, int(1));
    return rewriter.call('+', wide.length > 0 ? rewriter.call('*', i, width) : i, j);
  }
  // Else always 0. Spark hashes by an equality only if both of its operands read a column, and it
  // folds a plainer test away on a column that is NOT NULL.
  return drawn ?? copy ?? rewriter.cast(keySalt(rewriter, side, int(1)), INT);
}

export function saltedJoin(
  rewriter: Rewriter<Join>,
  join: Join,
  keys: readonly SaltedKey[],
  nullSides: readonly SideName[],
): [comment: string, Join] {
  expectRepeatable(rewriter);
  const right = copies(rewriter, join.right, 'right', keys, 'salt');
  const left = copies(rewriter, join.left, 'left', keys, right ? 'other_salt' : 'salt');
  const sides = { left: left?.rows ?? join.left, right: right?.rows ?? join.right };
  const drawn = SIDE_NAMES.flatMap((side) => {
    const count = saltCount(rewriter, side, keys, nullSides.includes(side));
    return count ? [{ side, ...withDraw(rewriter, sides[side], side, count) }] : [];
  });
  for (const { side, rows } of drawn) sides[side] = rows;
  const isNullsOnly = !left && !right;
  const partsOf = (side: SideName): SaltParts => ({
    drawn: drawn.find((one) => one.side === side)?.salt,
    copy: { left, right }[side]?.salt,
  });
  const test = rewriter.call(
    '=',
    ...SIDE_NAMES.map((side) => cellOf(rewriter, side, keys, partsOf(side))),
  );
  return [
    isNullsOnly ? NULL_COMMENT : DRAW_COMMENT,
    {
      ...join,
      ...sides,
      condition: allOf([...(join.condition ? [join.condition] : []), test]),
    },
  ];
}
