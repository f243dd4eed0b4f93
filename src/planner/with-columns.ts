// Undoes column pruning for some columns of the query as it was written.
import { passed } from '../query/build.js';
import type { Attribute, Named, Relation, TypedExpr } from '../query/relation.js';
import {
  listRelations,
  mapChildren,
  outputIds,
  outputOf,
  referencesOf,
  transformExpr,
} from '../query/walk.js';
import { aliasesOf, readsOnly } from './facts/expressions.js';

const PASSES_COLUMNS: readonly Relation['kind'][] = [
  'filter',
  'join',
  'exchange',
  'repartition',
  'sort',
  'limit',
  'window',
  'group limit',
  'generate',
];

/** All the columns of the written scans that are a part of the planned rows. */
export function scannedColumns(rows: Relation, written: Relation): Attribute[] {
  const ids = new Set(
    listRelations(rows).flatMap((node) => (node.kind === 'scan' ? [...outputIds(node)] : [])),
  );
  return listRelations(written)
    .filter((node) => node.kind === 'scan' && node.output.some(({ id }) => ids.has(id)))
    .flatMap(outputOf);
}

function widened(node: Relation, wanted: ReadonlySet<number>, written: Relation): Relation {
  const missing = (columns: readonly Attribute[]): Attribute[] =>
    columns.filter(({ id }) => wanted.has(id) && !outputIds(node).has(id));
  if (node.kind === 'scan')
    return { ...node, output: [...node.output, ...missing(scannedColumns(node, written))] };
  if (node.kind !== 'project' && !PASSES_COLUMNS.includes(node.kind)) return node;
  const wider = mapChildren(node, (child) => widened(child, wanted, written));
  return wider.kind === 'project'
    ? { ...wider, columns: [...wider.columns, ...missing(outputOf(wider.child)).map(passed)] }
    : wider;
}

/** Planned rows that give those of `wanted` that they can, and each one's value over those rows. */
export function withColumns(
  planned: Relation,
  wanted: readonly Attribute[],
  written: Relation,
): { rows: Relation; columns: Named[] } {
  const aliases = aliasesOf(
    listRelations(written).flatMap((node) => (node.kind === 'project' ? node.columns : [])),
  );
  const spelled = (expr: TypedExpr): TypedExpr =>
    transformExpr(expr, (part) => {
      const value =
        part.kind === 'attribute' && !outputIds(planned).has(part.id) && aliases.get(part.id);
      return value ? spelled(value) : part;
    });
  const values = wanted.map((as) => ({ as, value: spelled(as) }));
  const ids = new Set(values.flatMap(({ value }) => referencesOf(value)).map(({ id }) => id));
  const rows = [...ids].every((id) => outputIds(planned).has(id))
    ? planned
    : widened(planned, ids, written);
  return { rows, columns: values.filter(({ value }) => readsOnly(value, rows)) };
}
