// Most rewrites of a join keep the join: they add a hint or tests, and copy or dedupe a side. Those
// are edited in where the join stands.
import { conjuncts, isPassed } from '../query/build.js';
import type { Relation, RelationOf, TypedExpr } from '../query/relation.js';
import type { Rewrite } from '../rewrites/rewriter.js';
import { SIDE_NAMES, type SideName } from '../spark/shuffle.js';

export interface SmallForm {
  readonly broadcast: SideName | null;
  readonly tests: readonly TypedExpr[];
  readonly copies: Partial<Record<SideName, RelationOf<'generate'>>>;
  readonly dedupes: readonly SideName[];
}

function isDistinct(rows: Relation): rows is RelationOf<'aggregate'> {
  return rows.kind === 'aggregate' && rows.aggregates.length === 0 && rows.keys.every(isPassed);
}

/** Null for any other rewrite. */
export function smallForm(before: RelationOf<'join'>, { rows }: Rewrite): SmallForm | null {
  const after = rows.kind === 'project' && rows.columns.every(isPassed) ? rows.child : rows;
  if (after.kind !== 'join' || after.how !== before.how) return null;
  const [old, all] = [conjuncts(before.condition), conjuncts(after.condition)];
  if (!old.every((test) => all.includes(test))) return null;
  const copies: SmallForm['copies'] = {};
  const dedupes: SideName[] = [];
  for (const side of SIDE_NAMES) {
    let input = after[side];
    if (input.kind === 'generate') [copies[side], input] = [input, input.child];
    if (isDistinct(input)) {
      dedupes.push(side);
      input = input.child;
    }
    if (input !== before[side]) return null;
  }
  return {
    broadcast: SIDE_NAMES.find((side) => after.hints?.[side] === 'broadcast') ?? null,
    tests: all.filter((test) => !old.includes(test)),
    copies,
    dedupes,
  };
}

export function kindOf({ tests, dedupes }: SmallForm): 'hint' | 'rewrite' {
  return tests.length + dedupes.length > 0 ? 'rewrite' : 'hint';
}
