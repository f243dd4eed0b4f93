// Text functions that DuckDB lacks, or gets right only for ASCII.

/** The letters whose title case is neither their upper nor their lower case: ǆ, ǉ, ǌ and ǳ. */
const DIGRAPHS = '\u01c6\u01c9\u01cc\u01f3';
const GEORGIAN = /[\u10d0-\u10ff]/;
/** For A to Z. A 7 is skipped, and unlike a 0 does not part two letters with one code. */
const SOUNDEX_CODES = '01230127022455012623017202';

/** `isFull`: by Unicode's full mappings, in which ß becomes Ss and İ stays one letter. */
export function initcap(text: string, isFull: boolean): string {
  const words = text.split(' ').map((word) => {
    const lower = word.toLowerCase();
    return isFull && word[0] === 'İ' ? `İ${lower.slice(2)}` : lower;
  });
  return words.join(' ').replace(/(?<=^| )[^ ]/gu, (letter) => {
    if (DIGRAPHS.includes(letter)) return String.fromCharCode(letter.charCodeAt(0) - 1);
    const upper = letter.toUpperCase();
    if (GEORGIAN.test(letter) || (upper.length > letter.length && !isFull)) return letter;
    return upper.replace(/(?<=\p{Lu}).+/u, (rest) => rest.toLowerCase());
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

/** An empty mark leaves its kind of character as it is. Before 4.3, Spark masks an emoji as two. */
export function mask(
  text: string,
  upper: string,
  lower: string,
  digit: string,
  other: string,
  splitsPairs: boolean,
): string {
  return text.replace(/(\p{Lu})|(\p{Ll})|(\p{Nd})|./gsu, (character, isUpper, isLower, isDigit) => {
    if (splitsPairs && character.length > 1) return other.repeat(2) || character;
    return (isUpper ? upper : isLower ? lower : isDigit ? digit : other) || character;
  });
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
