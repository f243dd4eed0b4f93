// Printed expressions, and the parentheses that they need as operands.
import { sql, type Sql } from '../sql-words.js';

/** How tightly an expression binds. */
export const RANK = {
  or: 1,
  and: 2,
  not: 3,
  test: 4,
  comparison: 5,
  bits: 6,
  sum: 7,
  product: 8,
  signed: 9,
  term: 10,
};

export interface Printed {
  readonly words: Sql;
  readonly rank: number;
}

export const term = (words: Sql): Printed => ({ words, rank: RANK.term });

export function operand({ words, rank }: Printed, least: number): Sql {
  return rank < least ? sql`(${words})` : words;
}
