// A salt is a hash of a row's other columns, modulo the number of salts that its key has.
import type { TypedExpr } from '../query/relation.js';
import type { SideName } from '../spark/shuffle.js';
import { SideKey } from './hot-keys.js';
import type { Rewriter } from './rewriter.js';

export const DRAW_COMMENT =
  'Spread each hot key by a hash of the row, which a retried task repeats.';

/** Hashes the key alone, which gives all of its rows the same salt. */
export function keySalt(rewriter: Rewriter, side: SideName, count: TypedExpr): TypedExpr {
  const { parts } = new SideKey(rewriter, side);
  return rewriter.call('pmod', rewriter.call('xxhash64', parts[0]!), count);
}

/** From 0 to `count` - 1. */
export function drawSalt(rewriter: Rewriter, side: SideName, count: TypedExpr): TypedExpr {
  const drawn = new SideKey(rewriter, side).draw(count);
  if (drawn) return drawn;
  rewriter.warn(
    'No flat column tells the rows of a key apart, so they all get one salt and stay together. Select a column that varies, such as an id.',
  );
  return keySalt(rewriter, side, count);
}
