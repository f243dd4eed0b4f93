// How many distinct values a query's collect_set, or its exact percentile, sends for a key.
import type { QueryBackend } from '../../backends/query.js';
import type { QueryShuffle } from '../../planner/planned-query.js';
import type { Profile } from '../../profile/profile.js';
import { filtered, literalOf, named, predicate } from '../../query/build.js';
import type { Relation } from '../../query/relation.js';
import { storedType } from '../../query/sql-type.js';
import { outputIds, referencesOf } from '../../query/walk.js';
import { isNested } from '../../spark/types.js';
import type { CountValues } from '../set-sizes.js';

/** An upper bound, as if each map task had every value. Infinity where they cannot be counted. */
export function countingInQuery(
  backend: QueryBackend,
  { operator, left: { rows, keys } }: QueryShuffle,
  { left }: Profile,
): CountValues {
  const mapTasks = left.input.mapTasks.filter((task) => task.rows > 0).length;
  return async ({ as }, key) => {
    const calls = operator.kind === 'aggregate' ? operator.aggregates : [];
    const values = calls.filter((call) => call.as.name === as).flatMap(({ args }) => args[0] ?? []);
    const isKnown =
      values.length > 0 &&
      values.flatMap(referencesOf).every(({ id }) => outputIds(rows).has(id)) &&
      (key === null || !keys.some(({ type }) => isNested(storedType(type))));
    if (!isKnown) return Infinity;
    const ofKey = (key ?? []).map((text, at) =>
      predicate('<=>', keys[at]!, literalOf(text, keys[at]!.type)),
    );
    const distinct: Relation = {
      kind: 'aggregate',
      child: { kind: 'exchange', child: filtered(rows, ofKey), partitioning: { kind: 'single' } },
      keys: values.map((value) => named('value', value)),
      aggregates: [],
    };
    return ((await backend.countRows(distinct)) ?? Infinity) * mapTasks;
  };
}
