// The join of a MERGE. Its target must stay as it is, so only its source can take a hint.
import { identifier } from '../../codegen/sql-text.js';
import type { QueryShuffle } from '../../planner/planned-query.js';
import type { RelationOf } from '../../query/relation.js';
import type { Merge } from '../../query/sql/syntax.js';
import { Refusal } from '../../rewrites/rewriter.js';
import { insertion, type Edit } from '../edits.js';
import { plannedKey } from '../match-key.js';
import { broadcastWhole } from '../select-words.js';
import { kindOf, smallForm } from '../small-form.js';
import { nameOfSource, type WrittenQuery } from '../written-query.js';
import { feeds, type WrittenSite } from '../written-site.js';

function broadcastSource(query: WrittenQuery, { source }: Merge): Edit[] {
  if (source.body.kind === 'derived') return broadcastWhole(query.source, source.body.query);
  const name = nameOfSource(source);
  return [
    insertion(source.span.start, '(SELECT /*+ BROADCAST */ * FROM '),
    insertion(source.span.end, name ? `) ${identifier(name.text)}` : ')'),
  ];
}

export function mergeSite(query: WrittenQuery, merge: Merge, shuffle: QueryShuffle): WrittenSite {
  const join = { ...(shuffle.operator as RelationOf<'join'>), hints: undefined };
  const source = query.outline.merge.sources.find(({ syntax }) => syntax === merge.source)!;
  return {
    key: plannedKey(shuffle),
    columns: { left: [], right: [] },
    operator: () => join,
    change(_, rewrite) {
      const form = smallForm(join, rewrite);
      if (
        !form?.broadcast ||
        kindOf(form) !== 'hint' ||
        !feeds(source.rows.relation, join[form.broadcast])
      )
        throw new Refusal(
          "A MERGE's target must stay as it is, so only its source can be broadcast. Otherwise merge the hot keys in a statement of their own.",
        );
      return {
        kind: 'hint',
        at: merge.span.start,
        edits: broadcastSource(query, merge),
        caveats: [],
      };
    },
  };
}
