// The functions that exist only over a window.
import { literalOf } from '../../build.js';
import { INT } from '../../sql-type.js';
import type { Builtin, Family } from '../builtin.js';
import { castTo } from '../cast.js';

const rank: Builtin = { takes: '', gives: 'int' };
const share: Builtin = { takes: '', gives: 'double' };

const neighbour: Builtin = {
  takes: 'any, int?, any?',
  gives: 'first',
  coerce: ([value, offset = literalOf(1, INT), otherwise], dialect) => [
    value!,
    offset,
    otherwise ? castTo(otherwise, value!.type, dialect) : literalOf(null, value!.type),
  ],
};

export const WINDOW_FUNCTIONS: Family = {
  row_number: { ...rank, differs: 'Rows that tie may be numbered in another order.' },
  rank,
  dense_rank: rank,
  percent_rank: share,
  cume_dist: share,
  ntile: { takes: 'int?', gives: 'int', coerce: ([count = literalOf(1, INT)]) => [count] },
  lag: neighbour,
  lead: neighbour,
  nth_value: { takes: 'any, int', gives: 'first' },
};
