// A regular expression runs in DuckDB's RE2 wherever that gives Java's result, and else in JavaScript.
import {
  plainTextOf,
  readReplacement,
  translateRegex,
  type JavaRegex,
} from '../../../query/builtins/patterns/java-regex.js';
import type { TypedExpr } from '../../../query/relation.js';
import { isAtLeast } from '../../../spark/cluster.js';
import { fail } from '../failure.js';
import { quoteText } from '../literals.js';
import { literalText, type Spelling, type Spellings, type Use } from '../template.js';
import { lowered } from './strings.js';

/** RE2's replacements can name no later group. */
const LAST_GROUP = 9;

/** `inRe2` gets the quoted pattern, and answers false for a use that it cannot match. */
function either(
  pattern: TypedExpr | undefined,
  inJavaScript: string,
  inRe2: (quoted: string, regex: JavaRegex) => string | false,
): string {
  const text = literalText(pattern);
  const regex = text === null ? null : translateRegex(text);
  const sql = regex?.re2 && inRe2(quoteText(regex.re2), regex);
  if (!sql) return inJavaScript;
  return regex.needsPlainText
    ? `CASE WHEN regexp_matches($0, '[^ -~]') THEN ${inJavaScript} ELSE ${sql} END`
    : sql;
}

function isGroup(arg: TypedExpr | undefined, { groups }: JavaRegex): boolean {
  const group = Number(literalText(arg) ?? -1);
  return group >= 0 && group <= Math.min(groups.length, LAST_GROUP);
}

function like(text: string, wanted: string, { args: [, pattern, escapeArg] }: Use): string {
  const [literal, escape] = [literalText(pattern), literalText(escapeArg) ?? '\\'];
  if (literal !== null && !literal.includes(escape)) return `${text} LIKE ${wanted}`;
  const quoted = quoteText(escape);
  const stray = `replace(replace(replace($1, ${quoted} || ${quoted}, ''), ${quoted} || '%', ''), ${quoted} || '_', '')`;
  const misuse = fail('a LIKE pattern escapes what is no wildcard', '$1');
  return `CASE WHEN $0 IS NOT NULL AND contains(${stray}, ${quoted}) THEN ${misuse} ELSE ${text} LIKE ${wanted} ESCAPE ${quoted} END`;
}

const replace: Spelling = ({ args: [, pattern, replacement, position] }) =>
  either(pattern, 'spark_regexp_replace($*)', (quoted, regex) => {
    const text = literalText(replacement);
    const parts = text === null ? null : readReplacement(text, regex);
    // RE2 skips an empty match that follows another match.
    if (!parts || regex.matchesEmpty || literalText(position) !== '1') return false;
    if (parts.some((part) => typeof part === 'number' && part > LAST_GROUP)) return false;
    const spelled = parts.map((part) =>
      typeof part === 'number' ? `\\${part}` : part.replaceAll('\\', '\\\\'),
    );
    return `regexp_replace($0, ${quoted}, ${quoteText(spelled.join(''))}, 'g')`;
  });

const split: Spelling = ({ args: [, pattern, limit], dialect }) => {
  const inJavaScript = `spark_split($*, ${isAtLeast(dialect.cluster, 4, 1)})`;
  if (Number(literalText(limit) ?? 1) > 0) return inJavaScript;
  const plain = plainTextOf(literalText(pattern) ?? '');
  if (plain !== null) return `string_split($0, ${quoteText(plain)})`;
  // DuckDB searches the rest of the text afresh, so an anchor would match again.
  return either(
    pattern,
    inJavaScript,
    (quoted, { matchesEmpty }) =>
      !matchesEmpty && !/(?<!\[)\^|\\[bB]/.test(quoted) && `regexp_split_to_array($0, ${quoted})`,
  );
};

export const REGEX: Spellings = {
  like: (use) => like('$0', '$1', use),
  ilike: (use) => like(lowered('$0'), lowered('$1'), use),
  rlike: ({ args }) =>
    either(args[1], 'spark_regexp_instr($*) > 0', (quoted) => `regexp_matches($0, ${quoted})`),
  regexp_extract: ({ args }) =>
    either(
      args[1],
      'spark_regexp_extract($*)',
      (quoted, regex) => isGroup(args[2], regex) && `regexp_extract($0, ${quoted}, $2)`,
    ),
  regexp_extract_all: ({ args }) =>
    either(
      args[1],
      'spark_regexp_extract_all($*)',
      (quoted, regex) =>
        !regex.matchesEmpty &&
        isGroup(args[2], regex) &&
        `list_transform(regexp_extract_all($0, ${quoted}, $2), lambda hit: coalesce(hit, ''))`,
    ),
  regexp_replace: replace,
  regexp_count: ({ args }) =>
    either(
      args[1],
      'len(spark_regexp_extract_all($*, 0))',
      (quoted, regex) => !regex.matchesEmpty && `len(regexp_extract_all($0, ${quoted}))`,
    ),
  regexp_instr: 'spark_regexp_instr($*)',
  regexp_substr: ({ args }) =>
    `nullif(${either(args[1], 'spark_regexp_extract($*, 0)', (quoted) => `regexp_extract($0, ${quoted})`)}, '')`,
  split,
};
