// Names and strings, quoted for Spark SQL.

// What Spark's ANSI mode reserves, and words that start an expression or a join in any mode.
const KEYWORDS = new Set(
  `all and anti any as authorization between both call case cast check collate collation column
  constraint create cross current_date current_time current_timestamp current_user distinct div else
  end escape except execute exists false fetch filter for foreign from full grant group having in
  inner intersect interval into is join lateral leading left like minus natural not null offset on
  only or order outer overlaps primary recursive references right select semi session_user some sql
  table then time to trailing true union unique unknown user using when where with`.split(/\s+/),
);

/** Characters that do not print as themselves: controls, line separators and direction marks. */
export const UNPRINTABLE = /[\p{C}\p{Zl}\p{Zp}]/gu;

/** `\u000a` for each UTF-16 unit, as both Spark SQL and Scala read it. */
export function unicodeEscape(text: string): string {
  return text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function isBareName(name: string): boolean {
  return /^[a-z_]\w*$/i.test(name);
}

export function identifier(name: string): string {
  const isSafe = isBareName(name) && !KEYWORDS.has(name.toLowerCase());
  return isSafe ? name : `\`${name.replaceAll('`', '``')}\``;
}

export function identifiers(names: readonly string[]): string {
  return names.map(identifier).join(', ');
}

export function stringLiteral(text: string): string {
  const escaped = text
    .replace(/['\\]/g, '\\$&')
    .replace(UNPRINTABLE, unicodeEscape)
    // Spark substitutes ${variables} before it parses, even inside quotes.
    .replace(/\$(?=\{)/g, unicodeEscape);
  return `'${escaped}'`;
}
