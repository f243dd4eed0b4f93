// What moves the cursor, reorders a line or cannot be seen. The joiners U+200C and U+200D stay,
// since Persian, Indic scripts and emoji are spelled with them. With the u flag, the surrogate
// range matches only a half that has lost its pair.
const UNSAFE =
  // eslint-disable-next-line no-control-regex
  /[\0-\x1f\x7f-\x9f\xad\u061c\u180e\u200b\u200e\u200f\u2028-\u202e\u2060-\u206f\ud800-\udfff\ufeff\ufff9-\ufffb\ufffe\uffff]/gu;

const SHORT_ESCAPES = new Map([
  ['\n', '\\n'],
  ['\r', '\\r'],
  ['\t', '\\t'],
]);

/** One printable line: control, bidi and invisible characters become escapes such as `\x1b`. */
export function safeText(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const hex = character.charCodeAt(0).toString(16);
    const escape = hex.length <= 2 ? `\\x${hex.padStart(2, '0')}` : `\\u${hex.padStart(4, '0')}`;
    return SHORT_ESCAPES.get(character) ?? escape;
  });
}

export function safeLines(text: string): string[] {
  return text.trimEnd().split('\n').map(safeText);
}

/** `escape` for all but the tabs, which indent code and harm nothing. */
export function keepingTabs(line: string, escape = safeText): string {
  return line.split('\t').map(escape).join('\t');
}

/** JSON that parses to the same value and is safe to print: JSON.stringify leaves these raw. */
export function safeJson(json: string): string {
  return json.replace(UNSAFE, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
