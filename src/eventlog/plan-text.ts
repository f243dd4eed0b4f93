// Reads the expressions in a plan node's one-line description, where a column is `name#12` or `name#12L`.

const COLUMN = /^([^#]+)#\d+L?$/;
export const SORT_ORDER = / (ASC|DESC) NULLS (FIRST|LAST)$/;
const OPENERS = '([<';
const CLOSERS = ')]>';

/** Splits on the commas outside brackets. A piece with no column in it begins the next one's name. */
export function splitList(text: string): string[] {
  const items: string[] = [];
  let depth = 0;
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at]!;
    // Angle brackets hold types, as in struct<a:int,b:int>; a comparison has a space before it.
    const isComparison = '<>'.includes(char) && ' ='.includes(text[at - 1] ?? ' ');
    if (OPENERS.includes(char) && !isComparison) depth++;
    else if (CLOSERS.includes(char) && !isComparison) depth = Math.max(0, depth - 1);
    else if (char === ',' && depth === 0 && /[#)]/.test(text.slice(start, at))) {
      items.push(text.slice(start, at).trim());
      start = at + 1;
    }
  }
  const last = text.slice(start).trim();
  return last ? [...items, last] : items;
}

/** The contents of each outermost `[...]`. */
export function parseLists(text: string): string[] {
  const lists: string[] = [];
  for (let at = 0, depth = 0, start = 0; at < text.length; at++) {
    if (text[at] === '[' && depth++ === 0) start = at + 1;
    else if (text[at] === ']' && depth > 0 && --depth === 0) lists.push(text.slice(start, at));
  }
  return lists;
}

export const withoutIds = (expression: string): string => expression.replace(/#\d+L?/g, '');

/** `user id` for `user id#12L`; null for any other expression. */
export function columnName(expression: string): string | null {
  const name = COLUMN.exec(expression)?.[1];
  const isCall = name !== undefined && name.split('(').length > name.split(')').length;
  return isCall ? null : (name ?? null);
}

export const columnsIn = (expression: string): string[] => [
  ...new Set(expression.match(/[\p{L}\p{N}_]+#\d+L?/gu)),
];

/** What Spark wraps around a key: casts, float normalisation, and the halves of a null-safe key. */
const WRAPPERS = [
  /^(?:ansi_)?cast\((.+) as [^#]+\)$/,
  /^(?:knownfloatingpointnormalized|normalizenanandzero|isnull|empty2null)\((.+)\)$/,
  /^coalesce\(([^#]+#[^#]+), (?:0|0\.0+|false|)\)$/,
];

export function unwrap(expression: string): string {
  for (const wrapper of WRAPPERS) {
    const inner = wrapper.exec(expression)?.[1];
    if (inner) return unwrap(inner);
  }
  return expression;
}

/** `a#1 + 1`, given the column `b#2` and the text `Project [x#0, a#1 + 1 AS b#2]`. */
export function findDefinition(column: string, text: string): string | null {
  const end = Math.max(text.indexOf(` AS ${column},`), text.indexOf(` AS ${column}]`));
  if (end < 0) return null;
  return splitList(text.slice(text.indexOf('[') + 1, end)).at(-1) ?? null;
}
