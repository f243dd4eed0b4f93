// A unified diff that `git apply` and `patch -p1` both take.
//
// It has no `diff --git` line. With one, git reads the paths from the repository's root and, in a
// subfolder, skips a file outside it in silence. Without, both tools start from where they run.
import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, relative, sep } from 'node:path';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { isWide } from '../../../data/file-formats/text/encoding.js';
import { baseName, urlScheme } from '../../../data/storage/location.js';
import { repositoryRoot } from '../../../repository-root.js';
import type { QueryFile } from '../../query/query-file.js';
import { fileBytes } from './file-bytes.js';

const CONTEXT_LINES = 3;

interface PatchTarget {
  /** Where to apply the patch, from the working directory; null for that itself. */
  readonly folder: string | null;
  /** The file's path from there. */
  readonly path: string;
}

/** Git takes `a/models/x.sql` in the folder `models` to start from the root. */
function isMisread(path: string, here: string): boolean {
  const root = repositoryRoot(here);
  return root !== undefined && root !== here && path.startsWith(relative(root, here) + sep);
}

/** Neither tool follows `..`, an absolute path or a link. */
export function patchTarget({ name, stored: { location } }: QueryFile): PatchTarget {
  if (urlScheme(location) !== null) return { folder: null, path: baseName(name) };
  const [file, here] = [realpathSync(location), realpathSync('.')];
  const path = relative(here, file);
  if (!isAbsolute(path) && path.split(sep)[0] !== '..' && !isMisread(path, here))
    return { folder: null, path: path.replaceAll(sep, '/') };
  const folder = repositoryRoot(dirname(file)) ?? dirname(file);
  return { folder: relative(here, folder), path: relative(folder, file).replaceAll(sep, '/') };
}

/** Why the file can take no patch; null if it can. */
export function whyNoPatch({ stored: { location, packing } }: QueryFile): string | null {
  if (urlScheme(location) !== null) return 'is not a local file, so no patch can be applied to it';
  if (!isWide(packing.encoding)) return null;
  return `is ${packing.encoding}, which git takes for binary, so it takes no patch of text`;
}

function unifiedDiff(file: QueryFile, before: string, after: string): string {
  if (before === after) return '';
  const { path } = patchTarget(file);
  // `patch` ends a name at its first space, unless a tab and some label follow it.
  const labels = path.includes(' ') ? ['before', 'after'] : [];
  return createTwoFilesPatch(`a/${path}`, `b/${path}`, before, after, labels[0], labels[1], {
    context: CONTEXT_LINES,
    headerOptions: FILE_HEADERS_ONLY,
  });
}

/** For a report. Of a UTF-8 file whose lines end in line feeds, it is the text of the patch. */
export function textDiff(file: QueryFile, fixed: string): string {
  const { encoding, markBytes } = file.stored.packing;
  const mark = encoding === 'utf-8' && markBytes > 0 ? '\ufeff' : '';
  return unifiedDiff(file, mark + file.text, mark + fixed);
}

/** Read as Latin-1, each byte is one character, whatever the file's encoding. */
export function patchBytes(file: QueryFile, fixed: string): Buffer {
  const asStored = (text: string): string => fileBytes(file, text).toString('latin1');
  return Buffer.from(unifiedDiff(file, asStored(file.text), asStored(fixed)), 'latin1');
}
