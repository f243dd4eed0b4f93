// Where following a join's rows stops being worth it.
import { residualOf } from '../../codegen/duckdb/print-join.js';
import type { RelationOf } from '../../query/relation.js';
import type { BlindSpot, Span } from '../../query/span.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import { countText } from '../../words.js';
import type { JoinSize } from './query-facts.js';

/** The most rows that are made of an exploding join's, and the most pairs tested for its condition. */
export const MAX_JOINED_ROWS = 100_000_000;
const MAX_COMPARED_PAIRS = 1_000_000_000;

/** A join explodes if it has this many pairs, and this many for each row that it takes in. */
const EXPLOSION = { pairs: 2_000_000, factor: 4 };

/** Thrown where rows turn out to be beyond counting. */
export class Uncountable extends Error {
  override readonly name = 'Uncountable';

  constructor(readonly blindSpot: BlindSpot) {
    super(blindSpot.reason);
  }
}

export function isExploding(join: RelationOf<'join'>, { pairs, inputRows }: JoinSize): boolean {
  if (isFilterJoin(join.how) && !residualOf(join)) return false;
  return pairs > Math.max(EXPLOSION.pairs, EXPLOSION.factor * inputRows);
}

/** A condition is worth testing on more pairs than are worth keeping. */
export function pairLimit(join: RelationOf<'join'>, size: JoinSize): number {
  const keepsFew = residualOf(join) !== null && (size.returnedRows ?? 0) <= MAX_JOINED_ROWS;
  const limit = keepsFew ? MAX_COMPARED_PAIRS : MAX_JOINED_ROWS;
  return Math.max(limit, EXPLOSION.factor * size.inputRows);
}

export function explosion(span: Span | undefined, pairs: number, limit: number): Uncountable {
  const reason = `A join before it explodes into ${countText(pairs)} pairs of rows, and skewdoc follows at most ${countText(limit)}. Fix that join first, or run on a smaller sample of its tables.`;
  return new Uncountable({ reason, ...(span && { span }) });
}
