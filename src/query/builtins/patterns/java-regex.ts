// Translates Java's regular expressions for RE2, which DuckDB runs, and for JavaScript, which is
// slower but has look-around and back-references. `(?i)a.` becomes `[aA][^\n\r…]` for both.
import { inBothCases, spellCharacter, spellRanges } from './character-sets.js';
import { RegexScanner, Untranslatable } from './regex-scanner.js';

interface Piece {
  /** For the `u` flag. */
  readonly js: string;
  readonly re2: string | null;
  readonly matchesEmpty: boolean;
  /** The product of nested repeat counts, which RE2 limits. */
  readonly copies: number;
}

export interface JavaRegex extends Omit<Piece, 'copies'> {
  /** Has `$` or `\b`, which RE2 reads as Java does only in printable ASCII text. */
  readonly needsPlainText: boolean;
  /** The name of each group from the first, or null. */
  readonly groups: readonly (string | null)[];
}

const RE2_MAX_COPIES = 1000;
const MAX_DEPTH = 100;

const BREAKS = String.raw`\n\r\u{85}\u{2028}\u{2029}`;
const NOT_INSIDE_CRLF = String.raw`(?!(?<=\r)\n)`;
const BEFORE_LAST_BREAK = String.raw`(?=(?:\r\n|[${BREAKS}])?$)${NOT_INSIDE_CRLF}`;
const WORD = String.raw`[\p{L}\p{Nd}_]`;
const AFTER_WORD = String.raw`${WORD}|[\p{L}\p{Nd}]\p{Mn}+`;
const BOUNDARY = String.raw`(?<=${AFTER_WORD})(?!${WORD}|\p{Mn})|(?<!${AFTER_WORD})(?=${WORD})`;

function oneCharacter(js: string): Piece {
  return { js, re2: js.replaceAll('\\u{', '\\x{'), matchesEmpty: false, copies: 1 };
}

function anchor(js: string, re2: string | null): Piece {
  return { js, re2, matchesEmpty: true, copies: 1 };
}

function wrapped(before: string, piece: Piece, after: string): Piece {
  const re2 = piece.re2 === null ? null : before + piece.re2 + after;
  return { ...piece, js: before + piece.js + after, re2 };
}

function joined(pieces: readonly Piece[], separator: '' | '|'): Piece {
  const isEmpty = (piece: Piece): boolean => piece.matchesEmpty;
  const re2 = pieces.map((piece) => piece.re2);
  return {
    js: pieces.map((piece) => piece.js).join(separator),
    re2: re2.includes(null) ? null : re2.join(separator),
    matchesEmpty: separator ? pieces.some(isEmpty) : pieces.every(isEmpty),
    copies: pieces.reduce((most, piece) => Math.max(most, piece.copies), 1),
  };
}

class Translator extends RegexScanner {
  readonly groups: (string | null)[] = [];
  needsPlainText = false;
  private flags = '';
  private depth = 0;

