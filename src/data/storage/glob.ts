import picomatch from 'picomatch';
import { baseName, childPath } from './location.js';
import type { StoreEntry, Store } from './store.js';
import { isGlob, isHidden } from './names.js';

async function matchBelow(store: Store, folder: string, parts: string[]): Promise<StoreEntry[]> {
  const [part, ...rest] = parts as [string, ...string[]];
  let candidates: StoreEntry[];
  const found: StoreEntry[][] = [];
  if (isGlob(part)) {
    // Hadoop's globs have no negation or groups, so `!` and brackets in a name stay text.
    const matches = picomatch(part.replace(/[()|]/g, '\\$&'), { nonegate: true, posix: true });
    candidates = (await store.children(folder)).filter(({ location }) => {
      const name = baseName(location);
      return !isHidden(name) && matches(name);
    });
  } else {
    const entry = await store.stat(childPath(folder, part));
    candidates = entry ? [entry] : [];
  }
  if (rest.length === 0) return candidates;
  if (part === '**') found.push(await matchBelow(store, folder, rest));
  for (const { kind, location } of candidates) {
    if (kind !== 'folder') continue;
    found.push(await matchBelow(store, location, part === '**' ? parts : rest));
  }
  return found.flat();
}

/** The files and folders a pattern matches, listing only the folders it can reach. */
export async function expandGlob(store: Store, pattern: string): Promise<StoreEntry[]> {
  const parts = pattern.replace(/\/+$/, '').split('/');
  const fixed = parts.findIndex(isGlob);
  const base = parts.slice(0, fixed).join('/') || (pattern.startsWith('/') ? '/' : '');
  if ((await store.stat(base))?.kind !== 'folder') return [];
  return matchBelow(store, base, parts.slice(fixed).filter(Boolean));
}
