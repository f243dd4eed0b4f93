// Compares the results of two queries with the same columns. It goes from cheap to costly: plainly,
// then with what they leave open settled, and last with room for the rounding of sums.
import type { Dialect } from '../../../query/dialect.js';
import type { Relation } from '../../../query/relation.js';
import type { SqlType } from '../../../query/sql-type.js';
import { outputOf } from '../../../query/walk.js';
import { digestOf, storeRounded, unmatchedRows, widestGap, type Digest } from './compare.js';
import type { Opening } from './openings.js';
import type { Results, ResultSql } from './results.js';
import { withSumsNudged } from './rounding.js';
import { Settlement } from './settle.js';

export interface Contender {
  /** Resolved, with stand-ins for what cannot be computed. */
  readonly rows: Relation;
  readonly dialect: Dialect;
  plan(rows: Relation): Relation;
}

export type Pair<T> = readonly [before: T, after: T];

export interface Finding {
  /** `unsteady`: they differ by no more rows than the rounding of sums can change. */
  readonly outcome: 'same' | 'different' | 'unsteady';
  readonly rows: Pair<number>;
  /** The places of the columns whose values differ. */
  readonly columns: readonly number[];
  readonly settled: ReadonlySet<Opening>;
}

function findingOf([before, after]: Pair<Digest>, settled: ReadonlySet<Opening>): Finding {
  const isSame = before.rows === after.rows && before.ofRows === after.ofRows;
  return {
    outcome: isSame ? 'same' : 'different',
    rows: [before.rows, after.rows],
    columns: [...before.ofColumns.keys()].filter(
      (at) => before.ofColumns[at] !== after.ofColumns[at],
    ),
    settled,
  };
}

export class Comparison {
  /** Which of the two is being computed, and so which one an error is of. */
  running: 0 | 1 = 0;

  constructor(
    private readonly results: Results,
    private readonly contenders: Pair<Contender>,
  ) {}

  async find(): Promise<Finding> {
    const [before, after] = this.contenders;
    const plain = findingOf(await this.digests([before.rows, after.rows]), new Set());
    if (plain.outcome === 'same') return plain;
    const settlements = [new Settlement(before.rows), new Settlement(after.rows)] as const;
    const openings = new Set(settlements.flatMap((each) => [...each.openings]));
    if (openings.size === 0) return plain;
    const found = findingOf(
      await this.digests([settlements[0].root, settlements[1].root]),
      openings,
    );
    return found.outcome === 'same' || !openings.has('sums')
      ? found
      : this.rounded(settlements, found);
  }

  private compute<T>(
    side: 0 | 1,
    rows: Relation,
    work: (result: ResultSql) => Promise<T>,
  ): Promise<T> {
    const { plan, dialect } = this.contenders[(this.running = side)];
    return this.results.use(plan(rows), dialect, work);
  }

  private async digests([before, after]: Pair<Relation>): Promise<Pair<Digest>> {
    const digest = (side: 0 | 1, rows: Relation): Promise<Digest> =>
      this.compute(side, rows, (result) => digestOf(this.results.database, result, typesOf(rows)));
    return [await digest(0, before), await digest(1, after)];
  }

  /** The room is what the fixed query's own result moves by when its sums are a little off. */
  private async rounded(settlements: Pair<Settlement>, found: Finding): Promise<Finding> {
    const { database } = this.results;
    const isRounded = (at: number): boolean =>
      settlements.some(({ lineage, root }) => lineage.isRounded(outputOf(root)[at]!));
    const rounded = [...outputOf(settlements[0].root).keys()].filter(isRounded);
    const store = (side: 0 | 1, table: string, { root }: Settlement): Promise<void> =>
      this.compute(side, root, (result) =>
        storeRounded(database, table, result, typesOf(root), rounded),
      );
    const distance = async (other: string): Promise<{ rows: number; gaps: number[] }> => {
      const gaps: number[] = [];
      for (const at of rounded) gaps.push(await widestGap(database, 'fixed', other, at));
      return { rows: await unmatchedRows(database, 'fixed', other), gaps };
    };

    await store(0, 'original', settlements[0]);
    await store(1, 'fixed', settlements[1]);
    const seen = await distance('original');
    if (seen.rows === 0 && !seen.gaps.some(Boolean)) return { ...found, outcome: 'same' };
    await store(1, 'nudged', new Settlement(withSumsNudged(this.contenders[1].rows)));
    const room = await distance('nudged');
    const beyond = rounded.filter((_, at) => seen.gaps[at]! > room.gaps[at]!);
    if (beyond.length === 0 && seen.rows <= room.rows)
      return { ...found, outcome: seen.rows === 0 ? 'same' : 'unsteady' };
    return {
      ...found,
      columns: found.columns.filter((at) => !isRounded(at) || beyond.includes(at)),
    };
  }
}

function typesOf(rows: Relation): SqlType[] {
  return outputOf(rows).map(({ type }) => type);
}
