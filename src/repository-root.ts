import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The nearest folder, from this absolute one up, that is the top of a git work tree. */
export function repositoryRoot(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return folder === dirname(folder) ? undefined : repositoryRoot(dirname(folder));
}
