// From the names in the options to a Workload.
import type { List, ShuffleOptions } from '../contract/options.js';
import { JOIN_TYPES, OPERATIONS, type Operation } from '../contract/terms.js';
import { InputError } from '../errors.js';
import type { Cluster } from '../spark/cluster.js';
import { joinKeyType } from '../spark/coercion.js';
import { isFilterJoin } from '../spark/join-rules.js';
import type { Condition, Shuffle, Side, SortField } from '../spark/shuffle.js';
import { isNested, typeName, type Field, type FlatType } from '../spark/types.js';
import { claimName, resolveAggregates } from './aggregates.js';
import type { Table } from './backend.js';
import { findColumn, requireColumn, splitEntries, unknownColumn } from './columns.js';
import { toArray } from './options/merge.js';
import { requireChoice } from './options/resolve.js';
import { conditionOn, parseWhere } from './where.js';

/** The data, then the other side of a join. */
export type Tables = readonly [Table] | readonly [Table, Table];

/** Refuses options that contradict each other; it needs no table, so it runs before any reading. */
export function resolveOperation(options: ShuffleOptions): Operation {
  const hasOther = toArray(options.join).length > 0;
  const operation = requireChoice('--op', options.op ?? (hasOther ? 'join' : 'group'), OPERATIONS);
  const isJoin = operation === 'join';
  const contradictions: [boolean, string][] = [
    [isJoin && !hasOther, '--op join needs the right side: add --join FILE.'],
    [
      !isJoin && hasOther,
      `--join makes the operation a join, which contradicts --op ${operation}.`,
    ],
    [!isJoin && options.how !== undefined, '--how describes a join: add --join FILE.'],
    [!isJoin && options.joinKey !== undefined, '--join-key describes a join: add --join FILE.'],
    [
      options.joinKey !== undefined && options.key === undefined,
      '--join-key needs --key, the columns it is matched with.',
    ],
    [
      options.agg !== undefined && operation !== 'group' && operation !== 'aggregate',
      `--agg goes with --op group or aggregate, not ${operation}.`,
    ],
    [
      options.orderBy !== undefined && operation !== 'window',
      '--order-by describes a window: add --op window.',
    ],
  ];
  const contradiction = contradictions.find(([holds]) => holds);
  if (contradiction) throw new InputError(contradiction[1]);
  if (options.how !== undefined) requireChoice('--how', options.how, JOIN_TYPES);
  toArray(options.where).forEach(parseWhere);
  return operation;
}

function flatColumn(flag: string, name: string, table: Table): Field {
  const field = requireColumn(flag, name, table);
  if (!isNested(field.type)) return field;
  const hint =
    field.type.kind === 'struct'
      ? `Name a member, as in ${field.name}.${field.type.fields[0]?.name}.`
      : 'Choose a flat column.';
  throw new InputError(`${flag} ${field.name} is ${typeName(field.type)}. ${hint}`);
}

export function resolveKey(flag: string, names: List, table: Table): Field[] {
  const key = splitEntries(names, [table]).map((name) => flatColumn(flag, name, table));
  if (key.length === 0) throw new InputError(`${flag} needs at least one column.`);
  const repeated = key.find((field, at) => key.findIndex(({ name }) => name === field.name) < at);
  if (repeated) throw new InputError(`${flag} names ${repeated.name} twice.`);
  return key;
}

function sortField(entry: string, table: Table): SortField {
  const [, name, direction] = (!findColumn(table, entry) &&
    /^(.*?)[: ]\s*(asc|desc)$/is.exec(entry)) || [entry, entry];
  return {
    field: flatColumn('--order-by', name!, table),
    descending: direction?.toLowerCase() === 'desc',
  };
}

