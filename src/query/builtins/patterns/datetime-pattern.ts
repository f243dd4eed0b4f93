// Java's patterns for dates and times, such as `yyyy-MM-dd'T'HH:mm`.

export type PatternPart = { readonly text: string } | { readonly field: string };

const PRINTED =
  /^(y|yy|yyyy|[ML]{1,4}|dd?|D{1,3}|E{1,4}|[Qq]{1,3}|a|HH?|hh?|KK?|kk?|mm?|ss?|S{1,9}|[XxZ]{1,3})$/;
const PARSED = /^(yy|yyyy|M{1,4}|dd?|DDD|a|HH?|hh?|mm?|ss?|S{1,9}|[XZ]{1,3})$/;
/** Numbers of no fixed width, which Java reads by rules of its own when another follows at once. */
const OPEN_ENDED = /^([MdHhms]|S+)$/;

function splitPattern(pattern: string, known: RegExp): PatternPart[] | null {
  const parts: PatternPart[] = [];
  for (const [token, letter, quoted] of pattern.matchAll(/([a-zA-Z])\1*|'((?:[^']|'')*)'|./gsu)) {
    if (letter ? !known.test(token) : /^['[\]{}#]$/.test(token)) return null;
    if (letter) parts.push({ field: token });
    else parts.push({ text: quoted === '' ? "'" : (quoted?.replaceAll("''", "'") ?? token) });
  }
  return parts;
}

/** Null for a pattern that skewdoc cannot print as Java does. */
export function readPrintPattern(pattern: string): PatternPart[] | null {
  return splitPattern(pattern, PRINTED);
}

/** Null for a pattern that skewdoc cannot parse by as Java does. */
export function readParsePattern(pattern: string): PatternPart[] | null {
  const parts = splitPattern(pattern, PARSED);
  if (!parts || pattern.includes("''")) return null;
  const fields = parts.map((part) => ('field' in part ? part.field : ''));
  const letters = fields.map((field) => field.slice(0, 1)).join('');
  // Java checks fields that say the same thing against each other.
  const saysTwice = /(.).*\1|[Ha].*[Hh]|[Hh].*H|H.*a|D.*[Md]|[Md].*D|X.*Z|Z.*X/.test(
    letters.replace(/a(.*h)/, '$1a'),
  );
  const runsOn = fields.some(
    (field, i) => OPEN_ENDED.test(field) && /^[^aXZ]/.test(fields[i + 1] ?? ''),
  );
  const hasLoneHalfDay = letters.includes('a') !== letters.includes('h');
  return saysTwice || runsOn || hasLoneHalfDay || letters === '' ? null : parts;
}
