import { castColumn } from '../../data/columns/cast.js';
import { valueText } from '../../data/columns/values.js';
import { NULL_FOLDER } from '../../data/storage/names.js';
import type { Field } from '../../spark/types.js';
import type { Vector } from '../rows/vector.js';

// ExternalCatalogUtils.scala, `charToEscape`; and NUL, which no file system takes.
const ESCAPED = `"#%'*/:=?\\\x7f{[]^${process.platform === 'win32' ? ' <>|' : ''}`;

function escapePathName(text: string): string {
  const escape = (char: string): string =>
    char < ' ' || ESCAPED.includes(char)
      ? `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`
      : char;
  return Array.from(text, escape).join('');
}

/** The folders in which Spark writes the key of one row: `city=a%2Fb`, `day=2024-02-29`. */
export function keyFolders(fields: readonly Field[], key: readonly Vector[]): string[] {
  return fields.map(({ name }, at) => {
    const text = valueText(castColumn(key[at]!.toColumn(), { kind: 'string' }), 0);
    return `${escapePathName(name)}=${text ? escapePathName(text) : NULL_FOLDER}`;
  });
}
