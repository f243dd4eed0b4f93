import { baseName, parentPath } from './location.js';
import type { StoreEntry } from './store.js';

/** What stands for null in a `k=v` folder. */
export const NULL_FOLDER = '__HIVE_DEFAULT_PARTITION__';

/** Names that Spark's listing passes over (HadoopFSUtils.shouldFilterOutPathName). */
export function isHidden(name: string): boolean {
  return (
    name.startsWith('.') ||
    (name.startsWith('_') && !name.includes('=')) ||
    name.endsWith('._COPYING_') ||
    name.endsWith('_$folder$')
  );
}

export function isGlob(path: string): boolean {
  return /[*?[{]/.test(path);
}

export function isColumnFolder(name: string): boolean {
  return name.indexOf('=') > 0;
}

/** `part-0.csv.gz` gives `csv`; a name without one gives the empty string. */
export function fileExtension(name: string): string {
  return /\.(\w+)$/.exec(name.toLowerCase().replace(/\.(gz|gzip)$/, ''))?.[1] ?? '';
}

/** `sales/year=2024/a.parquet` gives the base `sales` and the folders `year=2024`. */
export function findTableBase(root: StoreEntry): { base: string; folders: string[] } {
  const folders: string[] = [];
  let base =
    root.kind === 'folder' ? root.location.replace(/(?<=.)\/+$/, '') : parentPath(root.location);
  for (; isColumnFolder(baseName(base)); base = parentPath(base)) folders.unshift(baseName(base));
  return { base, folders };
}

/** `a.csv`, or `a.csv and 2 more`. */
export function namesText(files: readonly { readonly name: string }[]): string {
  return files[0]!.name + (files.length > 1 ? ` and ${files.length - 1} more` : '');
}
