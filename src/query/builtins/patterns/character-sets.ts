// Sets of characters in Java's regular expressions, spelled so that RE2 and JavaScript agree.

/** Code points, with both ends included. */
export type Range = readonly [from: number, to: number];

const LAST_CODE_POINT = 0x10ffff;

/** Each two characters are the ends of a range. */
function rangesOf(ends: string): Range[] {
  return Array.from({ length: ends.length / 2 }, (_, i) => [
    ends.charCodeAt(2 * i),
    ends.charCodeAt(2 * i + 1),
  ]);
}

/** By the letter after a backslash, or the name in `\p{…}`. In Java, most hold only ASCII. */
const NAMED_SETS = new Map(
  Object.entries({
    d: '09',
    w: '09AZ__az',
    s: '\t\r  ',
    h: '\t\t  \xa0\xa0\u1680\u1680\u180e\u180e\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000',
    v: '\n\r\x85\x85\u2028\u2029',
    Lower: 'az',
    Upper: 'AZ',
    ASCII: '\0\x7f',
    Alpha: 'AZaz',
    Digit: '09',
    Alnum: '09AZaz',
    Punct: '!/:@[`{~',
    Graph: '!~',
    Print: ' ~',
    Blank: '\t\t  ',
    Cntrl: '\0\x1f\x7f\x7f',
    XDigit: '09AFaf',
    Space: '\t\r  ',
  }),
);

const UNICODE_CATEGORY = /^(L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|S[mcko]?|Z[slp]?|C[cf])$/;

export function spellCharacter(code: number): string {
  const character = String.fromCodePoint(code);
  return /\w/.test(character) ? character : `\\u{${code.toString(16)}}`;
}

export function spellRanges(ranges: readonly Range[]): string {
  return ranges
    .map(([from, to]) => spellCharacter(from) + (to > from ? `-${spellCharacter(to)}` : ''))
    .join('');
}

/** Java's `(?i)` pairs only the letters of ASCII. */
export function inBothCases([from, to]: Range): Range[] {
  const shifted = (first: number, by: number): Range[] =>
    from <= first + 25 && to >= first
      ? [[Math.max(from, first) + by, Math.min(to, first + 25) + by]]
      : [];
  return [[from, to], ...shifted(65, 32), ...shifted(97, -32)];
}

function complement(ranges: readonly Range[]): Range[] {
  const starts = [0, ...ranges.map(([, to]) => to + 1)];
  return starts
    .map((start, i): Range => [start, (ranges[i]?.[0] ?? LAST_CODE_POINT + 1) - 1])
    .filter(([from, to]) => from <= to);
}

/** What goes between a class's brackets; null for a set that is not known. */
export function spellNamedSet(name: string, isNegated: boolean): string | null {
  const ends = NAMED_SETS.get(name);
  if (ends) return spellRanges(isNegated ? complement(rangesOf(ends)) : rangesOf(ends));
  return UNICODE_CATEGORY.test(name) ? `\\${isNegated ? 'P' : 'p'}{${name}}` : null;
}
