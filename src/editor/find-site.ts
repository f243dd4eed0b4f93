// From a planned shuffle back to the clause that asks for it.
import type { QueryShuffle } from '../planner/planned-query.js';
import type { Relation, RelationOf } from '../query/relation.js';
import type { WrittenSelect } from '../query/resolve/outline.js';
import type { Span } from '../query/span.js';
import type { Expression } from '../query/sql/syntax.js';
import { Refusal } from '../rewrites/rewriter.js';
import { isWithin, sameSpan } from './edits.js';
import { plainSelect } from './select-words.js';
import { fromJoinSite } from './sites/from-join.js';
import { existsSite } from './sites/join-by-sources.js';
import { mergeSite } from './sites/merge.js';
import { repartitionSite } from './sites/repartition.js';
import { selectStepSite } from './sites/select-step.js';
import { setOperationSite } from './sites/set-operation.js';
import { subquerySite } from './sites/subquery.js';
import type { WrittenQuery } from './written-query.js';
import { feeds, type WrittenSite } from './written-site.js';

/** A SELECT's own operators after its FROM clause, from the top down. */
function stepsOf({ relation, input }: WrittenSelect): Relation[] {
  const steps: Relation[] = [];
  for (let node = relation; node !== input && 'child' in node; node = node.child) steps.push(node);
  return steps;
}

/** Spark names a column after the outer columns that its subquery reads, and a salt adds one. */
function expectAliased({ outline }: WrittenQuery, subquery: Span): void {
  const isBare = (item: Expression): boolean =>
    item.kind !== 'alias' && isWithin(subquery, item.span);
  if (outline.selects.some(({ syntax }) => syntax.items.some(isBare)))
    throw new Refusal('Spark names a column after this subquery. Give that column an alias.');
}

function joinSite(
  query: WrittenQuery,
  selects: readonly WrittenSelect[],
  shuffle: QueryShuffle,
): WrittenSite | undefined {
  const { outline, source, resolved } = query;
  const planned = shuffle.operator as RelationOf<'join'>;
  const { statement } = resolved.script;
  if (statement.kind === 'merge' && sameSpan(planned.span, statement.span))
    return mergeSite(query, statement, shuffle);
  for (const select of selects) {
    const join = select.joins.find(({ syntax }) => sameSpan(syntax.span, planned.span));
    if (join) return fromJoinSite(query, select, join, shuffle);
  }
  const step = outline.setSteps.find(
    ({ syntax, relation }) => sameSpan(syntax.span, planned.span) && feeds(relation, planned),
  );
  if (step) return setOperationSite(query, step, shuffle);
  for (const { syntax, value, sight } of outline.exprs) {
    if (syntax.kind !== 'subquery' || value.kind !== 'subquery') continue;
    if (!sameSpan(syntax.span, planned.span) || !feeds(value.plan, planned)) continue;
    expectAliased(query, syntax.span);
    const body = value.form === 'exists' ? plainSelect(source, syntax.query) : null;
    const select = selects.find((one) => one.syntax === body);
    return select
      ? existsSite(query, select, shuffle)
      : subquerySite(query, { syntax, value, sight }, shuffle);
  }
  return undefined;
}

function stepSite(
  query: WrittenQuery,
  select: WrittenSelect,
  shuffle: QueryShuffle,
): WrittenSite | undefined {
  const { operator } = shuffle;
  const ids = operator.kind === 'window' ? operator.functions.map(({ as }) => as.id) : [];
  for (const step of stepsOf(select)) {
    if (step.kind === 'window' && step.functions.some(({ as }) => ids.includes(as.id)))
      return selectStepSite(query, select, step, shuffle);
    if (step.kind !== operator.kind || !sameSpan(step.span, operator.span)) continue;
    if (step.kind === 'repartition') return repartitionSite(query, select, step, shuffle);
    if (step === select.aggregate) return selectStepSite(query, select, step, shuffle);
  }
  return undefined;
}

/** Throws a Refusal where no clause can be edited for it. */
export function findSite(query: WrittenQuery, shuffle: QueryShuffle): WrittenSite {
  const { operator } = shuffle;
  // Each use of a CTE has the same text, and other columns.
  const selects = query.outline.selects.filter(({ input }) => feeds(input, operator));
  const site =
    operator.kind === 'join'
      ? joinSite(query, selects, shuffle)
      : selects.reduce<WrittenSite | undefined>(
          (found, select) => found ?? stepSite(query, select, shuffle),
          undefined,
        );
  if (site) return site;
  throw new Refusal(
    'Spark adds this step by itself, so it has no clause to edit. Write it as a JOIN, a GROUP BY or a window of its own.',
  );
}