  alternatives(): Piece {
    const branches: Piece[] = [];
    do {
      const pieces: Piece[] = [];
      while (!this.take(/(?=[|)]|$)/y)) pieces.push(this.repeated(this.atom()));
      branches.push(joined(pieces, ''));
    } while (this.take(/\|/y));
    return joined(branches, '|');
  }

  private repeated(piece: Piece): Piece {
    const match = this.take(/(?:[*+?]|\{(\d+)(?:,(\d*))?\})\??/y);
    if (!match) return piece;
    const copies = piece.copies * Math.max(1, Number(match[2] || match[1] || 1));
    const { js, re2 } = wrapped('', piece, match[0]);
    return {
      js,
      // The engines leave a loop over nothing at different points.
      re2: copies > RE2_MAX_COPIES || (piece.matchesEmpty && match[0][0] !== '?') ? null : re2,
      matchesEmpty: piece.matchesEmpty || /^([*?]|\{0+\b)/.test(match[0]),
      copies,
    };
  }

  private atom(): Piece {
    const ignoresCase = this.flags.includes('i');
    // A second quantifier is possessive, or a mistake.
    if (this.take(/[*+?{]/y)) throw new Untranslatable();
    if (this.take(/\(/y)) return this.group();
    if (this.take(/\[/y)) return oneCharacter(this.characterClass(ignoresCase));
    if (this.take(/\./y))
      return oneCharacter(this.flags.includes('s') ? String.raw`[\s\S]` : `[^${BREAKS}]`);
    const position = this.take(/[$^]|\\[AzZbB]/y);
    if (position) return this.position(position[0]);
    const reference = this.take(/\\([1-9])(?!\d)|\\k<(\w+)>/y);
    if (reference) {
      const group = reference[1] ?? this.groups.indexOf(reference[2]!) + 1;
      if (ignoresCase || group === 0) throw new Untranslatable();
      return anchor(`(?:\\${group})`, null);
    }
    const set = this.namedSet(ignoresCase);
    if (set !== null) return oneCharacter(`[${set}]`);
    const code = this.character();
    return oneCharacter(
      ignoresCase ? `[${spellRanges(inBothCases([code, code]))}]` : spellCharacter(code),
    );
  }

  private position(token: string): Piece {
    const isByLine = this.flags.includes('m');
    if (token === '\\A' || (token === '^' && !isByLine)) return anchor('^', '^');
    if (token === '\\z') return anchor('$', '$');
    if (token === '^') return anchor(`(?<![^${BREAKS}])${NOT_INSIDE_CRLF}(?!$)`, null);
    this.needsPlainText = true;
    if (token === '\\b') return anchor(`(?:${BOUNDARY})`, token);
    if (token === '\\B') return anchor(`(?!${BOUNDARY})`, token);
    const atLineEnd = `(?![^${BREAKS}])${NOT_INSIDE_CRLF}`;
    return anchor(token === '$' && isByLine ? atLineEnd : BEFORE_LAST_BREAK, '$');
  }

  private group(): Piece {
    const outerFlags = this.flags;
    const change = this.take(/\?([ims]*)(?:-([ims]*))?([:)])/y);
    if (change) {
      const kept = [...new Set(outerFlags + change[1])];
      this.flags = kept.filter((flag) => !change[2]?.includes(flag)).join('');
      if (change[3] === ')') {
        this.expect(/(?![*+?{])/y);
        return anchor('', '');
      }
    }
    const look = change ? null : this.take(/\?<?[=!]/y);
    if (!change && !look) this.groups.push(this.take(/\?<([a-zA-Z][a-zA-Z\d]*)>/y)?.[1] ?? null);
    if (++this.depth > MAX_DEPTH) throw new Untranslatable();
    const body = this.alternatives();
    this.expect(/\)/y);
    this.depth--;
    this.flags = outerFlags;
    return look ? anchor(`(${look[0]}${body.js})`, null) : wrapped(change ? '(?:' : '(', body, ')');
  }
}

function withoutQuotes(pattern: string): string {
  return pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) =>
    quoted === undefined ? whole : quoted.replace(/[^a-zA-Z\d]/gu, '\\$&'),
  );
}

/** Null for a pattern that Java refuses, or that has no exact translation. */
export function translateRegex(pattern: string): JavaRegex | null {
  const translator = new Translator(withoutQuotes(pattern));
  try {
    const { js, re2, matchesEmpty } = translator.alternatives();
    translator.expect(/$/y);
    new RegExp(js, 'u');
    const { needsPlainText, groups } = translator;
    return { js, re2, matchesEmpty, needsPlainText, groups };
  } catch (error) {
    if (error instanceof Untranslatable || error instanceof SyntaxError) return null;
    throw error;
  }
}

/** The one text that a pattern matches, as `\|` does; null for any other pattern. */
export function plainTextOf(pattern: string): string | null {
  const isPlain = /^(?:[^\\.[\]{}()*+?^$|]|\\[^a-zA-Z\d])+$/.test(pattern);
  return isPlain ? pattern.replace(/\\(.)/gs, '$1') : null;
}

/** A replacement as its texts and group numbers; null where Java fails on it. */
export function readReplacement(text: string, { groups }: JavaRegex): (string | number)[] | null {
  const parts: (string | number)[] = [];
  for (const [token, escaped, name, digits] of text.matchAll(/\\(.)|\$\{(\w+)\}|\$(\d+)|./gsu)) {
    if (digits !== undefined) {
      // Java takes as many digits as still name a group.
      let length = digits.length;
      while (length > 0 && Number(digits.slice(0, length)) > groups.length) length--;
      if (length === 0) return null;
      parts.push(Number(digits.slice(0, length)), digits.slice(length));
    } else if (name !== undefined) {
      if (!groups.includes(name)) return null;
      parts.push(groups.indexOf(name) + 1);
    } else if (token === '$' || token === '\\') return null;
    else parts.push(escaped ?? token);
  }
  return parts;
}
