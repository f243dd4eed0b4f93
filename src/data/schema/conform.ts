import { isFloating, isNumeric, type SparkType } from '../../spark/types.js';
import type { Column } from '../columns/column.js';
import { jsonColumn, parseNested } from '../columns/nested-json.js';
import { valueText } from '../columns/values.js';

/** Numbers arrive as their text. */
function json(value: unknown, type: SparkType): string {
  if (value === null || value === undefined) return 'null';
  const list = (items: string[]): string => `[${items.join()}]`;
  switch (type.kind) {
    case 'array':
      return list((value as unknown[]).map((element) => json(element, type.element)));
    case 'map':
      return list(
        (value as unknown[][]).map(([key, item]) =>
          list([json(key, type.key), json(item, type.value)]),
        ),
      );
    case 'struct': {
      const members = new Map(
        Object.entries(value).map(([name, member]) => [name.toLowerCase(), member]),
      );
      const parts = type.fields.map(
        ({ name, type }) =>
          `${JSON.stringify(name)}:${json(members.get(name.toLowerCase()), type)}`,
      );
      return `{${parts.join()}}`;
    }
    case 'decimal': {
      const [whole, fraction = ''] = String(value).split('.');
      return type.scale === 0 ? whole! : `${whole}.${fraction.padEnd(type.scale, '0')}`;
    }
    default: {
      const isBare = isFloating(type) ? Number.isFinite(Number(value)) : isNumeric(type);
      return isBare ? String(value) : JSON.stringify(value);
    }
  }
}

/** Nested values of one file in the table's wider type, with the members that the file lacks as null. */
export function conformNested(column: Column, type: SparkType): Column {
  return jsonColumn(type, column.length, (row) =>
    json(parseNested(valueText(column, row) ?? 'null'), type),
  );
}
