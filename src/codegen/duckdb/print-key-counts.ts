// One GROUP BY over the rows of a shuffle's sides, which gives each key once with what a Profile
// needs to know of it. A join's sides are counted side by side, and never joined.
import { callOf } from '../../query/build.js';
import type { Attribute, TypedExpr } from '../../query/relation.js';
import { INT, storedType } from '../../query/sql-type.js';
import { isNested } from '../../spark/types.js';
import { printDuckExpr, type Printing } from './print-expr.js';
import { columnName, taskCount, taskSql, WEIGHT, type RowsSql } from './rows-sql.js';

/** What is known of a key on one side. All are doubles; `varies` and `merges` are 0 or 1. */
export type Measure = 'rows' | 'tasks' | 'bytes' | 'varies' | 'uncastable' | 'merges';

export interface CountedSide {
  readonly rows: RowsSql;
  readonly keys: readonly Attribute[];
  /** The task of each slot, to count the `tasks` that hold each key. */
  readonly tasks?: readonly number[];
  /** For `bytes` and `varies`: the columns to look at, and what a row takes besides their text. */
  readonly weighed?: { readonly columns: readonly Attribute[]; readonly otherBytes: number };
  /** For `uncastable` and `merges`: the keys before a join's cast. */
  readonly rawKeys?: readonly Attribute[];
}

export interface KeyCountsSql {
  /** Gives the keys, then `hash` where a key is nested, then the measures. */
  readonly sql: string;
  readonly measures: readonly { readonly side: number; readonly name: Measure }[];
}

/** A value for each row, and how a key's values are folded into one. */
type Folding = readonly [name: Measure, value: string, fold: (column: string) => string];

export const TASKS_IN_A_WORD = 64;

const names = (columns: readonly Attribute[]): string[] => columns.map(({ id }) => columnName(id));
const total = (column: string): string => `sum(${column})`;
const differs = (column: string): string => `min(${column}) <> max(${column})`;

export const hasNestedKey = (keys: readonly TypedExpr[]): boolean =>
  keys.some(({ type }) => isNested(storedType(type)));

/** Flat keys are hashed as they are read, which is faster than in SQL. */
export function keyItems(keys: readonly Attribute[], printing: Printing): string[] {
  if (!hasNestedKey(keys)) return names(keys);
  return [...names(keys), printDuckExpr(callOf('hash', INT, ...keys), printing)];
}

function variableBytesSql({ id, type }: Attribute): string[] {
  const stored = storedType(type);
  const column = columnName(id);
  if (stored.kind !== 'string' && stored.kind !== 'binary' && !isNested(stored)) return [];
  const text = isNested(stored) ? `to_json(${column})::VARCHAR` : column;
  const length = stored.kind === 'binary' ? `octet_length(${column})` : `strlen(${text})`;
  return [`coalesce((${length} + 7) // 8 * 8, 0)`];
}

function foldingsOf({ rows, keys, tasks, weighed, rawKeys }: CountedSide): Folding[] {
  const weight = rows.isWeighted ? WEIGHT : '1';
  const foldings: Folding[] = [
    rows.isWeighted ? ['rows', WEIGHT, total] : ['rows', 'true', (column) => `count(${column})`],
  ];
  if (tasks && taskCount(tasks) === 1) foldings.push(['tasks', '1', (one) => `max(${one})`]);
  else if (tasks && taskCount(tasks) <= TASKS_IN_A_WORD) {
    const bits = `[${tasks.map((task) => 1n << BigInt(task)).join(', ')}]::UBIGINT[]`;
    foldings.push(['tasks', `(${bits})[slot + 1]`, (column) => `bit_count(bit_or(${column}))`]);
  } else if (tasks) foldings.push(['tasks', taskSql(tasks), (task) => `count(DISTINCT ${task})`]);
  if (weighed) {
    const bytes = [weighed.otherBytes, ...weighed.columns.flatMap(variableBytesSql)].join(' + ');
    foldings.push(['bytes', `(${bytes})::DOUBLE * ${weight}`, total]);
    foldings.push(['varies', `hash(${[0, ...names(weighed.columns)].join(', ')})`, differs]);
  }
  if (rawKeys) {
    const anyNull = (columns: readonly Attribute[]): string =>
      `(${names(columns).join(' IS NULL OR ')} IS NULL)`;
    const isLost = `${anyNull(keys)} AND NOT ${anyNull(rawKeys)}`;
    foldings.push(['uncastable', `CASE WHEN ${isLost} THEN ${weight} END`, total]);
    foldings.push(['merges', `hash(${names(rawKeys).join(', ')})`, differs]);
  }
  return foldings;
}

export function printKeyCounts(sides: readonly CountedSide[], printing: Printing): KeyCountsSql {
  const { keys } = sides[0]!;
  const foldings = sides.map(foldingsOf);
  const parts = sides.map((side, at) => {
    const items = [
      ...names(side.keys).map((key, index) => `${key} AS ${names(keys)[index]}`),
      ...foldings[at]!.map(([name, value]) => `${value} AS ${name}${at}`),
    ];
    return `SELECT ${items.join(', ')} FROM (${side.rows.sql})`;
  });
  const folded = foldings.flatMap((own, at) =>
    own.map(([name, , fold]) => `coalesce((${fold(`${name}${at}`)})::DOUBLE, 0)`),
  );
  const items = [...keyItems(keys, printing), ...folded].join(', ');
  const groups = names(keys).join(', ') || '()';
  return {
    sql: `SELECT ${items} FROM (${parts.join(' UNION ALL BY NAME ')}) GROUP BY ${groups}`,
    measures: foldings.flatMap((own, side) => own.map(([name]) => ({ side, name }))),
  };
}

/** Gives the keys as `keyItems` does, then a slot and the key's rows there. */
export function printSlotCounts(
  { sql, isWeighted }: RowsSql,
  keys: readonly Attribute[],
  printing: Printing,
): string {
  const rows = isWeighted ? total(WEIGHT) : 'count(*)::DOUBLE';
  const items = [...keyItems(keys, printing), 'slot::DOUBLE', rows].join(', ');
  return `SELECT ${items} FROM (${sql}) GROUP BY ${[...names(keys), 'slot'].join(', ')}`;
}
