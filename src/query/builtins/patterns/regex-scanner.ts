// Reads the characters, escapes and classes of a Java regular expression.
import { inBothCases, spellNamedSet, spellRanges } from './character-sets.js';

/** The pattern is not valid in Java, or has no exact translation. */
export class Untranslatable extends Error {}

const CONTROLS: Record<string, number> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };

export class RegexScanner {
  private at = 0;

  constructor(private readonly text: string) {}

  /** `token` must be sticky. */
  take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.text);
    if (match) this.at = token.lastIndex;
    return match;
  }

  expect(token: RegExp): RegExpExecArray {
    const match = this.take(token);
    if (!match) throw new Untranslatable();
    return match;
  }

  /** The code point of one plain or escaped character. */
  character(): number {
    if (!this.take(/\\/y)) return this.expect(/./suy)[0].codePointAt(0)!;
    const hex = this.take(/x([\da-fA-F]{2})|x\{([\da-fA-F]{1,5})\}|u([\da-fA-F]{4})/y);
    if (hex) {
      const code = parseInt(hex[1] ?? hex[2] ?? hex[3]!, 16);
      if (code >= 0xd800 && code <= 0xdfff) throw new Untranslatable();
      return code;
    }
    const octal = this.take(/0([0-3][0-7]{2}|[0-7]{1,2})/y);
    if (octal) return parseInt(octal[1]!, 8);
    const control = this.take(/[tnfrae]/y);
    return control ? CONTROLS[control[0]]! : this.expect(/[^a-zA-Z\d]/uy)[0].codePointAt(0)!;
  }

  /** `\d`, `\p{L}` and the like, as the inside of a class; null if none comes next. */
  namedSet(ignoresCase: boolean): string | null {
    const match = this.take(/\\([dwshvDWSHV])|\\([pP])(?:\{(\w+)\}|([A-Z]))/y);
    if (!match) return null;
    const name = match[1]?.toLowerCase() ?? match[3] ?? match[4]!;
    const set = spellNamedSet(name, /[A-Z]/.test(match[1] ?? match[2]!));
    if (set === null || (ignoresCase && /^(Lower|Upper|L[ult])$/.test(name)))
      throw new Untranslatable();
    return set;
  }

  /** The class whose opening bracket was just taken. */
  characterClass(ignoresCase: boolean): string {
    let spelled = this.take(/\^/y) ? '[^' : '[';
    do {
      if (this.take(/\[|&&/y)) throw new Untranslatable();
      spelled += this.namedSet(ignoresCase) ?? this.range(ignoresCase);
    } while (!this.take(/\]/y));
    return `${spelled}]`;
  }

  private range(ignoresCase: boolean): string {
    const from = this.character();
    const to = this.take(/-(?![[\]])/y) ? this.character() : from;
    if (to < from) throw new Untranslatable();
    return spellRanges(ignoresCase ? inBothCases([from, to]) : [[from, to]]);
  }
}
