import type { Dialect } from '../../dialect.js';
import { QueryError } from '../../span.js';
import { STRING } from '../../sql-type.js';
import { constant, defaults, textOf } from '../arguments.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { castTo } from '../cast.js';
import { typeList, widened } from '../coercion.js';
import { readFormat } from '../patterns/format-string.js';
import { innerTypes, isIntegral } from '../type-classes.js';

const MAX_INT = 2 ** 31 - 1;

const notOnBinary = (args: Args): string | undefined =>
  args[0]!.type.kind === 'binary' ? 'on binary values' : undefined;

const ofText: Builtin = { takes: 'string', gives: 'string' };
const measure: Builtin = { takes: 'string|binary', gives: 'int' };
const search: Builtin = { takes: 'string, string', gives: 'boolean' };
/** With two arguments, the first has the characters to remove. */
const trimming: Builtin = { takes: 'string, string?', gives: 'string', toleratesNull: true };
const padding: Builtin = {
  takes: 'string|binary, int, string?',
  gives: 'first',
  coerce: defaults(2, ' '),
  limit: notOnBinary,
};

function textOrBytes(args: Args, dialect: Dialect): Args {
  const areBytes = args.every(({ type }) => type.kind === 'binary');
  return areBytes ? args : args.map((arg) => castTo(arg, STRING, dialect));
}

function fitsFormat(args: Args): boolean {
  const parts = readFormat(textOf(args[0]) ?? '');
  return !!parts?.every((part) => {
    if ('text' in part) return true;
    const type = args[part.position]?.type;
    if (!type) return false;
    return isIntegral(type) || (part.specifier === '%s' && /^(string|boolean)$/.test(type.kind));
  });
}

export const STRINGS: Family = {
  lower: { ...ofText, synonyms: ['lcase'] },
  upper: { ...ofText, synonyms: ['ucase'] },
  initcap: ofText,
  soundex: ofText,
  length: { ...measure, synonyms: ['len', 'char_length', 'character_length'] },
  octet_length: measure,
  bit_length: measure,
  trim: trimming,
  ltrim: trimming,
  rtrim: trimming,
  btrim: {
    takes: 'string, string?',
    rewrite: (args, _, call) => call('trim', ...args.toReversed()),
  },
  substring: {
    takes: 'string|binary, int, int?',
    gives: 'first',
    synonyms: ['substr'],
    coerce: defaults(2, MAX_INT),
  },
  left: {
    takes: 'string|binary, int',
    rewrite: ([text, count], _, call) => call('substring', text!, constant(1), count!),
  },
  right: { takes: 'string, int', gives: 'string', toleratesNull: true },
  overlay: {
    takes: 'string|binary, string, int, int?',
    gives: 'first',
    coerce: defaults(3, -1),
    limit: notOnBinary,
  },
  lpad: padding,
  rpad: padding,
  concat: {
    takes: 'any...',
    gives: ([first]) => first?.type ?? STRING,
    toleratesNull: true,
    coerce(args, dialect) {
      const kinds = new Set(args.map(({ type }) => type.kind));
      if (kinds.size === 1 && kinds.has('array')) return widened(args, dialect, 'The arrays');
      if (args.some(({ type }) => innerTypes(type).length > 0))
        throw new QueryError(`Spark cannot concatenate ${typeList(args)}.`);
      return textOrBytes(args, dialect);
    },
  },
  concat_ws: { takes: 'string, string|array<string>...', gives: 'string', toleratesNull: true },
  elt: {
    takes: 'int, string|binary, string|binary...',
    gives: (args) => args[1]!.type,
    toleratesNull: true,
    coerce: ([index, ...choices], dialect) => [index!, ...textOrBytes(choices, dialect)],
  },
  format_string: {
    takes: 'string, any...',
    gives: 'string',
    synonyms: ['printf'],
    toleratesNull: true,
    literals: [0],
    limit: (args) =>
      fitsFormat(args) ? undefined : 'beyond %s and %d, each with a string or a whole number',
  },
  repeat: { takes: 'string, int', gives: 'string' },
  space: { takes: 'int', gives: 'string' },
  reverse: { takes: 'string|array', gives: 'first' },
  replace: { takes: 'string, string, string?', gives: 'string', coerce: defaults(2, '') },
  translate: { takes: 'string, string, string', gives: 'string' },
  mask: {
    takes: 'string, string?, string?, string?, string?',
    gives: 'string',
    toleratesNull: true,
    coerce: defaults(1, 'X', 'x', 'n'),
    literals: [1, 2, 3, 4],
    limit: ([, ...marks]) =>
      marks.every((mark) => (textOf(mark)?.length ?? 1) === 1)
        ? undefined
        : 'unless each mark is one character',
  },
  startswith: search,
  endswith: search,
  contains: search,
  instr: { takes: 'string, string', gives: 'int' },
  locate: {
    takes: 'string, string, int?',
    gives: 'int',
    synonyms: ['position'],
    toleratesNull: true,
    coerce: defaults(2, 1),
  },
  find_in_set: { takes: 'string, string', gives: 'int' },
  split_part: { takes: 'string, string, int', gives: 'string' },
  substring_index: { takes: 'string, string, int', gives: 'string' },
  levenshtein: { takes: 'string, string, int?', gives: 'int' },
  ascii: { takes: 'string', gives: 'int' },
  chr: { takes: 'long', gives: 'string', synonyms: ['char'] },
};
