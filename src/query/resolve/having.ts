// In HAVING a name is a grouping key first, then an alias, and only then another column.
import { isPassed } from '../build.js';
import type { TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import type { Expression } from '../sql/syntax.js';
import { referencesOf } from '../walk.js';
import { Columns, folded } from './columns.js';
import type { Fingerprints } from './fingerprints.js';
import type { GroupingKeys } from './grouping-keys.js';
import type { Scope } from './scope.js';
import type { SelectList } from './select-list.js';

export function havingScope(
  scope: Scope,
  list: SelectList,
  { keys }: GroupingKeys,
  fingerprints: Fingerprints,
): Scope {
  const { session, input, outer, clause } = scope;
  const keyIds = new Set(keys.filter(isPassed).map(({ as }) => as.id));
  const keyColumns = new Columns(input.list.filter(({ attribute }) => keyIds.has(attribute.id)));
  const having = { ...scope, layers: [keyColumns, list.output, input], windows: undefined };

  const aliases = new Set(
    list.items.filter((item) => !isPassed(item)).map(({ as }) => folded(as.name)),
  );
  const shadowed = keys.filter(
    (key) =>
      !isPassed(key) && referencesOf(key.value).some(({ name }) => aliases.has(folded(name))),
  );
  if (shadowed.length === 0) return having;
  // In `SELECT lower(a) AS a … GROUP BY lower(a) HAVING lower(a) > 'x'`, the last a is the column.
  const wanted = new Set(shadowed.map(({ value }) => fingerprints.of(value)));
  const asKey = (expression: Expression): TypedExpr | undefined => {
    try {
      const value = session.expression(expression, {
        session,
        clause,
        input,
        layers: [input],
        outer,
      });
      return wanted.has(fingerprints.of(value)) ? value : undefined;
    } catch (error) {
      if (error instanceof QueryError) return undefined;
      throw error;
    }
  };
  return { ...having, asKey };
}
