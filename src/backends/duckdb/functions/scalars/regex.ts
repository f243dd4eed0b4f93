// The uses of Java's regular expressions that RE2 cannot match.
import { sparkFailure } from '../../../../codegen/duckdb/failure.js';
import {
  readReplacement,
  translateRegex,
  type JavaRegex,
} from '../../../../query/builtins/patterns/java-regex.js';
import { remembered } from './remembered.js';

const compile = remembered((pattern): JavaRegex & { regex: RegExp } => {
  const translated = translateRegex(pattern);
  if (!translated)
    throw new Error(
      'A column holds a regular expression that is invalid, or that skewdoc cannot run.',
    );
  return { ...translated, regex: new RegExp(translated.js, 'gu') };
});

function groupOf(match: RegExpMatchArray, group: number): string {
  if (group < 0 || group >= match.length)
    throw sparkFailure(`a regular expression has no group ${group}`);
  return match[group] ?? '';
}

export function regexpInstr(text: string, pattern: string): number {
  return text.search(compile(pattern).regex) + 1;
}

export function regexpExtract(text: string, pattern: string, group: number): string {
  const [match] = text.matchAll(compile(pattern).regex);
  return match ? groupOf(match, group) : '';
}

export function regexpExtractAll(text: string, pattern: string, group: number): string[] {
  return Array.from(text.matchAll(compile(pattern).regex), (match) => groupOf(match, group));
}

export function regexpReplace(
  text: string,
  pattern: string,
  replacement: string,
  position: number,
): string {
  const compiled = compile(pattern);
  const start = position - 1;
  if (start > 0 && start >= text.length) return text;
  const parts = readReplacement(replacement, compiled);
  const replaced = text.slice(start).replace(compiled.regex, (...groups: string[]) => {
    if (!parts) throw sparkFailure(`regexp_replace() has an invalid replacement: ${replacement}`);
    return parts.map((part) => (typeof part === 'string' ? part : (groups[part] ?? ''))).join('');
  });
  return text.slice(0, start) + replaced;
}

/** `keepsRest`: whether a limit on an empty pattern leaves the rest of the text in the last part. */
export function split(text: string, pattern: string, limit: number, keepsRest: boolean): string[] {
  if (pattern === '' && text !== '') {
    const characters = [...text];
    if (limit <= 0 || limit >= characters.length) return characters;
    const last = characters.slice(limit - 1, keepsRest ? undefined : limit);
    return [...characters.slice(0, limit - 1), last.join('')];
  }
  const parts: string[] = [];
  let start = 0;
  for (const { 0: separator, index } of text.matchAll(compile(pattern).regex)) {
    if (parts.length === limit - 1) break;
    if (index + separator.length === 0) continue;
    parts.push(text.slice(start, index));
    start = index + separator.length;
  }
  return [...parts, text.slice(start)];
}
