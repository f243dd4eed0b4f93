// Which aggregates a salted group can finish from the parts of a key.

const MERGEABLE = new Set([
  ...['count', 'count_if', 'sum', 'try_sum', 'avg', 'try_avg', 'min', 'max', 'min_by', 'max_by'],
  ...['bool_and', 'bool_or', 'bit_and', 'bit_or', 'bit_xor', 'first', 'last', 'any_value'],
  ...['collect_list', 'collect_set', 'listagg'],
  ...['stddev_samp', 'stddev_pop', 'var_samp', 'var_pop', 'corr', 'covar_samp', 'covar_pop'],
]);

const APPROXIMATE = 'Use percentile_approx, whose state is small, or count each value first.';
const SKETCHED = 'Spark already merges its sketches in each map task, so leave it unsalted.';

const INSTEAD: Partial<Record<string, string>> = {
  percentile: APPROXIMATE,
  median: APPROXIMATE,
  mode: 'Count each key and value first, then take max_by(value, count).',
  percentile_approx: SKETCHED,
  approx_count_distinct: SKETCHED,
};

/** Null if all of them can be merged. */
export function whyUnmergeable(functions: readonly string[]): string | null {
  const names = [...new Set(functions)].filter((name) => !MERGEABLE.has(name));
  if (names.length === 0) return null;
  const instead = names.map(
    (name) => INSTEAD[name] ?? 'Compute it in a query of its own, or write its two phases by hand.',
  );
  const cause = `The result of ${names.join(' and ')} cannot be put together from those of a key's parts.`;
  return [cause, ...new Set(instead)].join(' ');
}
