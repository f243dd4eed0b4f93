import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';

function repositoryRoot(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return folder === dirname(folder) ? undefined : repositoryRoot(dirname(folder));
}

/** CI systems find a file by its path from the repository's root, whatever folder a step runs in. */
export function repositoryPath(file: string): string {
  const path = resolve(file);
  const root = repositoryRoot(dirname(path)) ?? (process.env.GITHUB_WORKSPACE || '.');
  return relative(root, path).replaceAll(sep, '/');
}
