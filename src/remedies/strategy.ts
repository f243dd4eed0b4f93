import type { Operation, RuleId, StrategyId } from '../contract/terms.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import type { Branch, Plan, Routing } from './plan.js';

/** Reasons never quote a key's value. */
export type Proposal =
  /** It would change the answer or break a limit of Spark's, so it never runs. */
  | { readonly kind: 'refused'; readonly reason: string }
  /** It is not advised, but runs when forced. */
  | { readonly kind: 'useless'; readonly reason: string; readonly plan: Plan }
  /** `doubt` is the likely cause, should the cost model find that it gains nothing. */
  | {
      readonly kind: 'proposed';
      readonly reason: string;
      readonly plan: Plan;
      readonly doubt?: string;
    };

export interface Strategy {
  readonly id: StrategyId;
  readonly summary: string;
  /** Its manual entry, as `skewdoc explain` prints it. */
  readonly manual: string;
  /** The operations it can help, each with the Spark version that it needs. */
  readonly helps: Partial<Record<Operation, string>>;
  /** It is advised only where one of these was found. */
  readonly treats: readonly RuleId[];
  /** It decides how the remaining rows travel, so no two such strategies combine. */
  readonly routesRest?: true;
  /** Adds itself to a plan that other strategies may already have changed. */
  apply(plan: Plan, diagnosis: Diagnosis, salts: number | null): Proposal;
}

export const SKEW_RULES: readonly RuleId[] = [
  'hot-key',
  'null-key',
  'low-cardinality',
  'wide-rows',
  'join-explosion',
  'range-join',
];

export const refused = (reason: string): Proposal => ({ kind: 'refused', reason });
export const useless = (reason: string, plan: Plan): Proposal => ({
  kind: 'useless',
  reason,
  plan,
});

export const ALREADY_COMBINED =
  'Partial aggregation already collapses each key to one row for each map task.';
export const CANNOT_MERGE =
  'The work needs a whole group at once, so dividing or merging its rows would change the answer.';
export const NONE_HEAVY = 'No key is heavy enough to need a path of its own.';
export const WHOLE_COLLECTION =
  "All of a key's collected values end in one task, however they get there.";
export const JOIN_RESHUFFLES =
  'A DataFrame join reshuffles by hash whatever came before it, and this would not split a key.';

export function withBranches(plan: Plan, ...branches: Branch[]): Plan {
  return { ...plan, branches: [...plan.branches.slice(0, -1), ...branches, plan.branches.at(-1)!] };
}

export function withRouting(plan: Plan, routing: Routing): Plan {
  return {
    ...plan,
    branches: [...plan.branches.slice(0, -1), { rows: { kind: 'rest' }, routing }],
  };
}
