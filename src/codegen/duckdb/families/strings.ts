import { readFormat } from '../../../query/builtins/patterns/format-string.js';
import { isAtLeast } from '../../../spark/cluster.js';
import { fail, failOrNull } from '../failure.js';
import { joinedBy, notNegative, unlessNull } from '../idioms.js';
import { quoteText } from '../literals.js';
import { fill, literalText, slots, type Spelling, type Spellings } from '../template.js';

const IS_ASCII = 'strlen($0) = length($0)';

/** DuckDB maps one letter to one, and so misses İ and the final sigma. */
export function lowered(text: string): string {
  const isSpecial = "contains($0, 'İ') OR contains($0, 'Σ')";
  return fill(`CASE WHEN ${isSpecial} THEN spark_lower($0) ELSE lower($0) END`, text);
}

/** Spark counts from 1, takes 0 for 1, and counts a negative position from the end. */
function substring(text: string, position: string, count: string, size = 'length'): string {
  const start = fill(
    `CAST(CASE WHEN $1 > 0 THEN $1 - 1 WHEN $1 < 0 THEN ${size}($0) + $1 ELSE $1 END AS BIGINT)`,
    text,
    position,
  );
  const slice = `array_slice($0, ${notNegative('$1')} + 1, ${notNegative('$1 + $2')})`;
  return fill(slice, text, start, count);
}

const trimming =
  (fn: string): Spelling =>
  ({ args }) =>
    args.length === 1 ? `${fn}($0, ' ')` : `${fn}($1, $0)`;

const padding = (fn: string): string =>
  `CASE WHEN $2 = '' THEN left($0, ${notNegative('$1')}) ELSE ${fn}($0, $1, $2) END`;

const sized =
  (ofText: string, ofBytes: string): Spelling =>
  ({ args: [value] }) =>
    value!.type.kind === 'binary' ? ofBytes : ofText;

export const STRINGS: Spellings = {
  lower: lowered('$0'),
  upper: `CASE WHEN ${IS_ASCII} THEN upper($0) ELSE spark_upper($0) END`,
  initcap: ({ dialect }) => `spark_initcap($0, ${isAtLeast(dialect.cluster, 4, 0)})`,
  soundex: 'spark_soundex($0)',
  length: sized('length($0)', 'octet_length($0)'),
  octet_length: sized('strlen($0)', 'octet_length($0)'),
  bit_length: sized('8 * strlen($0)', '8 * octet_length($0)'),
  trim: trimming('trim'),
  ltrim: trimming('ltrim'),
  rtrim: trimming('rtrim'),
  substring: ({ args: [, position, count], type }) => {
    if (type.kind === 'binary') return substring('$0', '$1', '$2', 'octet_length');
    const isPlain = [position, count].every((arg) => Number(literalText(arg)) > 0);
    return isPlain ? 'substring($*)' : substring('$0', '$1', '$2');
  },
  right: `right($0, ${notNegative('$1')})`,
  overlay: [
    `left($0, ${notNegative('$2 - 1')})`,
    '$1',
    substring('$0', '($2 + CASE WHEN $3 < 0 THEN length($1) ELSE $3 END)', '2147483647'),
  ].join(' || '),
  lpad: padding('lpad'),
  rpad: padding('rpad'),
  concat: ({ args, type }) =>
    type.kind === 'array'
      ? unlessNull(args.length, 'list_concat($*)')
      : slots(args).join(' || ') || "''",
  concat_ws: ({ args }) => {
    if (args.length === 1) return 'left($0, 0)';
    if (args.every(({ type }) => type.kind === 'string')) return 'concat_ws($*)';
    const lists = args.map(({ type }, at) => (type.kind === 'array' ? `$${at}` : `[$${at}]`));
    return joinedBy(`list_concat(${lists.slice(1).join(', ')})`, '$0');
  },
  elt: ({ args, dialect }) => {
    const choices = slots(args).map((slot, at) => `WHEN $0 = ${at} THEN ${slot}`);
    const outside = failOrNull(dialect, 'elt() has no such argument', '$0');
    return `CASE ${choices.slice(1).join(' ')} WHEN $0 IS NOT NULL THEN ${outside} END`;
  },
  format_string: ({ args: [format] }) => {
    const parts = readFormat(literalText(format) ?? '')!.map((part) => {
      if ('text' in part) return quoteText(part.text);
      const [value, width] = [`$${part.position}`, parseInt(part.specifier.slice(1)) || 0];
      return width === 0
        ? `coalesce(CAST(${value} AS VARCHAR), 'null')`
        : `coalesce(printf('${part.specifier}', ${value}), '${'null'.padStart(width)}')`;
    });
    return ['left($0, 0)', ...parts].join(' || ');
  },
  repeat: 'repeat($0, $1)',
  space: "repeat(' ', $0)",
  // DuckDB's own reverse keeps a letter and its accents together.
  reverse: ({ type }) =>
    type.kind === 'array'
      ? 'list_reverse($0)'
      : `CASE WHEN ${IS_ASCII} THEN reverse($0) ELSE array_to_string(list_reverse(string_split($0, '')), '') END`,
  replace: 'replace($*)',
  translate: 'translate($*)',
  mask: ({ args, dialect }) => {
    const marks = [1, 2, 3, 4].map((at) => quoteText(literalText(args[at]) ?? ''));
    return `spark_mask($0, ${marks.join(', ')}, ${!isAtLeast(dialect.cluster, 4, 3)})`;
  },
  startswith: 'starts_with($*)',
  endswith: 'ends_with($*)',
  contains: 'contains($*)',
  instr: 'instr($*)',
  locate: ({ args: [, , start] }) => {
    if (literalText(start) === '1') return 'instr($1, $0)';
    const found = 'coalesce(nullif(instr(substring($1, $2), $0), 0) + $2 - 1, 0)';
    const position = `CASE WHEN $2 < 1 THEN 0 WHEN $0 = '' THEN 1 ELSE ${found} END`;
    return `CASE WHEN $2 IS NULL THEN 0 ELSE ${unlessNull(2, position)} END`;
  },
  find_in_set: unlessNull(2, "coalesce(list_position(string_split($1, ','), $0), 0)"),
  split_part: ({ args: [, separator, index] }) => {
    if (literalText(separator) && Number(literalText(index)) !== 0) return 'split_part($*)';
    const parts = "(CASE WHEN $1 = '' THEN [$0] ELSE string_split($0, $1) END)";
    const zero = fail('split_part() counts from 1, not 0');
    return unlessNull(3, `CASE WHEN $2 = 0 THEN ${zero} ELSE coalesce(${parts}[$2], '') END`);
  },
  // Spark counts separators that overlap, which a split cannot.
  substring_index: ({ args: [, separator, count] }) => {
    const parts = Number(literalText(count));
    if (literalText(separator)?.length !== 1 || parts === 0) return 'spark_substring_index($*)';
    return `array_to_string(string_split($0, $1)[${parts > 0 ? `:${parts}` : `${parts}:`}], $1)`;
  },
  levenshtein: ({ args }) => {
    const distance = `CASE WHEN ${IS_ASCII} AND strlen($1) = length($1) THEN levenshtein($0, $1) ELSE spark_levenshtein($0, $1) END`;
    return args.length === 2
      ? distance
      : fill('CASE WHEN $0 > $1 THEN -1 WHEN $0 <= $1 THEN $0 END', distance, '$2');
  },
  ascii: 'ascii($0)',
  chr: "CASE WHEN $0 < 0 THEN '' ELSE chr(CAST($0 % 256 AS INTEGER)) END",
};
