import { innerOf } from '../../../query/builtins/arguments.js';
import { memberIndex } from '../../../query/builtins/families/maps.js';
import { fail } from '../failure.js';
import { hasNull, unlessNull } from '../idioms.js';
import { fill, slots, type Spellings, type Use } from '../template.js';
import { memberOf, structOf, typed } from '../types.js';

const NO_INDEX_0 = `WHEN $1 = 0 THEN ${fail('element_at() counts from 1, not 0')}`;
const OUTSIDE = fail('an array has no such index', '$1');

export function checkedMap(keys: string, values: string): string {
  const checks = [
    `WHEN len($0) <> len($1) THEN ${fail('a map needs as many values as keys')}`,
    `WHEN ${hasNull('$0')} THEN ${fail('a key of a map is null')}`,
    `WHEN list_unique($0) < len($0) THEN ${fail('a key of a map is repeated')}`,
  ];
  return fill(unlessNull(2, `CASE ${checks.join(' ')} ELSE map($0, $1) END`), keys, values);
}

/** From a list whose items give a key and a value each. */
function mapOfItems(list: string, key: string, value: string): string {
  const each = (sql: string): string => `list_transform($0, lambda item: ${sql})`;
  return fill(checkedMap(each(key), each(value)), list);
}

function lookup({ args: [collection] }: Use, inArray: string): string {
  return collection!.type.kind === 'map' ? 'map_extract_value($0, $1)' : inArray;
}

const FROM_0 = 'CASE WHEN $1 >= 0 THEN list_extract($0, CAST($1 AS BIGINT) + 1) END';

function elementAt(use: Use, isStrict: boolean): string {
  const outside = isStrict ? `WHEN abs(CAST($1 AS BIGINT)) > len($0) THEN ${OUTSIDE}` : '';
  return lookup(use, unlessNull(1, `CASE ${NO_INDEX_0} ${outside} ELSE list_extract($0, $1) END`));
}

const alternate = (use: Use, first: 0 | 1): string[] =>
  slots(use.args).filter((_, at) => at % 2 === first);

export const MAPS: Spellings = {
  getitem: (use) =>
    lookup(
      use,
      use.dialect.ansi
        ? unlessNull(1, `CASE WHEN $1 < 0 OR $1 >= len($0) THEN ${OUTSIDE} ELSE ${FROM_0} END`)
        : FROM_0,
    ),
  element_at: (use) => elementAt(use, use.dialect.ansi),
  try_element_at: (use) => elementAt(use, false),
  get: FROM_0,
  getfields: ({ args: [array, name] }) =>
    `list_transform($0, lambda item: ${memberOf('item', memberIndex(innerOf(array!), name!))})`,
  named_struct: (use) =>
    structOf(use.type.kind === 'struct' ? use.type.fields : [], alternate(use, 1)),
  map: (use) =>
    use.args.length === 0
      ? typed('map()', use.type)
      : checkedMap(`[${alternate(use, 0).join(', ')}]`, `[${alternate(use, 1).join(', ')}]`),
  map_from_arrays: checkedMap('$0', '$1'),
  map_from_entries: `CASE WHEN NOT ${hasNull('$0')} THEN ${mapOfItems('$0', memberOf('item', 0), memberOf('item', 1))} END`,
  map_concat: ({ args }) => {
    const all = (fn: string): string =>
      `list_concat(${slots(args)
        .map((slot) => `${fn}(${slot})`)
        .join(', ')})`;
    return unlessNull(args.length, checkedMap(all('map_keys'), all('map_values')));
  },
  str_to_map: unlessNull(
    3,
    mapOfItems(
      'list_transform(spark_split($0, $1, -1, true), lambda pair: spark_split(pair, $2, 2, true))',
      'item[1]',
      'item[2]',
    ),
  ),
  map_keys: 'map_keys($0)',
  map_values: 'map_values($0)',
  map_entries: 'map_entries($0)',
  map_contains_key: 'list_contains(map_keys($0), $1)',
};
