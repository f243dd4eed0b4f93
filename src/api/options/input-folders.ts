import { realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { isHidden } from '../../data/storage/names.js';
import { InputError } from '../../errors.js';

/** With links followed, as far as the path exists. */
function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    const parent = dirname(resolve(path));
    return parent === resolve(path) ? parent : resolve(realPath(parent), relative(parent, path));
  }
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** What is written into a table's folder becomes part of the table, unless Spark skips its name. */
export function refuseInsideInput(flag: string, path: string, inputs: readonly string[]): void {
  const holder = inputs.filter(isFolder).find((folder) => {
    const within = relative(realPath(folder), realPath(path));
    // The `..` of a path that lies outside counts as hidden too.
    return !isAbsolute(within) && !within.split(sep).some(isHidden);
  });
  if (holder === undefined) return;
  throw new InputError(
    `${flag} ${path} is inside ${holder}, where it would be read as data. Put it elsewhere, or start its name with _.`,
  );
}
