// What the shuffles so far have shown, which those after them go by.
import type { QueryShuffle, ShuffleInput } from '../../planner/planned-query.js';
import { sideProfiles, type JoinProfile, type Profile } from '../../profile/profile.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import { childrenOf, listRelations } from '../../query/walk.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import { listSides, SIDE_NAMES } from '../../spark/shuffle.js';
import { maximum, sum } from '../../spark/statistics.js';
import { profiledSize, type ExchangeSize } from './exchange-size.js';

export interface JoinSize {
  readonly inputRows: number;
  /** Of rows with equal keys. */
  readonly pairs: number;
  /** At most. */
  readonly outputRows: number;
  readonly returnedRows: JoinProfile['returnedRows'];
}

export function inputsOf({ left, right }: QueryShuffle): ShuffleInput[] {
  return right ? [left, right] : [left];
}

function exchangeBelow(node: Relation): RelationOf<'exchange'> | null {
  if (node.kind === 'exchange') return node;
  return 'child' in node ? exchangeBelow(node.child) : null;
}

/** The exchange that a side's rows cross, if they cross one of their own. */
function exchangeOf({ operator, shuffle }: QueryShuffle, side: number): Relation | null {
  const method = operator.kind === 'join' ? operator.choice?.method : null;
  if (method && method !== 'sort merge' && method !== 'shuffled hash') return null;
  return listSides(shuffle)[side]!.isInPlace ? null : exchangeBelow(childrenOf(operator)[side]!);
}

export class QueryFacts {
  readonly exchanges = new Map<Relation, ExchangeSize>();
  readonly notes = new Set<string>();
  private readonly scales = new Map<Relation, number>();
  private readonly rowsById = new Map<number, number>();
  /** By the planner's choice, which a copy of the join shares. */
  private readonly joins = new Map<object | undefined, JoinSize>();

  constructor(readonly scaleOf: (input: ShuffleInput) => number) {}

  joinSize({ choice }: RelationOf<'join'>): JoinSize | undefined {
    return choice && this.joins.get(choice);
  }

  /** The scale of the rows that come from the shuffles below it. */
  scaleBelow(node: Relation): number {
    return maximum([1, ...listRelations(node).map((below) => this.scales.get(below) ?? 1)]);
  }

  get rowsCounted(): number {
    return sum([...this.rowsById.values()]);
  }

  record(planned: QueryShuffle, profile: Profile, pairs: number): void {
    const sides = sideProfiles(profile);
    this.rowsById.set(planned.id, sum(sides.map(({ rows }) => rows.value)));
    sides.forEach((side, at) => {
      const input = inputsOf(planned)[at]!;
      const [exchange, scale] = [exchangeOf(planned, at), this.scaleOf(input)];
      this.scales.set(input.rows, scale);
      if (exchange)
        this.exchanges.set(exchange, profiledSize(profile.shuffle, SIDE_NAMES[at]!, side, scale));
    });
    if (!profile.join || planned.operator.kind !== 'join') return;
    const { join, shuffle } = profile;
    const isFilter = isFilterJoin(shuffle.how);
    this.joins.set(planned.operator.choice, {
      returnedRows: join.returnedRows,
      inputRows: this.rowsById.get(planned.id)!,
      pairs,
      outputRows: join.returnedRows ?? (isFilter ? profile.left.rows : join.outputRows).value,
    });
  }
}
