import type { ColumnMetaData, RowGroup, Statistics } from 'hyparquet';
import { isFloating } from '../../../spark/types.js';
import { ColumnBuilder } from '../../columns/column-builder.js';
import type { ColumnStats } from '../../dataset.js';
import { valueText } from '../../columns/values.js';
import { storedType, toSparkValues } from './convert.js';
import { isFlat, listLeaves, type Leaf, type SchemaNode } from './schema.js';
import { meanValueBytes, type EntryBytes } from './value-bytes.js';

type Bound = NonNullable<Statistics['min']>;

/** Writers that cut bounds short without saying so do it at this length or later. */
const UNCUT_BYTES = 64;
/** What an element costs beside its own bytes, in JSON text and in a Spark row alike. */
const ELEMENT_OVERHEAD_BYTES = 8;

function boundText(leaf: Leaf, bound: Bound): string | null {
  const builder = new ColumnBuilder(storedType(leaf), 1);
  if (bound instanceof Uint8Array) builder.pushBytes(bound);
  else {
    const bits = BigInt(bound as bigint | number | boolean);
    builder.pushWords(Number(BigInt.asIntN(32, bits)), Number(BigInt.asIntN(32, bits >> 32n)));
  }
  return valueText(toSparkValues(builder.finish(), leaf), 0);
}

function exactBounds(leaf: Leaf, stats: Statistics): readonly [Bound, Bound] | null {
  // Float bounds leave NaN out, INT96 has no order, and hyparquet rounds decimal bounds.
  const isDecimal = leaf.type.kind === 'decimal' && leaf.conversion !== 'unsigned';
  if (isFloating(leaf.type) || isDecimal || leaf.physical === 'INT96') return null;
  if (stats.is_min_value_exact === false || stats.is_max_value_exact === false) return null;
  const holdsBytes = storedType(leaf).kind === 'binary';
  // The older fields were ordered as signed values, which is wrong for bytes and unsigned numbers.
  const older = holdsBytes || leaf.conversion === 'unsigned' ? {} : stats;
  const bounds = [stats.min_value ?? older.min, stats.max_value ?? older.max] as const;
  const isSound = (bound: Bound | undefined): boolean =>
    bound instanceof Uint8Array
      ? holdsBytes && (stats.is_max_value_exact === true || bound.length < UNCUT_BYTES)
      : !holdsBytes && bound !== undefined;
  return bounds.every(isSound) ? (bounds as [Bound, Bound]) : null;
}

function flatStats(leaf: Leaf, meta: ColumnMetaData, entryBytes: EntryBytes): ColumnStats {
  const stats = meta.statistics ?? {};
  const bounds = exactBounds(leaf, stats);
  const nulls = leaf.definition === 0 ? 0 : Number(stats.null_count);
  const isText = leaf.type.kind === 'string' || leaf.type.kind === 'binary';
  return {
    storedBytes: Number(meta.total_compressed_size),
    codec: meta.codec,
    valueBytes: isText ? meanValueBytes(leaf, meta, entryBytes) : null,
    nulls: nulls >= 0 && nulls <= meta.num_values ? nulls : null,
    min: bounds && boundText(leaf, bounds[0]),
    max: bounds && boundText(leaf, bounds[1]),
  };
}

function nestedStats(node: SchemaNode, group: RowGroup, entryBytes: EntryBytes): ColumnStats {
  let storedBytes = 0;
  let bytes = 0;
  for (const leaf of listLeaves(node)) {
    const meta = group.columns[leaf.chunk]!.meta_data!;
    storedBytes += Number(meta.total_compressed_size);
    bytes +=
      Number(meta.num_values) * (meanValueBytes(leaf, meta, entryBytes) + ELEMENT_OVERHEAD_BYTES);
  }
  const valueBytes = bytes / Math.max(1, Number(group.num_rows));
  const { codec } = group.columns[listLeaves(node)[0]!.chunk]!.meta_data!;
  return { storedBytes, codec, valueBytes, nulls: null, min: null, max: null };
}

/** Members of structs are listed under their dotted names, unless a column has that name. */
export function columnStats(
  columns: readonly SchemaNode[],
  group: RowGroup,
  entryBytes: EntryBytes,
): Map<string, ColumnStats> {
  const stats = new Map<string, ColumnStats>();
  const queue = columns.map((node) => ({ node, name: node.name }));
  for (const { node, name } of queue) {
    if (stats.has(name)) continue;
    stats.set(
      name,
      isFlat(node)
        ? flatStats(node, group.columns[node.chunk]!.meta_data!, entryBytes)
        : nestedStats(node, group, entryBytes),
    );
    if (node.role !== 'struct' || node.repetition === 'REPEATED') continue;
    for (const member of node.children)
      queue.push({ node: member, name: `${name}.${member.name}` });
  }
  return stats;
}
