// Users' text inside a command that skewdoc prints.

export function shellQuote(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  // A report shows control characters as escapes, which only $'...' reads back.
  if (!/\p{Cc}/u.test(word)) return `'${word.replaceAll("'", "'\\''")}'`;
  const escape = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `$'${word.replace(/[\\']/g, '\\$&').replace(/\p{Cc}/gu, escape)}'`;
}

/** `joinKey` is `--join-key`. */
export function toFlag(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Names as --key and --select take them. */
export function columnList(names: readonly string[]): string {
  return names
    .map((name) => (/[,`]|^\s|\s$/.test(name) ? `\`${name.replaceAll('`', '``')}\`` : name))
    .join(',');
}
