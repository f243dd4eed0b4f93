// A side that flags describe, as a relation.
import { keepsUnmatched, opposite } from '../../spark/join-rules.js';
import { resolveSettings } from '../../spark/settings.js';
import { getSide, type Condition, type Shuffle, type SideName } from '../../spark/shuffle.js';
import type { Field } from '../../spark/types.js';
import {
  anyOf,
  conjuncts,
  filtered,
  literalOf,
  named,
  passed,
  predicate,
  projected,
} from '../build.js';
import { resolveCast } from '../builtins/index.js';
import type { Dialect } from '../dialect.js';
import type { Relation, TypedExpr } from '../relation.js';
import { sameSqlType } from '../sql-type.js';
import { referencesOf, substituted } from '../walk.js';
import type { ComputedTable } from './computed.js';

function fieldValue({ scan, columns }: ComputedTable, { name, path }: Field): TypedExpr {
  const [column = name, ...members] = path ?? [];
  const root = columns.get(column) ?? scan.output.find((attribute) => attribute.name === column)!;
  return members.reduce((struct, member): TypedExpr => {
    const fields = struct.type.kind === 'struct' ? struct.type.fields : [];
    const index = fields.findIndex((field) => field.name === member);
    return { kind: 'member', args: [struct], index, type: fields[index]!.type };
  }, root);
}

/** `value` stands for the condition's field. */
function conditionExpr({ test, values }: Condition, value: TypedExpr): TypedExpr {
  const literals = values.map((text) => literalOf(text, value.type));
  switch (test) {
    case 'is null':
      return predicate('isnull', value);
    case 'is not null':
      return predicate('isnotnull', value);
    case '!=':
    case 'not in':
      return predicate('not', predicate(test === '!=' ? '=' : 'in', value, ...literals));
    default:
      return predicate(test, value, ...literals);
  }
}

type Tables = Readonly<Record<SideName, ComputedTable>>;

/** Spark carries a filter on one side's key columns over to the other's. */
function inferredConditions(shuffle: Shuffle, name: SideName, tables: Tables): TypedExpr[] {
  if (shuffle.operation !== 'join' || keepsUnmatched(shuffle.how, name)) return [];
  const other = opposite(name);
  const equals = new Map(
    shuffle[other].key.flatMap((field, at) => {
      const from = fieldValue(tables[other], field);
      const to = fieldValue(tables[name], shuffle[name].key[at]!);
      const carries = from.kind === 'attribute' && to.kind === 'attribute';
      return carries && sameSqlType(from.type, to.type) ? [[from.id, to] as const] : [];
    }),
  );
  return tables[other].conditions
    .flatMap(conjuncts)
    .filter((test) => {
      const columns = referencesOf(test);
      return columns.length > 0 && columns.every(({ id }) => equals.has(id));
    })
    .map((test) => substituted(test, equals));
}

export interface SideRows {
  readonly rows: Relation;
  readonly keys: TypedExpr[];
  /** Those that a join filters out before its shuffle. */
  readonly nullKeyRows: Relation | null;
}

export function sideRows(
  shuffle: Shuffle,
  name: SideName,
  tables: Tables,
  dialect: Dialect,
): SideRows {
  const [table, side] = [tables[name], getSide(shuffle, name)];
  const { infersFilters } = resolveSettings(dialect.cluster);
  const kept = filtered(table.scan, [
    ...side.where.map((condition) => conditionExpr(condition, fieldValue(table, condition.field))),
    ...table.conditions,
    ...(infersFilters ? inferredConditions(shuffle, name, tables) : []),
  ]);
  const columns = side.selected.map((field) => {
    const value = fieldValue(table, field);
    return table.columns.has(field.name) || value.kind !== 'attribute'
      ? named(field.name, value)
      : passed(value);
  });
  const rows = projected(kept, columns);
  const output = new Map(side.selected.map((field, at) => [field.name, columns[at]!.as]));
  const rawKeys = side.key.map((field) => fieldValue({ ...table, columns: output }, field));
  const keys = rawKeys.map((key, at) =>
    shuffle.operation === 'join' ? resolveCast(key, shuffle.keyTypes[at]!, true, dialect) : key,
  );
  if (!side.dropsNullKeys) return { rows, keys, nullKeyRows: null };
  return {
    rows: filtered(
      rows,
      rawKeys.map((key) => predicate('isnotnull', key)),
    ),
    keys,
    nullKeyRows: filtered(rows, [anyOf(rawKeys.map((key) => predicate('isnull', key)))]),
  };
}
