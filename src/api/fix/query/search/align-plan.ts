import type { KeyValue } from '../../../../contract/terms.js';
import { matchedValue } from '../../../../editor/match-key.js';
import type { MatchedPart } from '../../../../editor/written-site.js';
import type { QueryShuffle } from '../../../../planner/planned-query.js';
import type { Branch, Plan, Routing } from '../../../../remedies/plan.js';
import { Refusal } from '../../../../rewrites/rewriter.js';
import { keyId } from '../../../../spark/shuffle.js';

/** The plan with its hot values as values of a site's key. Of those that become one, the first stays. */
export function alignPlan(plan: Plan, key: readonly MatchedPart[], planned: QueryShuffle): Plan {
  const namesKeys =
    plan.spreadNulls?.by === 'test' ||
    plan.branches.some(({ rows, routing }) => rows.kind !== 'rest' || 'keys' in routing);
  if (namesKeys && key.length === 0 && planned.left.keys.length > 0)
    throw new Refusal(
      "Its key is a nested value, or is no plain equality in a join's own condition, as with a scalar subquery or under an OR. Write it as JOIN … ON with plain equalities.",
    );
  const aligned = <Key extends { readonly value: KeyValue }>(keys: readonly Key[]): Key[] =>
    keys
      .map((own) => ({ ...own, value: matchedValue(own.value, key, planned) }))
      .filter(
        ({ value }, at, all) => all.findIndex((one) => keyId(one.value) === keyId(value)) === at,
      );
  const alignedRouting = (routing: Routing): Routing => {
    if (routing.step === 'salted') return { ...routing, keys: aligned(routing.keys) };
    if (routing.step === 'binned' && routing.keys)
      return { ...routing, keys: aligned(routing.keys) };
    return routing.step === 'sliced' ? { ...routing, keys: aligned(routing.keys) } : routing;
  };
  const branches = plan.branches.map(({ rows, routing }): Branch => ({
    rows:
      rows.kind === 'keys'
        ? {
            ...rows,
            keys: aligned(rows.keys.map((value) => ({ value }))).map(({ value }) => value),
          }
        : rows,
    routing: alignedRouting(routing),
  }));
  return { ...plan, branches };
}
