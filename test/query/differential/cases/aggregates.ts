import type { CaseFamily } from '../case-family.js';
import { each, EDGES, pairs } from '../edge-values.js';

const SPREADS = 'stddev, stddev_pop, variance, var_pop';
const BY_N = 'over (order by n)';
const FRAMES = [
  'rows between 1 preceding and 1 following',
  'rows between 2 following and unbounded following',
  'range between 2 preceding and current row',
];

export const CASES: CaseFamily = {
  columns: {
    ...EDGES,
    n: ['int', 'null', '1', '2', '2', '5', '-3', '12'],
    k: ['int', 'null', '1', '2', '4', '9'],
    cents: ['decimal(7,2)', '0.01', '0.02', '0.02', '1.07', 'null', '-9.99', '3', '0.11'],
  },
  whole: [
    ...pairs(
      '_(_)',
      'sum, avg',
      'n, tiny, cents, amount, wide, d2, big2, string(n), null, n * interval 1 hour',
    ),
    ...pairs('_(_)', 'sum, try_sum, try_avg', 'big % 2 + 9223372036854775806'),
    ...pairs('_(_)', 'sum, try_sum', 'cast(k * 7e36 as decimal(38,0))'),
    ...pairs('_(_)', 'min, max', 'n, d, s, dt, flag, list, pair, bytes'),
    ...pairs('_(distinct _)', 'count, sum, avg', 'n, cents'),
    ...pairs('_(n) filter (where _)', 'count, sum, avg, max, stddev_pop', 'n = 5, n > 99'),
    ...each('avg(_) filter (where cents > 99)', 'cents, amount'),
    ...[
      'count(*)',
      'avg(cents) + sum(cents) / count(cents)',
      'avg(distinct amount) filter (where amount < 9999)',
      'count(n, k)',
      'count(distinct n, k)',
      'count(distinct d)',
      'count(pair)',
    ],
    ...['count_if(n > 1)', 'count_if(n > 99)', 'sum(dt)'],
    ...each('_(nullif(k, 9), k)', 'min_by, max_by'),
    ...each('_(n > 0)', 'bool_and, bool_or, every, some'),
    ...each('_(n)', 'bit_and, bit_or, bit_xor, median, mode, approx_count_distinct'),
    ...pairs('float(_(_))', SPREADS, 'n, d2'),
    ...each('float(_(n + k, k * k))', 'corr, covar_samp, covar_pop'),
    ...each('_(n, n) filter (where n = 5)', 'corr, covar_samp, covar_pop'),
    'stddev(n) filter (where n = 5)',
    'corr(n, 1)',
    ...each('_(k)', 'first, last, any_value'),
    ...each('_(k, true)', 'first, any_value'),
    'last(nullif(k, 9)) ignore nulls',
    ...each('_(k)', 'collect_list, array_agg'),
    'collect_list(k) filter (where k > 99)',
    'size(collect_set(n))',
    "listagg(k, '-')",
    'median(cents)',
    ...pairs('_(n, _)', 'percentile, percentile_approx', '0.5, 0.25, 0, 1'),
    ...each('_(n, array(0.5, 0.75))', 'percentile, approx_percentile'),
    ...each(`struct(n, _() ${BY_N})`, 'row_number, rank, dense_rank, percent_rank, cume_dist'),
    ...each(
      'struct(k, _ over (order by k desc))',
      'ntile(2), lag(k), lead(k), count(*), collect_list(k)',
    ),
    ...['lag(k, 2, 0)', 'lead(k, -1)', 'nth_value(k, 2)', 'first(k, true)', 'last(k)'].map(
      (call) => `struct(k, ${call} over (order by k))`,
    ),
    ...each(
      'struct(k, _ ignore nulls over (order by k))',
      'lag(nullif(k,2)), last(nullif(k,4)), nth_value(k,2)',
    ),
    ...FRAMES.flatMap((frame) =>
      each(
        `struct(k, _ over (order by k ${frame}))`,
        'sum(k), avg(k * 1.5), avg(k * 1.5 * 1.000001), min(k)',
      ),
    ),
    'struct(n, k, sum(k) over (partition by n))',
    'struct(k, rank() over (order by k desc nulls first))',
    'struct(d + 0, rank() over (order by d))',
    'struct(list, rank() over (order by list))',
    'struct(dt, count(*) over (order by dt range between 10 preceding and current row))',
    'struct(dt, count(*) over (order by dt range between interval 1 month preceding and current row))',
    'struct(ts, count(*) over (order by ts range between interval 40 days preceding and current row))',
  ],
};
