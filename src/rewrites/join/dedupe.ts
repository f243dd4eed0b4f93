// A semi or anti join asks only whether a match exists, so one row of each kind on its right is
// enough. Its left side can do the same only where the result loses its duplicates anyway.
import { SIDE_LABELS } from '../../contract/terms.js';
import { passed } from '../../query/build.js';
import { holds } from '../../query/builtins/type-classes.js';
import type { Attribute, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import type { SqlType } from '../../query/sql-type.js';
import { argsOf, listParts, outputOf, referencesOf } from '../../query/walk.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import type { SideName } from '../../spark/shuffle.js';
import { expectRepeatable } from '../branches.js';
import { Refusal, type Rewriter } from '../rewriter.js';

type Join = RelationOf<'join'>;

/** Functions that give equal results for 0.0 and -0.0. */
const BLIND_TO_ZEROS = new Set([
  ...['=', '<=>', '<', '<=', '>', '>=', 'in', 'isnull', 'isnotnull', 'isnan'],
  ...['+', '-', '*', '/', 'negative', 'abs', 'round', 'floor', 'ceil'],
  ...['least', 'greatest', 'coalesce', 'case', 'if'],
]);

const isFloating = (type: SqlType): boolean => holds(type, 'float') || holds(type, 'double');

function tellsZerosApart(part: TypedExpr): boolean {
  if (part.kind === 'subquery') return referencesOf(part).some(({ type }) => isFloating(type));
  if (!argsOf(part).some(({ type }) => isFloating(type))) return false;
  if (part.kind === 'cast') return holds(part.type, 'string');
  return part.kind === 'call' ? !BLIND_TO_ZEROS.has(part.fn) : part.kind !== 'member';
}

/** The columns of `rows` that the join's condition reads. */
export function columnsTested({ condition }: Join, rows: Relation): Attribute[] {
  const read = new Set((condition ? referencesOf(condition) : []).map(({ id }) => id));
  return outputOf(rows).filter(({ id }) => read.has(id));
}

/** Null if one row can stand for all that a DISTINCT on these columns takes for the same. */
export function whyNotDistinct(
  columns: readonly Attribute[],
  condition: TypedExpr | null,
): string | null {
  if (columns.some(({ type }) => holds(type, 'map'))) return 'Spark cannot compare maps';
  const isAtRisk = condition && columns.some(({ type }) => isFloating(type));
  return isAtRisk && listParts(condition).some(tellsZerosApart)
    ? 'DISTINCT takes -0.0 for 0.0, which the condition may tell apart'
    : null;
}

export function deduped(rewriter: Rewriter<Join>, side: SideName, child: Relation): Relation {
  const { operator } = rewriter.site;
  if (!isFilterJoin(operator.how))
    throw new Refusal('Each duplicate gives a row of this join. Choose another --strategy.');
  expectRepeatable(rewriter);
  const tested = side === 'right' ? columnsTested(operator, child) : [];
  const columns = tested.length > 0 ? tested : outputOf(child);
  const obstacle = whyNotDistinct(columns, operator.condition);
  if (obstacle)
    throw new Refusal(
      `The duplicates cannot be removed: ${obstacle}. Select what the condition compares as a column of its own first.`,
    );
  const comment =
    side === 'right'
      ? 'One match is enough, so each map task drops its duplicates before the shuffle.'
      : 'The result has no duplicates, so each map task drops them before the shuffle.';
  return rewriter.routingStep(`${SIDE_LABELS[side]}_distinct`, comment, {
    kind: 'aggregate',
    child,
    keys: columns.map(passed),
    aggregates: [],
  });
}
