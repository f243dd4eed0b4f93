// Which tables a shuffle's inputs grow with. Orders joined to their customers grow with orders
// alone, and the totals of seven countries with nothing.
import type { Growth } from '../../diagnose/growth.js';
import { hasRareKeys, isUnique } from '../../diagnose/scaled-profile.js';
import { hasFewValues } from '../../planner/facts/few-values.js';
import type { Profile } from '../../profile/profile.js';
import type { Relation } from '../../query/relation.js';
import { childrenOf } from '../../query/walk.js';
import { shellQuote } from '../../quoting.js';
import type { Cluster } from '../../spark/cluster.js';
import { isFilterJoin, keepsUnmatched } from '../../spark/join-rules.js';
import type { SideName } from '../../spark/shuffle.js';
import type { Sizes } from './query-tables.js';

/** The profiles taken so far, by the operator that each one's shuffle feeds. */
type Counted = ReadonlyMap<Relation, Profile>;

export function tablesFollowed(relation: Relation, counted: Counted): string[] {
  const of = (inputs: readonly Relation[]): string[] => [
    ...new Set(inputs.flatMap((input) => tablesFollowed(input, counted))),
  ];
  const profile = counted.get(relation);
  switch (relation.kind) {
    case 'scan':
      return [relation.table.name];
    case 'limit':
      return relation.count === null ? of([relation.child]) : [];
    case 'aggregate': {
      const hasFewGroups =
        relation.keys.every(({ value }) => hasFewValues(value, relation.child)) ||
        (profile && !hasRareKeys(profile.left));
      return hasFewGroups ? [] : of([relation.child]);
    }
    case 'join': {
      const { left, right, how } = relation;
      if (isFilterJoin(how)) return of([left]);
      if (!profile?.join) return of([left, right]);
      // A join to unique keys only looks values up. With both sides unique, the larger one leads.
      const [leftSide, rightSide] = [profile.left, profile.join.right];
      const isRightLarger = rightSide.rows.value > leftSide.rows.value;
      if (isUnique(leftSide) && isRightLarger && !keepsUnmatched(how, 'left')) return of([right]);
      return isUnique(rightSide) && !keepsUnmatched(how, 'right') ? of([left]) : of([left, right]);
    }
    default:
      return of(childrenOf(relation));
  }
}

/** A side is made larger by the flag of the largest table that it follows. */
export class TableGrowth implements Growth {
  constructor(
    private readonly followed: Readonly<Record<SideName, readonly string[]>>,
    private readonly sizes: Sizes,
  ) {}

  isBounded(side: SideName): boolean {
    return this.followed[side].length === 0;
  }

  table(side: SideName): string | undefined {
    const weight = (name: string): number =>
      this.sizes.get(name)!.bytes * this.sizes.get(name)!.scale;
    return this.followed[side].toSorted((a, b) => weight(b) - weight(a))[0];
  }

  flag(side: SideName, scale?: number): string | null {
    const name = this.table(side);
    if (name === undefined) return null;
    if (!this.sizes.get(name)!.takesScale)
      return `--table-scale ${shellQuote(`${name}=${scale ?? 'N'}`)}`;
    return scale === undefined ? '--scale' : `--scale ${scale}`;
  }

  grown(cluster: Cluster, side: SideName, scale: number): Cluster | null {
    const name = this.table(side);
    return name === undefined ? null : this.scaled(cluster, withScale(this.sizes, name, scale));
  }

  /** With each side at the largest scale of the tables that it follows. */
  scaled(cluster: Cluster, sizes = this.sizes): Cluster {
    const scaleOf = (side: SideName): number =>
      this.isBounded(side)
        ? 1
        : Math.max(...this.followed[side].map((name) => sizes.get(name)!.scale));
    return { ...cluster, scale: scaleOf('left'), joinScale: scaleOf('right') };
  }
}

export function withScale(sizes: Sizes, name: string, scale: number): Sizes {
  return new Map(sizes).set(name, { ...sizes.get(name)!, scale });
}
