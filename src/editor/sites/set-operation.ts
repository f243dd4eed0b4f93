// The anti or semi join that EXCEPT or INTERSECT stands for. Its sides can lose their duplicates.
import type { QueryShuffle } from '../../planner/planned-query.js';
import { allOf, predicate } from '../../query/build.js';
import type { RelationOf } from '../../query/relation.js';
import type { WrittenSetStep } from '../../query/resolve/outline.js';
import type { QueryBody, SetStep } from '../../query/sql/syntax.js';
import { outputOf } from '../../query/walk.js';
import { Refusal } from '../../rewrites/rewriter.js';
import type { Edit } from '../edits.js';
import { matchKey } from '../match-key.js';
import { withDistinct } from '../select-words.js';
import { smallForm } from '../small-form.js';
import type { SourceText } from '../source-text.js';
import type { WrittenQuery } from '../written-query.js';
import { narrowed, type WrittenSite } from '../written-site.js';

type Join = RelationOf<'join'>;

/** Of a chain of set operations, each query loses its own duplicates. */
function deduped(source: SourceText, first: QueryBody, steps: readonly SetStep[]): Edit[] {
  if (steps.some(({ operation, isAll }) => isAll && operation !== 'union'))
    throw new Refusal(
      'An EXCEPT ALL or INTERSECT ALL before it counts duplicates. Write that in a CTE.',
    );
  if (steps.length > 0 && !steps.at(-1)!.isAll) return [];
  return [first, ...steps.map(({ right }) => right)].flatMap((body) =>
    body.kind === 'set' ? deduped(source, body.first, body.steps) : withDistinct(source, body),
  );
}

export function setOperationSite(
  { source }: WrittenQuery,
  step: WrittenSetStep,
  shuffle: QueryShuffle,
): WrittenSite {
  const { first, earlier, syntax, relation } = step;
  const [ours, theirs] = [outputOf(relation.left), outputOf(relation.right)];
  const parts = ours.map((left, at) => ({ left, right: theirs[at]!, isNullSafe: true }));
  return {
    key: matchKey(parts, shuffle),
    columns: { left: [], right: [] },
    operator: (): Join => ({
      kind: 'join',
      how: relation.operation === 'except' ? 'anti' : 'semi',
      left: narrowed(relation.left, ours, ours),
      right: narrowed(relation.right, theirs, theirs),
      condition: allOf(parts.map(({ left, right }) => predicate('<=>', left, right))),
    }),
    change(operator, rewrite) {
      const form = smallForm(operator as Join, rewrite);
      if (!form || form.broadcast || form.tests.length > 0)
        throw new Refusal(
          `${relation.operation.toUpperCase()} takes no hint and no further test. Use dedupe, or write it as a join on <=>.`,
        );
      const edits = [
        ...(form.dedupes.includes('left') ? deduped(source, first, earlier) : []),
        ...(form.dedupes.includes('right') ? deduped(source, syntax.right, []) : []),
      ];
      if (edits.length === 0) throw new Refusal('Its sides have no duplicates already.');
      return { kind: 'rewrite', at: edits[0]!.start, edits, caveats: [] };
    },
  };
}
