// Which keys and conditions take SQL to read. A column's name or a plain comparison always means
// just that, and needs neither the parser nor DuckDB.
import type { List, ShuffleOptions } from '../../contract/options.js';
import type { Table } from '../../spark/shuffle.js';
import { findColumn } from './columns.js';
import { splitEntries, splitExpressions, toArray } from './lists.js';
import { conditionOn, plainConditions, type WrittenCondition } from './where.js';

const SIGNS_OF_SQL =
  /[()[\]'"*/%+|&^~=<>!:]|\s-|^\d+$|^(case|not)\s|\s(and|or|between|div|is|r?like|ilike)\s/i;

/** For text that names no column: whether it was meant as SQL, and is no misspelt name. */
function looksLikeSql(text: string): boolean {
  const hasControlCharacter = /[^\P{Cc}\s]/u.test(text);
  return !hasControlCharacter && SIGNS_OF_SQL.test(text.replace(/`[^`]*`/g, 'name'));
}

export function keyEntries(list: List, table: Table): readonly string[] {
  const names = splitEntries(list, [table]);
  const areColumns = names.every((name) => findColumn(table, name));
  return areColumns || typeof list !== 'string' ? names : splitExpressions(list);
}

export function isSqlKey(entry: string, table: Table): boolean {
  return !findColumn(table, entry) && looksLikeSql(entry);
}

function isPlain(written: WrittenCondition, tables: readonly Table[]): boolean {
  const table = tables.find((one) => findColumn(one, written.column));
  if (!table) return !looksLikeSql(written.column);
  const isComputed = (value: string): boolean =>
    findColumn(table, value) !== undefined || /^[\w.]+[*+%][\w.*+%/-]+$|^current_/i.test(value);
  if (!written.values.some(isComputed)) return true;
  // A bare word is a value wherever the column's type can take it as one.
  try {
    conditionOn(findColumn(table, written.column)!, written);
    return true;
  } catch {
    return false;
  }
}

export function isSqlCondition(text: string, tables: readonly Table[]): boolean {
  return !plainConditions(text)?.every((written) => isPlain(written, tables));
}

/** The first flag that holds SQL, with that SQL; null if none does. */
export function firstSqlFlag(options: ShuffleOptions, tables: readonly Table[]): string | null {
  const inKey = (flag: string, list?: List, table?: Table): string[] =>
    list === undefined || !table
      ? []
      : keyEntries(list, table)
          .filter((entry) => isSqlKey(entry, table))
          .map((entry) => `${flag} "${entry}"`);
  const conditions = toArray(options.where).filter((text) => isSqlCondition(text, tables));
  const found = [
    ...inKey('--key', options.key, tables[0]),
    ...inKey('--join-key', options.joinKey, tables[1]),
    ...conditions.map((text) => `--where "${text}"`),
  ];
  return found[0] ?? null;
}
