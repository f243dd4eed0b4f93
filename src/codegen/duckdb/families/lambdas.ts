// A lambda is printed with its first parameter only. The spelling binds the second around it.
import { innerOf } from '../../../query/builtins/arguments.js';
import { isFlat } from '../../../query/builtins/type-classes.js';
import { sameSqlType } from '../../../query/sql-type.js';
import { hasNull, unlessNull } from '../idioms.js';
import { fill, type Spellings, type Use } from '../template.js';
import { memberOf, typed } from '../types.js';
import { sorted } from './arrays.js';
import { checkedMap } from './maps.js';

function secondParameter({ args }: Use, slot: number): string | undefined {
  const lambda = args[slot]!;
  const parameter = lambda.kind === 'lambda' ? lambda.parameters[1] : undefined;
  return parameter && `c${parameter.id}`;
}

/** The result of the lambda in `slot` for two values. */
function applied(use: Use, slot: number, first: string, second: string): string {
  const name = secondParameter(use, slot);
  return `list_transform([${second}], lambda ${name}: list_transform([${first}], $${slot})[1])[1]`;
}

function overArray(fn: 'list_transform' | 'list_filter', use: Use): string {
  if (!secondParameter(use, 1)) return `${fn}($0, $1)`;
  return `${fn}($0, lambda item, place: ${applied(use, 1, 'item', 'CAST(place - 1 AS INTEGER)')})`;
}

function overEntries(fn: 'list_transform' | 'list_filter', use: Use): string {
  const result = applied(use, 1, memberOf('entry', 0), memberOf('entry', 1));
  return `${fn}(map_entries($0), lambda entry: ${result})`;
}

/** `decisive` settles the answer; without it, a null leaves the answer open. */
const quantifier = (decisive: boolean): string =>
  fill(
    `CASE WHEN list_contains($0, ${decisive}) THEN ${decisive} WHEN $0 IS NOT NULL AND NOT ${hasNull('$0')} THEN ${!decisive} END`,
    'list_transform($0, $1)',
  );

/** DuckDB's state has the type of the list's items, so each is a struct of a state and an item. */
function foldedInPairs(use: Use): string {
  const [array, start] = use.args;
  const pair = (state: string, item: string): string =>
    `struct_pack(state := ${typed(state, start!.type)}, item := ${typed(item, innerOf(array!))})`;
  const merged = applied(use, 2, memberOf('so_far', 0), memberOf('step', 1));
  const steps = `list_concat([${pair('$1', 'NULL')}], list_transform($0, lambda item: ${pair('NULL', 'item')}))`;
  return memberOf(`list_reduce(${steps}, lambda so_far, step: ${pair(merged, 'NULL')})`, 0);
}

/** Where the state and the items have one type, it needs no pairs, and is several times faster. */
function aggregate(use: Use): string {
  const [array, start, , finish] = use.args;
  const state =
    isFlat(start!.type) && sameSqlType(start!.type, innerOf(array!))
      ? `list_reduce(list_concat([$1], $0), lambda so_far, ${secondParameter(use, 2)}: list_transform([so_far], $2)[1])`
      : foldedInPairs(use);
  return unlessNull(1, finish ? `list_transform([${state}], $3)[1]` : state);
}

export const LAMBDAS: Spellings = {
  transform: (use) => overArray('list_transform', use),
  filter: (use) => overArray('list_filter', use),
  exists: quantifier(true),
  forall: quantifier(false),
  aggregate,
  zip_with: (use) =>
    unlessNull(
      2,
      `list_transform(list_zip($0, $1), lambda pair: ${applied(use, 2, memberOf('pair', 0), memberOf('pair', 1))})`,
    ),
  array_sort: ({ args: [array] }) => sorted('$0', innerOf(array!), 'ASC', 'LAST'),
  map_filter: (use) => `map_from_entries(${overEntries('list_filter', use)})`,
  transform_keys: (use) => checkedMap(overEntries('list_transform', use), 'map_values($0)'),
  transform_values: (use) => `map(map_keys($0), ${overEntries('list_transform', use)})`,
};
