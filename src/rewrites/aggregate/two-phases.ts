// A salted group: aggregate by the keys and the salt, then merge the salts of each key.
import { passed, projected } from '../../query/build.js';
import type { Attribute, Relation, RelationOf } from '../../query/relation.js';
import { outputOf } from '../../query/walk.js';
import { whyUnmergeable } from '../../spark/merging.js';
import { only, padded, united } from '../branches.js';
import { Refusal, type Rewriter } from '../rewriter.js';
import { mergeOf } from './merges.js';
import { Phases } from './phases.js';

type Aggregate = RelationOf<'aggregate'>;

const UNMERGED =
  'Merging these values by hand would lose digits, so Spark gets the values themselves and ' +
  'combines them before the shuffle.';

function expectMergeable({ aggregates }: Aggregate): void {
  const reason = whyUnmergeable(aggregates.map(({ fn }) => fn));
  if (reason) throw new Refusal(reason);
  const unknown = aggregates.find(({ blindSpot }) => blindSpot);
  if (unknown)
    throw new Refusal(
      `${unknown.fn} cannot be merged as it is written. ${unknown.blindSpot!.reason}`,
    );
}

/** Puts the input's own values beside the partial results. */
function withRawRows(
  rewriter: Rewriter<Aggregate>,
  partial: Relation,
  from: Relation,
  { carried, partials, raw }: Phases,
): Relation {
  const { keys } = rewriter.site.operator;
  const columns = [...keys, ...carried, ...partials, ...raw].map(({ as }) => as);
  const values = projected(from, [...keys, ...raw]);
  const parts = [
    rewriter.step('partial_padded', '', padded(partial, columns)),
    rewriter.step('unmerged', UNMERGED, padded(values, columns)),
  ];
  return rewriter.step('mergeable', '', united(parts, columns));
}

/** `from` has the rows as they were, and `salted` as the first phase takes them. */
export function inTwoPhases(
  rewriter: Rewriter<Aggregate>,
  from: Relation,
  salted: Relation,
  salts: readonly Attribute[],
): Relation {
  const { operator } = rewriter.site;
  expectMergeable(operator);
  const phases = new Phases(rewriter);
  const results = operator.aggregates.map((call) => ({
    as: call.as,
    value: mergeOf(phases, call),
  }));
  const own = rewriter.plan.shuffle.context ? '' : ' Your own work goes here, if it can be merged.';
  const partial = rewriter.step('partial', `Phase 1, for each salt.${own}`, {
    kind: 'aggregate',
    child: salted,
    keys: [...operator.keys, ...salts.map(passed), ...phases.carried],
    aggregates: phases.partials,
  });
  const keys = operator.keys.map(({ as }) => passed(as));
  // A merge that needs no further step gives the user's column itself.
  const final = new Map(
    results.flatMap(({ as, value }) =>
      value.kind === 'attribute' ? [[value.id, as] as const] : [],
    ),
  );
  const merged: Relation = {
    kind: 'aggregate',
    child: phases.raw.length > 0 ? withRawRows(rewriter, partial, from, phases) : partial,
    keys,
    aggregates: phases.merges.map((call) => ({ ...call, as: final.get(call.as.id) ?? call.as })),
  };
  const columns = results.map((one) => (one.value.kind === 'attribute' ? passed(one.as) : one));
  const rows =
    final.size === results.length
      ? only(merged, outputOf(operator))
      : projected(merged, [...keys, ...columns]);
  return rewriter.step('grouped', 'Phase 2: merge the salts of each key.', rows);
}
