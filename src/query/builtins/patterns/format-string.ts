// The plain uses of Java's String.format: `%s`, `%d` and `%05d`.

export type FormatPart =
  { readonly text: string } | { readonly position: number; readonly specifier: string };

/** Positions count from 1. Null for a format with any other specifier. */
export function readFormat(format: string): FormatPart[] | null {
  const parts: FormatPart[] = [];
  let position = 0;
  for (const [token] of format.matchAll(/%(?:s|(?:0?[1-9]\d?)?d|%)?|[^%]+/g)) {
    if (token === '%') return null;
    if (token === '%%') parts.push({ text: '%' });
    else
      parts.push(token[0] === '%' ? { position: ++position, specifier: token } : { text: token });
  }
  return parts;
}
