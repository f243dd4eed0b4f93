// The routing steps of a shuffle with one input.
import type { Attribute, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { INT } from '../../query/sql-type.js';
import { filtersLate } from '../../remedies/plan-facts.js';
import type { Routing } from '../../remedies/plan.js';
import { HASH_SEED, hashInt, hashPartition } from '../../spark/hash.js';
import { expectRepeatable } from '../branches.js';
import { SideKey } from '../hot-keys.js';
import { int, Refusal, type Rewriter } from '../rewriter.js';
import { DRAW_COMMENT, drawSalt } from '../salts.js';
import { changedCount } from './partition-count.js';

type Repartition = RelationOf<'repartition'>;

export interface Routed {
  readonly rows: Relation;
  /** Helper columns that the rows were shuffled by. Grouping by them too saves a second shuffle. */
  readonly helpers: readonly Attribute[];
}

export function unsupported({ plan }: Rewriter, { step }: Routing): Refusal {
  return new Refusal(
    `Spark cannot run this ${plan.shuffle.operation} with ${step} routing and keep its result. Choose another --strategy.`,
  );
}

export function repartitioned(
  child: Relation,
  method: Repartition['method'],
  by: readonly TypedExpr[],
  count: number | null,
): Repartition {
  const keys = by.map((value) => ({ value, descending: false, nullsFirst: true }));
  return { kind: 'repartition', child, method, keys, count };
}

/** A shuffle by the key and `more`. It names a count only if the plan or the user chose one. */
export function shuffledByKey(
  rewriter: Rewriter,
  from: Relation,
  more: readonly TypedExpr[] = [],
  method: 'hash' | 'range' = 'hash',
): Repartition {
  const { site, plan, target } = rewriter;
  const hasOwnCount = site.operator.kind === 'repartition' && site.operator.count !== null;
  const count = hasOwnCount ? plan.partitions : changedCount(plan, target.cluster);
  return repartitioned(from, method, [...site.key.map(({ left }) => left), ...more], count);
}

export function roundRobin({ plan }: Rewriter, from: Relation): Repartition {
  return repartitioned(from, 'hash', [], plan.partitions);
}

/** For each partition, the first int that Spark hashes to it: with 200 partitions, [43] is 1. */
function intsByPartition(partitions: number): number[] {
  const ints = new Array<number>(partitions).fill(-1);
  for (let value = 0, missing = partitions; missing > 0; value++) {
    const partition = hashPartition(hashInt(value, HASH_SEED), partitions);
    if (ints[partition] !== -1) continue;
    ints[partition] = value;
    missing--;
  }
  return ints;
}

function routeByTable(
  rewriter: Rewriter,
  from: Relation,
  { keys, hashed }: Routing & { step: 'table' },
): Routed {
  expectRepeatable(rewriter);
  const { partitions } = rewriter.plan;
  const key = new SideKey(rewriter, 'left');
  const rest = rewriter.call('pmod', rewriter.call('hash', ...key.parts), int(Math.max(1, hashed)));
  const wanted = key.lookUp(keys, ({ partition }) => partition, rest);
  const comment = 'Heavy keys go to chosen partitions, and the rest are hashed.';
  const detour =
    'Only DataFrames on Spark 4.1+ can name a partition, so the array holds, for each ' +
    `of exactly ${partitions} partitions, a number that Spark hashes to it.`;
  const isDirect = rewriter.target.canRepartitionById;
  const hashingTo = (partition: TypedExpr): TypedExpr =>
    rewriter.call(
      'element_at',
      rewriter.call('array', ...intsByPartition(partitions).map(int)),
      rewriter.call('+', partition, int(1)),
    );
  const placement = rewriter.named('placement', isDirect ? wanted : hashingTo(wanted));
  const placed = repartitioned(
    rewriter.adding(from, placement),
    'hash',
    [placement.as],
    partitions,
  );
  const rows = isDirect
    ? rewriter.routingStep('data_placed', comment, { ...placed, isById: true })
    : rewriter.routingStep('data_placed', `${comment} ${detour}`, placed);
  return { rows, helpers: [placement.as] };
}

/** The salt of an operation with one input. */
export function saltOf(rewriter: Rewriter, { keys }: Routing & { step: 'salted' }): TypedExpr {
  expectRepeatable(rewriter);
  const spread = keys.filter(({ leftSalts }) => leftSalts > 1);
  const count = new SideKey(rewriter, 'left').lookUp(spread, (key) => key.leftSalts, int(1));
  return rewriter.cast(drawSalt(rewriter, 'left', count), INT);
}

/** The rows with their salt as a column, for a later step to shuffle by. */
export function withSalt(
  rewriter: Rewriter,
  from: Relation,
  routing: Routing & { step: 'salted' },
): Routed {
  const salt = rewriter.named('salt', saltOf(rewriter, routing));
  const rows = rewriter.routingStep('salted', DRAW_COMMENT, rewriter.adding(from, salt));
  return { rows, helpers: [salt.as] };
}

export function route(rewriter: Rewriter, from: Relation, routing: Routing): Routed {
  const shuffled = (comment: string, rows: Relation): Routed => ({
    rows: rewriter.routingStep('data_shuffled', comment, rows),
    helpers: [],
  });
  switch (routing.step) {
    case 'hash':
      if (filtersLate(rewriter.plan)) return { rows: from, helpers: [] };
      return shuffled('Send every row to the task of its key.', shuffledByKey(rewriter, from));
    case 'range':
      return shuffled(
        'Ranges of keys, from sampled bounds. One key is never split.',
        shuffledByKey(rewriter, from, [], 'range'),
      );
    case 'round-robin':
      return shuffled(
        'Deal the rows out evenly. Each task may write to every folder.',
        roundRobin(rewriter, from),
      );
    case 'table':
      return routeByTable(rewriter, from, routing);
    case 'salted': {
      const salt = rewriter.named('salt', saltOf(rewriter, routing));
      const rows = shuffledByKey(rewriter, rewriter.adding(from, salt), [salt.as]);
      return { rows: rewriter.routingStep('salted', DRAW_COMMENT, rows), helpers: [salt.as] };
    }
    default:
      throw unsupported(rewriter, routing);
  }
}
