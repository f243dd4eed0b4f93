// The paths of get_json_object: `$.user.tags[0]`, `$['a b']`, `$.items[*].id`.

export type PathStep =
  | { readonly kind: 'key'; readonly name: string }
  | { readonly kind: 'index'; readonly index: number }
  | { readonly kind: 'each' };

const STEP = /\s*(?:(\.\*|\['\*'\])|\.\s*([^.[]+)|\['\s*([^']+)'\]|\[(?:\*|\s*(\d+))\])/gy;

/** Null for a path that matches nothing in any document, as a malformed one does. */
export function readJsonPath(path: string): PathStep[] | null {
  if (!path.startsWith('$')) return null;
  const matches = [...path.slice(1).matchAll(STEP)];
  const length = matches.reduce((sum, [text]) => sum + text.length, 1);
  // Spark accepts `.*`, but never finds anything by it.
  if (path.slice(length).trim() !== '' || matches.some((match) => match[1])) return null;
  return matches.map(([, , dotted, quoted, index]) => {
    const name = dotted ?? quoted;
    if (name !== undefined) return { kind: 'key', name };
    return index === undefined ? { kind: 'each' } : { kind: 'index', index: Number(index) };
  });
}