/** A condition filters the first table that has its column. */
function resolveConditions(options: ShuffleOptions, tables: Tables): Condition[][] {
  const conditions = tables.map((): Condition[] => []);
  for (const written of toArray(options.where).flatMap(parseWhere)) {
    const owner = tables.findIndex((table) => findColumn(table, written.column));
    if (owner < 0) throw unknownColumn('--where', written.column, tables);
    conditions[owner]!.push(conditionOn(findColumn(tables[owner]!, written.column)!, written));
  }
  return conditions;
}

/** A name selects its column in every table that has one. */
function resolveSelections(options: ShuffleOptions, tables: Tables): (readonly Field[])[] {
  if (options.select === undefined) return tables.map(({ fields }) => fields);
  const names = splitEntries(options.select, tables);
  const unknown = names.find((name) => !tables.some((table) => findColumn(table, name)));
  if (unknown !== undefined) throw unknownColumn('--select', unknown, tables);
  return tables.map((table) => names.flatMap((name) => findColumn(table, name) ?? []));
}

function newSide(
  { source, fields }: Table,
  key: readonly Field[],
  wanted: readonly Field[],
  where: readonly Condition[],
): Side {
  const names = new Set([...key, ...wanted].map((field) => field.path?.[0] ?? field.name));
  return { source, fields, key, selected: fields.filter(({ name }) => names.has(name)), where };
}

function commonKeyTypes(
  key: readonly Field[],
  otherKey: readonly Field[],
  cluster: Cluster,
): FlatType[] {
  if (otherKey.length !== key.length) {
    throw new InputError(
      `--key has ${key.length} columns and --join-key ${otherKey.length}; they are matched in pairs.`,
    );
  }
  return key.map((left, at) => {
    const right = otherKey[at]!;
    const type = joinKeyType(left.type as FlatType, right.type as FlatType, cluster);
    if (type) return type;
    throw new InputError(
      `Spark cannot compare ${left.name} (${typeName(left.type)}) with ${right.name} (${typeName(right.type)}). Check --join-key, or give one of them a --type.`,
    );
  });
}

export function resolveShuffle(
  options: ShuffleOptions,
  tables: Tables,
  key: readonly Field[],
  cluster: Cluster,
): Shuffle {
  const operation = resolveOperation(options);
  const [table, otherTable] = tables;
  const [offered = [], otherOffered = []] = resolveSelections(options, tables);
  const [where = [], otherWhere = []] = resolveConditions(options, tables);
  const isGrouped = operation === 'group' || operation === 'aggregate';
  const aggregates = isGrouped
    ? resolveAggregates(splitEntries(options.agg), table, key, offered)
    : [];
  const firstOther = offered.find(
    (field) => !isNested(field.type) && !key.some(({ name }) => name === field.name),
  );
  const given = splitEntries(options.orderBy, [table]).map((entry) => sortField(entry, table));
  const orderBy =
    operation !== 'window' || given.length > 0
      ? given
      : [{ field: firstOther ?? key[0]!, descending: false }];
  const needed = [
    ...aggregates.flatMap(({ field }) => field ?? []),
    ...orderBy.map(({ field }) => field),
  ];
  const otherKey =
    otherTable &&
    resolveKey(
      options.joinKey === undefined ? '--key (--join-key names another)' : '--join-key',
      options.joinKey ?? key.map(({ name }) => name),
      otherTable,
    );
  const how = options.how ?? 'inner';
  // A semi or anti join takes nothing from the right but its key, and an aggregate only its inputs.
  const otherWanted = isFilterJoin(how) ? [] : otherOffered;
  return {
    operation,
    data: newSide(table, key, operation === 'aggregate' ? needed : [...offered, ...needed], where),
    join:
      otherTable && otherKey
        ? { how, other: newSide(otherTable, otherKey, otherWanted, otherWhere) }
        : null,
    keyTypes: commonKeyTypes(key, otherKey ?? key, cluster),
    aggregates,
    orderBy,
    rowNumberAs: claimName(
      'row_number',
      new Set(table.fields.map(({ name }) => name.toLowerCase())),
    ),
  };
}
