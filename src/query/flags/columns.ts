// Column names as users write them: in any case, dotted into structs, or in backticks.
import { fieldNamed } from '../../data/schema/merge.js';
import { missingColumn } from '../../data/file-formats/wrong-guess.js';
import { didYouMean, type InputError } from '../../errors.js';
import type { Table } from '../../spark/shuffle.js';
import type { Field } from '../../spark/types.js';
import { splitOutsideTicks } from './lists.js';

const LISTED_COLUMNS = 12;

export function unquoted(name: string): string {
  return /^`.*`$/s.test(name) ? name.slice(1, -1).replaceAll('``', '`') : name;
}

function member(
  fields: readonly Field[],
  names: readonly string[],
  path: readonly string[],
): Field | undefined {
  const field = fieldNamed(fields, unquoted(names[0]!));
  if (!field) return undefined;
  const reached = [...path, field.name];
  if (names.length === 1)
    return path.length === 0 ? field : { ...field, name: reached.join('.'), path: reached };
  return field.type.kind === 'struct'
    ? member(field.type.fields, names.slice(1), reached)
    : undefined;
}

export function findColumn({ fields }: Table, name: string): Field | undefined {
  return fieldNamed(fields, name) ?? member(fields, splitOutsideTicks(name, '.'), []);
}

function allNames(fields: readonly Field[], prefix = ''): string[] {
  return fields.flatMap(({ name, type }) => [
    prefix + name,
    ...(type.kind === 'struct' ? allNames(type.fields, `${prefix}${name}.`) : []),
  ]);
}

export function tableLabel({ source: { paths } }: Table): string {
  return paths.length > 1 ? `${paths[0]} and ${paths.length - 1} more` : paths[0]!;
}

export function unknownColumn(flag: string, name: string, tables: readonly Table[]): InputError {
  const names = [...new Set(tables.flatMap(({ fields }) => allNames(fields)))];
  const listed = ` Its columns are ${names.slice(0, LISTED_COLUMNS).join(', ')}${names.length > LISTED_COLUMNS ? ' and more' : ''}.`;
  const hint = didYouMean(unquoted(name), names) || listed;
  return missingColumn(
    `${tables.map(tableLabel).join(' and ')}: no column "${name}" for ${flag}.${hint}`,
  );
}

export function requireColumn(flag: string, name: string, table: Table): Field {
  const field = findColumn(table, name);
  if (!field) throw unknownColumn(flag, name, [table]);
  return field;
}
