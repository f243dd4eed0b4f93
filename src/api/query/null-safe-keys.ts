// For `a <=> b` Spark hashes two values: `a` with a stand-in for null, and whether it was null. A
// report shows the one column that the user wrote, and its nulls as nulls.
import type { KeySummary } from '../../contract/analyze-report.js';
import type { ShuffleAnalysis } from '../../contract/query-report.js';
import type { KeyValue } from '../../contract/terms.js';
import { nullSafeValue } from '../../planner/facts/equi-join.js';
import type { QueryShuffle, ShuffleInput } from '../../planner/planned-query.js';
import { describeExpr } from '../../query/describe.js';
import { sum } from '../../spark/statistics.js';
import { withEachValue, withKeyValues } from '../reports/key-values.js';

/** The positions of the keys that say whether the one before was null. */
export function nullFlags({ left: { keys }, right }: QueryShuffle): number[] {
  return right ? keys.flatMap((_, at) => (nullSafeValue(keys, at) ? at + 1 : [])) : [];
}

/** Nulls in keys too rare to be listed are not known. */
function withNullRows(keys: KeySummary): KeySummary {
  const listed = sum(keys.top.filter(({ value }) => value.includes(null)).map(({ rows }) => rows));
  return { ...keys, nullRows: Math.max(keys.nullRows, listed) };
}

export function withNullsShown(analysis: ShuffleAnalysis, planned: QueryShuffle): ShuffleAnalysis {
  const flags = nullFlags(planned);
  if (flags.length === 0) return analysis;
  const withoutFlags = <T>(parts: readonly T[]): T[] =>
    parts.filter((_, at) => !flags.includes(at));
  const fold = (value: KeyValue): KeyValue =>
    withoutFlags(
      value.map((part, at) => (flags.includes(at + 1) && value[at + 1] === 'true' ? null : part)),
    );
  const names = ({ keys }: ShuffleInput): string[] =>
    withoutFlags(keys.map((key, at) => describeExpr(nullSafeValue(keys, at) ?? key)));
  const { join, keys, ...rest } = withKeyValues(analysis, fold);
  return {
    ...rest,
    key: names(planned.left),
    keyTypes: withoutFlags(analysis.keyTypes),
    keys: withNullRows(keys),
    origins: withEachValue(analysis.origins, fold),
    join: {
      ...join!,
      otherKey: names(planned.right!),
      other: { ...join!.other, keys: withNullRows(join!.other.keys) },
    },
  };
}
