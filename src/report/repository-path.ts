import { dirname, relative, resolve, sep } from 'node:path';
import { repositoryRoot } from '../repository-root.js';

/** CI systems find a file by its path from the repository's root, whatever folder a step runs in. */
export function repositoryPath(file: string): string {
  const path = resolve(file);
  const root = repositoryRoot(dirname(path)) ?? (process.env.GITHUB_WORKSPACE || '.');
  return relative(root, path).replaceAll(sep, '/');
}
