// LIKE, and Java's regular expressions.
import { QueryError } from '../../span.js';
import { STRING } from '../../sql-type.js';
import { arrayOf, defaults, textOf } from '../arguments.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { translateRegex } from '../patterns/java-regex.js';

export function regexLimit(...patterns: Args): string | undefined {
  return patterns.every((pattern) => translateRegex(textOf(pattern) ?? ''))
    ? undefined
    : 'with this regular expression, which is invalid or has a rare construct of Java, such as a possessive quantifier or a class within a class';
}

const like: Builtin = {
  takes: 'string, string, string?',
  gives: 'boolean',
  literals: [2],
  coerce(args) {
    if (args[2] && textOf(args[2])?.length !== 1)
      throw new QueryError('The ESCAPE of LIKE must be one character.');
    return args;
  },
};

const matching = (takes: string, gives: Builtin['gives']): Builtin => ({
  takes: `string, string${takes}`,
  gives,
  limit: ([, pattern]) => regexLimit(pattern!),
});

export const REGEX: Family = {
  like,
  ilike: like,
  rlike: {
    ...matching('', 'boolean'),
    synonyms: ['regexp', 'regexp_like'],
    differs:
      'In every regular expression, `\\b` counts letters beyond ASCII as Java 17 does, and a back-reference to a group that took no part matches the empty string instead of failing. A pattern that comes from a column and that skewdoc cannot translate is an error.',
  },
  regexp_extract: {
    ...matching(', int?', 'string'),
    coerce: defaults(2, 1),
    differs: 'A group inside a repeated group may be empty if it took no part in the last round.',
  },
  regexp_extract_all: { ...matching(', int?', arrayOf(STRING)), coerce: defaults(2, 1) },
  regexp_replace: {
    ...matching(', string, int?', 'string'),
    coerce: defaults(3, 1),
    literals: [3],
    differs:
      'A pattern that matches the empty string does not cut an emoji in two, as it does in Spark. The same holds for `split`.',
  },
  regexp_count: matching('', 'int'),
  regexp_instr: matching('', 'int'),
  regexp_substr: { ...matching('', 'string'), toleratesNull: true },
  split: { ...matching(', int?', arrayOf(STRING)), coerce: defaults(2, -1) },
};
