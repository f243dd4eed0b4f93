import { isNested, sameType, type Field, type SparkType } from '../spark/types.js';
import { castColumn } from './columns/cast.js';
import type { Batch, Column } from './columns/column.js';
import type { FileHeader, Slice } from './dataset.js';
import { loadFormat } from './file-formats/formats.js';
import { openSource } from './storage/stores.js';
import { conformNested } from './schema/conform.js';
import { fieldNamed } from './schema/merge.js';
import { parseColumn } from './columns/values.js';

const CONSTANT_BATCH_ROWS = 65_536;

/** Makes one of the columns asked for from a batch of the file's own. */
type Supplier = (batch: Batch) => Column;

/** The file's own column or struct member for a field of the table. */
function ownField(file: FileHeader, field: Field): Field | undefined {
  if (!field.path) return fieldNamed(file.fields, field.name);
  const path: string[] = [];
  let type: SparkType = { kind: 'struct', fields: file.fields };
  for (const name of field.path) {
    const member: Field | undefined =
      type.kind === 'struct' ? fieldNamed(type.fields, name) : undefined;
    if (!member) return undefined;
    path.push(member.name);
    type = member.type;
  }
  return { name: path.join('.'), type, path };
}

function constant(type: SparkType, text: string | null): Supplier {
  const dictionary = parseColumn(type, [text]);
  let zeros = new Int32Array(0);
  return ({ rows }) => {
    if (zeros.length < rows) zeros = new Int32Array(rows);
    return {
      layout: 'dictionary',
      type,
      length: rows,
      indices: zeros.subarray(0, rows),
      dictionary,
    };
  };
}

function converted(index: number, from: SparkType, type: SparkType): Supplier {
  if (sameType(from, type)) return ({ columns }) => columns[index]!;
  if (isNested(from) && isNested(type))
    return ({ columns }) => conformNested(columns[index]!, type);
  return ({ columns }) => castColumn(columns[index]!, type);
}

/** Reads any fields of the table, or members of its structs, as the table's types. */
export async function* readSlice(slice: Slice, fields: readonly Field[]): AsyncIterable<Batch> {
  const { file, block, window } = slice;
  const stored: Field[] = [];
  const suppliers = fields.map((field): Supplier => {
    const text = field.path ? undefined : file.constants.get(field.name);
    const own = text === undefined ? ownField(file, field) : undefined;
    if (!own) return constant(field.type, text ?? null);
    const index = stored.findIndex((other) => other.name === own.name && !other.path === !own.path);
    return converted(index < 0 ? stored.push(own) - 1 : index, own.type, field.type);
  });
  const complete = (batch: Batch): Batch => ({
    rows: batch.rows,
    columns: suppliers.map((supply) => supply(batch)),
  });
  if (stored.length === 0 && block.rows !== null) {
    const rows = window ? window.to - window.from : block.rows;
    for (let left = rows; left > 0; left -= CONSTANT_BATCH_ROWS) {
      yield complete({ rows: Math.min(left, CONSTANT_BATCH_ROWS), columns: [] });
    }
    return;
  }
  const format = await loadFormat(file.format, file.name);
  const source = await openSource(file);
  try {
    for await (const batch of format.read(source, slice, stored)) yield complete(batch);
  } finally {
    await source.close();
  }
}
