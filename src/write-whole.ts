import { realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';

/** Writes under a temporary name, then renames, so that the file is never seen half-written. */
export function writeWhole(path: string, text: string | Uint8Array): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  // A device or a pipe cannot be renamed onto.
  if (existing && !existing.isFile()) return writeFileSync(path, text);
  const target = existing ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, text);
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}
