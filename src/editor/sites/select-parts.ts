// What lies below and above the window or the GROUP BY of a SELECT.
import { isPassed } from '../../query/build.js';
import type { Attribute, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { Fingerprints } from '../../query/resolve/fingerprints.js';
import type { WrittenSelect } from '../../query/resolve/outline.js';
import { exprsOf, outputOf, referencesOf } from '../../query/walk.js';
import { Refusal } from '../../rewrites/rewriter.js';
import type { ColumnFor } from '../mentions.js';

export type Step = RelationOf<'window' | 'aggregate'>;

/** What the columns below a window are computed from. Refuses another window's result. */
export function computedBelow(step: Step, lower: Relation): Map<number, TypedExpr> {
  const computed = new Map<number, TypedExpr>();
  for (let node = step.child; node !== lower && 'child' in node; node = node.child)
    if (node.kind === 'project')
      for (const column of node.columns)
        if (!isPassed(column)) computed.set(column.as.id, column.value);
  const known = new Set(outputOf(lower).map(({ id }) => id));
  const read = exprsOf(step)
    .flatMap(referencesOf)
    .flatMap((column) => referencesOf(computed.get(column.id) ?? column));
  if (read.every(({ id }) => known.has(id))) return computed;
  throw new Refusal(
    'This step reads the result of a window in the same SELECT. Compute that in a CTE first.',
  );
}

export function expectPlain({ hasGenerator, aggregate, input }: WrittenSelect): void {
  if (hasGenerator || (aggregate && aggregate.child !== input))
    throw new Refusal(
      'A SELECT with ROLLUP, CUBE, GROUPING SETS or a generator cannot be divided. Write that part in a CTE of its own.',
    );
}

/** The columns that the clauses after the step can use, by what they hold. */
export function columnsAbove(select: WrittenSelect, step: Step): ColumnFor {
  const fingerprints = new Fingerprints();
  const { aggregate, sight } = select;
  const own = (column: Attribute): [number, Attribute] => [fingerprints.of(column), column];
  const columns = new Map([
    ...(aggregate
      ? [
          ...aggregate.keys.map(({ as, value }): [number, Attribute] => [
            fingerprints.of(value),
            as,
          ]),
          ...aggregate.aggregates.map(({ as }) => own(as)),
        ]
      : sight.input.list.map(({ attribute }) => own(attribute))),
    ...(step.kind === 'window' ? step.functions.map(({ as }) => own(as)) : []),
  ]);
  return (value) => columns.get(fingerprints.of(value));
}

export function fromEnd({ syntax: { from, lateralViews, where } }: WrittenSelect): number {
  return (where ?? lateralViews.at(-1) ?? from!.steps.at(-1) ?? from!.first).span.end;
}
