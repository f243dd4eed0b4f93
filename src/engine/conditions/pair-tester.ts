import { parseColumn } from '../../data/columns/values.js';
import { InputError } from '../../errors.js';
import type { SideName } from '../../spark/shuffle.js';
import { countText } from '../../words.js';
import { findPosition, type Layout } from '../layout.js';
import { NO_ROW, type JoinOutput } from '../operators/join-output.js';
import { IntBuffer, type Rows } from '../rows/rows.js';
import { Vector } from '../rows/vector.js';
import type { PairCondition } from './pair-condition.js';
import { compileSearch, type PairSearch } from './pair-search.js';

/** Every run does all the work, and a measurement is at least four runs. */
export const MOST_ROWS_OR_PAIRS = 1e9;

/** Tests a join's further condition on pairs of rows with one key, and outputs what follows. */
export class PairTester {
  private readonly search: PairSearch;
  private readonly suppliers: readonly ((streamed: Rows, lookedUp: Rows) => Vector)[];
  private readonly scratch = new IntBuffer();
  /** 1 for each streamed row that has matched. */
  private matched: Int32Array = new Int32Array(0);
  private compared = 0;

  constructor(
    condition: PairCondition,
    layouts: Readonly<Record<SideName, Layout>>,
    private readonly output: JoinOutput,
  ) {
    this.search = compileSearch(condition, output.streamed);
    this.suppliers = condition.terms.map((term) => {
      if (term.side === null) {
        const constant = Vector.over(parseColumn(term.type, [term.text]));
        return () => constant;
      }
      const at = findPosition(term.field, layouts[term.side].used);
      const isStreamed = term.side === output.streamed;
      return (streamed, lookedUp) => (isStreamed ? streamed : lookedUp).vectors[at]!;
    });
  }

  /** These streamed rows have matched nothing yet. */
  open(from: number, to: number): void {
    this.matched = this.scratch.take(to).fill(0, from, to);
  }

  bind(streamed: Rows, lookedUp: Rows): void {
    this.search.bind(this.suppliers.map((supply) => supply(streamed, lookedUp)));
  }

  /**
   * Tests a streamed row with looked-up rows, and sets `marks` for those that pass. It returns `to`,
   * or where to go on once the output has been flushed. A semi or anti join stops at the first match.
   */
  pair(row: number, from: number, to: number, marks: Uint8Array | null): number {
    const { output, search, matched } = this;
    const needsOne = !output.pairsUp && marks === null;
    if (needsOne && matched[row] === 1) return to;
    let partner = from;
    while ((partner = search.find(row, partner, to)) < to) {
      matched[row] = 1;
      if (marks !== null) marks[partner] = 1;
      if (output.pairsUp) output.add(row, partner);
      partner++;
      if (needsOne || output.isFull) break;
    }
    this.count(partner - from);
    return needsOne ? to : partner;
  }

  /** Once a streamed row has met all its partners. */
  settle(row: number): void {
    const { output } = this;
    const isKept =
      this.matched[row] === 1 ? !output.pairsUp && output.keepsMatched : output.keepsStreamed;
    if (isKept) output.add(row, NO_ROW);
  }

  /** How far a semi or anti join gets before each first match, only running it tells. */
  private count(pairs: number): void {
    if ((this.compared += pairs) <= MOST_ROWS_OR_PAIRS) return;
    throw new InputError(
      `The join compares more than ${countText(MOST_ROWS_OR_PAIRS)} pairs of rows, which is the local engine's limit. Measure on a sample of the tables, or with --engine spark.`,
    );
  }
}
