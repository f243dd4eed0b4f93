// Spark computes an input again each time that a rewrite reads it, so it must give the same rows.
import { isRandom } from '../query/builtins/index.js';
import { isDeterministic } from '../query/determinism.js';
import type { AggregateCall, Relation } from '../query/relation.js';
import { childrenOf, exprsOf, listRelations } from '../query/walk.js';
import { sum } from '../spark/statistics.js';
import { Refusal, type Rewrite } from './rewriter.js';
import type { SiteOperator } from './site.js';

/** Their results depend on the order in which rows arrive, or on which of equal rows comes first. */
const BY_ARRIVAL = new Set([
  'first',
  'last',
  'any_value',
  'min_by',
  'max_by',
  'collect_list',
  'collect_set',
  'row_number',
  'ntile',
  'lag',
  'lead',
  'nth_value',
]);

const PICKS_BY_ORDER =
  'The input is computed more than once, and an earlier step of it picks rows by their order. Unless that order has no ties, write the input to a table first.';
const SUMS_FLOATS =
  'The input is computed more than once, and holds a sum of floats, whose last digits can differ each time. If a key, an order or a filter uses that sum, round it first.';

function countReads(rows: Relation, input: Relation): number {
  return rows === input ? 1 : sum(childrenOf(rows).map((child) => countReads(child, input)));
}

function callsOf(node: Relation): readonly AggregateCall[] {
  return node.kind === 'aggregate' ? node.aggregates : node.kind === 'window' ? node.functions : [];
}

function isDrawn(node: Relation): boolean {
  const isUnordered =
    node.kind === 'limit' && !listRelations(node.child).some(({ kind }) => kind === 'sort');
  return isUnordered || !exprsOf(node).every(isDeterministic);
}

/** Refuses to read rows twice that are drawn by chance. */
export function rereadCaveats(operator: SiteOperator, { rows }: Rewrite): string[] {
  const reread = childrenOf(operator).filter((input) => countReads(rows, input) > 1);
  const nodes = reread.flatMap((input) => listRelations(input));
  if (nodes.some(isDrawn))
    throw new Refusal(
      'This remedy reads its input more than once, and that input is not repeatable: it has a function such as rand(), a sample, or a LIMIT with no order. Write it to a table first.',
    );
  const isOpen = nodes.some(
    (node) =>
      node.kind === 'limit' || callsOf(node).some(({ fn }) => BY_ARRIVAL.has(fn) || isRandom(fn)),
  );
  const sumsFloats = nodes
    .flatMap(callsOf)
    .some(({ fn, as }) => as.type.kind === 'double' && fn !== 'min' && fn !== 'max');
  return [...(isOpen ? [PICKS_BY_ORDER] : []), ...(sumsFloats ? [SUMS_FLOATS] : [])];
}
