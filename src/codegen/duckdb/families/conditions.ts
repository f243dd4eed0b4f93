// DuckDB agrees with Spark that NaN equals itself and is above all else, and that -0.0 equals 0.0.
import { innerTypes, isFloating } from '../../../query/builtins/type-classes.js';
import { printCast } from '../cast.js';
import { sortable } from '../ordering.js';
import { fill, slots, type Spelling, type Spellings } from '../template.js';

const ordering =
  (operator: string): Spelling =>
  ({ args: [left] }) =>
    `${sortable('$0', left!.type)} ${operator} ${sortable('$1', left!.type)}`;

const extreme =
  (fn: 'greatest' | 'least'): Spelling =>
  ({ args, type }) => {
    // DuckDB's own would lose the sign of a zero.
    if (innerTypes(type).length === 0 && !isFloating(type)) return `${fn}($*)`;
    const beats = `${sortable('$1', type)} ${fn === 'least' ? '<' : '>'} ${sortable('$0', type)}`;
    const better = `CASE WHEN $0 IS NULL OR ${beats} THEN $1 ELSE $0 END`;
    return slots(args).reduce((best, next) => fill(better, best, next));
  };

export const CONDITIONS: Spellings = {
  '=': '$0 = $1',
  '<=>': '$0 IS NOT DISTINCT FROM $1',
  '<': ordering('<'),
  '<=': ordering('<='),
  '>': ordering('>'),
  '>=': ordering('>='),
  and: ({ args }) => slots(args).join(' AND '),
  or: ({ args }) => slots(args).join(' OR '),
  not: 'NOT $0',
  isnull: '$0 IS NULL',
  isnotnull: '$0 IS NOT NULL',
  in: ({ args }) => `$0 IN (${slots(args).slice(1).join(', ')})`,
  case: ({ args }) => {
    const last = args.length - 1;
    const words = slots(args).map(
      (slot, at) => `${at === last ? 'ELSE' : at % 2 === 0 ? 'WHEN' : 'THEN'} ${slot}`,
    );
    return `CASE ${words.join(' ')} END`;
  },
  coalesce: 'coalesce($*)',
  nullif: ({ args: [value, other], dialect }) =>
    `CASE WHEN ${printCast('$0', value!.type, other!.type, dialect)} = $1 THEN NULL ELSE $0 END`,
  isnan: 'coalesce(isnan($0), false)',
  nanvl: 'CASE WHEN isnan($0) THEN $1 ELSE $0 END',
  greatest: extreme('greatest'),
  least: extreme('least'),
};
