import { AGGREGATES } from '../../contract/terms.js';
import { InputError, requireChoice } from '../../errors.js';
import type { Aggregate, Table } from '../../spark/shuffle.js';
import { isNested, isNumeric, typeName, type Field } from '../../spark/types.js';
import { unusedName } from '../names.js';
import { requireColumn } from './columns.js';

type Unnamed = Omit<Aggregate, 'as'>;

/** A name that is not in `taken`, in any case of letters. It is then taken itself. */
export function claimName(wanted: string, taken: Set<string>): string {
  const claimed = unusedName(wanted, (name) => taken.has(name.toLowerCase()));
  taken.add(claimed.toLowerCase());
  return claimed;
}

function parseAggregate(entry: string, table: Table): Unnamed {
  const [name = '', column] = entry.split(/:(.*)/s);
  const fn = requireChoice('--agg', name.toLowerCase(), AGGREGATES);
  if (column === undefined) {
    if (fn === 'count') return { fn, field: null };
    throw new InputError(`--agg ${fn} needs a column, as in ${fn}:amount.`);
  }
  const field = requireColumn('--agg', column, table);
  const needsNumber = fn === 'sum' || fn === 'avg';
  if (needsNumber ? !isNumeric(field.type) : fn !== 'count' && isNested(field.type)) {
    const needed = needsNumber ? 'a numeric' : 'a flat';
    throw new InputError(
      `--agg ${entry}: ${field.name} is ${typeName(field.type)}, and ${fn} needs ${needed} column.`,
    );
  }
  return { fn, field };
}

/** With no entries: the count, and the sum of the first numeric one of `offered` outside the key. */
export function resolveAggregates(
  entries: readonly string[],
  table: Table,
  key: readonly Field[],
  offered: readonly Field[],
): Aggregate[] {
  const summed = offered.find(
    (field) => isNumeric(field.type) && !key.some(({ name }) => name === field.name),
  );
  const defaults: Unnamed[] = [
    { fn: 'count', field: null },
    ...(summed ? [{ fn: 'sum', field: summed } as const] : []),
  ];
  const aggregates =
    entries.length > 0 ? entries.map((entry) => parseAggregate(entry, table)) : defaults;
  const taken = new Set(key.map(({ name }) => name.toLowerCase()));
  return aggregates.map(({ fn, field }) => {
    const name = [fn.replace('-', '_'), ...(field ? (field.path ?? [field.name]) : [])].join('_');
    return { fn, field, as: claimName(name, taken) };
  });
}
