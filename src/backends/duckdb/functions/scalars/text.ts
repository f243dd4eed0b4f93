// Text functions that DuckDB lacks, or gets right only for ASCII.

/** The letters whose title case is neither their upper nor their lower case: ǆ, ǉ, ǌ and ǳ. */
const DIGRAPHS = '\u01c6\u01c9\u01cc\u01f3';
const GEORGIAN = /[\u10d0-\u10ff]/;
/** For A to Z. A 7 is skipped, and unlike a 0 does not part two letters with one code. */
const SOUNDEX_CODES = '01230127022455012623017202';

/** `expands`: whether ß may become Ss. */
export function initcap(text: string, expands: boolean): string {
  return text.toLowerCase().replace(/(?<=^| )[^ ]/gu, (letter) => {
    if (DIGRAPHS.includes(letter)) return String.fromCharCode(letter.charCodeAt(0) - 1);
    const [first, ...rest] = letter.toUpperCase();
    if (GEORGIAN.test(letter) || (rest.length > 0 && !expands)) return letter;
    return first + rest.join('').toLowerCase();
  });
}

export function levenshtein(a: string, b: string): number {
  const letters = [...b];
  const costs = Int32Array.from({ length: letters.length + 1 }, (_, i) => i);
  for (const letter of a) {
    let diagonal = costs[0]!++;
    for (let i = 1; i <= letters.length; i++) {
      const replaced = diagonal + (letter === letters[i - 1] ? 0 : 1);
      diagonal = costs[i]!;
      costs[i] = Math.min(replaced, diagonal + 1, costs[i - 1]! + 1);
    }
  }
  return costs[letters.length]!;
}

export function soundex(text: string): string {
  if (!/^[a-zA-Z]/.test(text)) return text;
  const codes = text
    .replace(/[^a-zA-Z]/g, 'a')
    .replace(/./g, (letter) => SOUNDEX_CODES[parseInt(letter, 36) - 10]!)
    .replace(/(?!^)7/g, '')
    .replace(/(.)\1+/g, '$1');
  return (text[0]!.toUpperCase() + codes.slice(1).replaceAll('0', '')).padEnd(4, '0').slice(0, 4);
}

/** An empty mark leaves its kind of character as it is. */
export function mask(
  text: string,
  upper: string,
  lower: string,
  digit: string,
  other: string,
): string {
  return text.replace(
    /(\p{Uppercase})|(\p{Lowercase})|(\p{Nd})|./gsu,
    (character, isUpper, isLower, isDigit) => {
      // Spark masks each half of a surrogate pair.
      if (character.length > 1) return other.repeat(2) || character;
      return (isUpper ? upper : isLower ? lower : isDigit ? digit : other) || character;
    },
  );
}

/** What precedes the separator's nth appearance, or follows the nth from the end. They may overlap. */
export function substringIndex(text: string, separator: string, count: number): string {
  if (separator === '' || count === 0) return '';
  let at = count > 0 ? -1 : text.length;
  for (let left = Math.abs(count); left > 0; left--) {
    if (count > 0) at = text.indexOf(separator, at + 1);
    else at = at > 0 ? text.lastIndexOf(separator, at - 1) : -1;
    if (at < 0) return text;
  }
  return count > 0 ? text.slice(0, at) : text.slice(at + separator.length);
}
