import { conjuncts, filtered, literalOf, newAttribute } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { DataFile } from '../../data/dataset.js';
import type { Attribute, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { INT } from '../../query/sql-type.js';
import { listParts, memoised, referencesOf } from '../../query/walk.js';

/** A scan with the filter that Spark pushes into it. */
export interface FileScan {
  readonly node: RelationOf<'scan'>;
  readonly tests: readonly TypedExpr[];
}

export const asFileScan: (node: Relation) => FileScan | null = memoised((node) => {
  if (node.kind === 'scan') return { node, tests: [] };
  if (node.kind !== 'filter' || node.child.kind !== 'scan') return null;
  return { node: node.child, tests: conjuncts(node.condition) };
});

/** Rows whose `index` is that of a list in `folders`, for each whose files the filter may keep. */
export interface FolderFilter {
  readonly rows: Relation;
  readonly index: Attribute;
  readonly folders: readonly (readonly DataFile[])[];
}

/** Spark prunes files by the tests that read only columns of their folders. Null if none does. */
export function folderFilter({ tests }: FileScan, files: readonly DataFile[]): FolderFilter | null {
  const isOfFolder = ({ name }: Attribute): boolean =>
    files.every(({ constants }) => constants.has(name));
  const pruning = tests.filter(
    (test) =>
      referencesOf(test).length > 0 &&
      referencesOf(test).every(isOfFolder) &&
      isDeterministic(test) &&
      listParts(test).every(({ kind }) => kind !== 'opaque'),
  );
  if (pruning.length === 0) return null;
  const columns = [...new Map(pruning.flatMap(referencesOf).map((one) => [one.id, one])).values()];
  const valuesOf = ({ constants }: DataFile): TypedExpr[] =>
    columns.map(({ name, type }) => literalOf(constants.get(name)!, type));
  const byValues = new Map<string, DataFile[]>();
  for (const file of files) {
    const id = JSON.stringify(valuesOf(file));
    if (!byValues.has(id)) byValues.set(id, []);
    byValues.get(id)!.push(file);
  }
  const folders = [...byValues.values()];
  const index = newAttribute('folder', INT);
  const rows = folders.map(([first], at) => [literalOf(at, INT), ...valuesOf(first!)]);
  const values: Relation = { kind: 'values', rows, output: [index, ...columns] };
  return { rows: filtered(values, pruning), index, folders };
}
