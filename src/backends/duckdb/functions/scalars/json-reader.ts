// JSON as Spark's Jackson reads and writes it. JSON.parse would round long numbers, merge repeated
// keys, and refuse single quotes and whatever follows the first value.
import { javaDoubleText } from '../../../../spark/java-number.js';

export type Json =
  | null
  /** A word is `true`, `false`, or a name such as `NaN`. */
  | { readonly kind: 'string' | 'integer' | 'fraction' | 'word'; readonly text: string }
  | { readonly kind: 'array'; readonly items: readonly Json[] }
  | { readonly kind: 'object'; readonly entries: readonly (readonly [string, Json])[] };

export interface Leniency {
  /** Line breaks and tabs inside strings. */
  readonly controls: boolean;
  /** `NaN` and `Infinity` without quotes. */
  readonly namedNumbers: boolean;
}

/** Jackson's own limit. */
const MAX_DEPTH = 1000;
const STRING = /"([^"\\]*(?:\\.[^"\\]*)*)"|'([^'\\]*(?:\\.[^'\\]*)*)'/sy;
const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?(?![^\s,\]}])/y;
const WORD = /(?:true|false|null|(NaN|[+-]?Infinity|[+-]INF))(?!\w)/y;
const ESCAPES = new Map(Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' }));
/** Made once, as a stack trace for each bad row would cost more than the parsing. */
const MALFORMED = new Error('Malformed JSON');

function unescape(_: string, code: string): string {
  if (code.length > 1) return String.fromCharCode(parseInt(code.slice(1), 16));
  if (!ESCAPES.has(code) && !`"'\\/`.includes(code)) throw MALFORMED;
  return ESCAPES.get(code) ?? code;
}

class Reader {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly allows: Leniency,
  ) {}

  value(depth: number): Json {
    if (depth > MAX_DEPTH) throw MALFORMED;
    const first = this.peek();
    if (first === '"' || first === "'") return { kind: 'string', text: this.string() };
    if (first === '[') return { kind: 'array', items: this.list(']', () => this.value(depth + 1)) };
    if (first === '{') return { kind: 'object', entries: this.list('}', () => this.entry(depth)) };
    const number = this.match(NUMBER);
    if (number) return { kind: number[1] || number[2] ? 'fraction' : 'integer', text: number[0] };
    const word = this.match(WORD);
    if (!word || (word[1] && !this.allows.namedNumbers)) throw MALFORMED;
    return word[0] === 'null' ? null : { kind: 'word', text: word[0] };
  }

  private entry(depth: number): [string, Json] {
    const key = this.string();
    if (!this.take(':')) throw MALFORMED;
    return [key, this.value(depth + 1)];
  }

  private list<Item>(end: string, read: () => Item): Item[] {
    const items: Item[] = [];
    this.at++;
    if (this.take(end)) return items;
    do items.push(read());
    while (this.take(','));
    if (!this.take(end)) throw MALFORMED;
    return items;
  }

  private string(): string {
    this.peek();
    const match = this.match(STRING);
    const raw = match?.[1] ?? match?.[2];
    if (raw === undefined || (!this.allows.controls && /[^ -\uffff]/.test(raw))) throw MALFORMED;
    return raw.includes('\\') ? raw.replace(/\\(u[\da-fA-F]{4}|.)/gs, unescape) : raw;
  }

  private peek(): string | undefined {
    let next = this.text[this.at];
    while (next === ' ' || next === '\n' || next === '\r' || next === '\t')
      next = this.text[++this.at];
    return next;
  }

  private take(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.at++;
    return true;
  }

  private match(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.text);
    if (match) this.at = token.lastIndex;
    return match;
  }
}

/** The first value in the text; undefined if that is malformed. */
export function readJson(
  text: string,
  allows: Leniency = { controls: true, namedNumbers: false },
): Json | undefined {
  try {
    return new Reader(text, allows).value(0);
  } catch (error) {
    if (error === MALFORMED) return undefined;
    throw error;
  }
}

function quote(text: string): string {
  return JSON.stringify(text).replace(/\\(?:u(\w{4})|.)/g, (whole, hex?: string) =>
    hex ? `\\u${hex.toUpperCase()}` : whole,
  );
}

/** Without spaces, and with `1.50` as `1.5`. */
export function writeJson(json: Json): string {
  switch (json?.kind) {
    case undefined:
      return 'null';
    case 'string':
      return quote(json.text);
    case 'integer':
      return json.text === '-0' ? '0' : json.text;
    case 'fraction': {
      const value = Number(json.text);
      return Number.isFinite(value) ? javaDoubleText(value) : `"${value}"`;
    }
    case 'word':
      return /^[tf]/.test(json.text) ? json.text : quote(json.text);
    case 'array':
      return `[${json.items.map(writeJson).join(',')}]`;
    case 'object':
      return `{${json.entries.map(([key, value]) => `${quote(key)}:${writeJson(value)}`).join(',')}}`;
  }
}

/** A string without its quotes, and anything else as JSON, in which Jackson escapes an emoji. */
export function jsonText(json: Json): string {
  if (json?.kind === 'string') return json.text;
  return writeJson(json).replace(
    /[\ud800-\udfff]/g,
    (half) => `\\u${half.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}
