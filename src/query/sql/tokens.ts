// The tokens of Spark SQL. No keyword is reserved, so each is also a Word.
import { createToken, Lexer, type TokenType } from 'chevrotain';

function abstract(name: string, label: string, ...categories: TokenType[]): TokenType {
  return createToken({ name, label, categories, pattern: Lexer.NA });
}

export const Word = abstract('Word', 'a name');
export const Comparison = abstract('Comparison', 'a comparison');
/** An operator between two values that binds tighter than a comparison. */
export const Infix = abstract('Infix', 'an operator');
export const Prefix = abstract('Prefix', 'a sign');

// prettier-ignore
const KEYWORDS = [
  'ALL', 'AND', 'ANTI', 'ANY', 'AS', 'ASC', 'BETWEEN', 'BOTH', 'BUCKET', 'BY', 'CACHE', 'CASE', 'CAST',
  'CLUSTER', 'COLLATE', 'CREATE', 'CROSS', 'CUBE', 'CURRENT', 'DELETE', 'DESC', 'DIRECTORY',
  'DISTINCT', 'DISTRIBUTE', 'DIV', 'ELSE', 'END', 'ESCAPE', 'EVOLUTION', 'EXCEPT', 'EXCLUDE',
  'EXISTS', 'EXPLAIN', 'EXTRACT', 'FALSE', 'FILTER', 'FIRST', 'FOLLOWING', 'FOR', 'FROM', 'FULL',
  'GLOBAL', 'GROUP', 'GROUPING', 'HAVING', 'IF', 'IGNORE', 'ILIKE', 'IN', 'INCLUDE', 'INNER',
  'INSERT', 'INTERSECT', 'INTERVAL', 'INTO', 'IS', 'JOIN', 'LAST', 'LATERAL', 'LAZY', 'LEADING',
  'LEFT', 'LIKE', 'LIMIT', 'LOCAL', 'MATCHED', 'MATERIALIZED', 'MERGE', 'MINUS', 'NAME', 'NATURAL',
  'NOT', 'NULL', 'NULLS', 'OF', 'OFFSET', 'ON', 'OPTIONS', 'OR', 'ORDER', 'OUT', 'OUTER', 'OVER',
  'OVERLAY', 'OVERWRITE', 'PARTITION', 'PARTITIONED', 'PERCENT', 'PIVOT', 'PLACING', 'POSITION',
  'PRECEDING', 'QUALIFY', 'RANGE', 'RECURSIVE', 'REGEXP', 'REPEATABLE', 'REPLACE', 'RESPECT',
  'RIGHT', 'RLIKE', 'ROLLUP', 'ROW', 'ROWS', 'SCHEMA', 'SELECT', 'SEMI', 'SET', 'SETS', 'SOME',
  'SORT', 'SOURCE', 'TABLE', 'TABLESAMPLE', 'TARGET', 'THEN', 'TO', 'TRAILING', 'TRIM', 'TRUE',
  'TRY_CAST', 'UNBOUNDED', 'UNION', 'UNKNOWN', 'UNPIVOT', 'UPDATE', 'USE', 'USING', 'VALUES', 'VIEW',
  'WHEN', 'WHERE', 'WINDOW', 'WITH', 'WITHIN',
] as const;

export const K = Object.fromEntries(
  KEYWORDS.map((word) => [word, abstract(word, word, Word, ...(word === 'DIV' ? [Infix] : []))]),
) as Record<(typeof KEYWORDS)[number], TokenType>;

function sign(name: string, text: string, ...categories: TokenType[]): TokenType {
  return createToken({ name, label: `"${text}"`, pattern: text, categories });
}

/** Just past the end of the bracket comment that opens at `start`, or -1. Such comments nest. */
export function commentEnd(text: string, start: number): number {
  const marks = /\/\*(?!\+)|\*\//g;
  marks.lastIndex = start + 2;
  for (let depth = 1; depth > 0;) {
    const mark = marks.exec(text);
    if (!mark) return -1;
    depth += mark[0] === '/*' ? 1 : -1;
  }
  return marks.lastIndex;
}

function matchComment(text: string, start: number): [string] | null {
  const end =
    text.startsWith('/*', start) && text[start + 2] !== '+' ? commentEnd(text, start) : -1;
  return end < 0 ? null : [text.slice(start, end)];
}

/** A backslash at the end of a line carries the comment on to the next. */
export const LINE_COMMENT = /--(?:\\\n|[^\r\n])*/;
export const QUOTED_TEXT = /[rR]'[^']*'|[rR]"[^"]*"|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"/;
export const QUOTED_NAME = /`(?:[^`]|``)*`/;

const skipped = { group: Lexer.SKIPPED, line_breaks: true };

/** In the order in which the lexer tries them. */
export const T = {
  Space: createToken({ name: 'Space', pattern: /\s+/, ...skipped }),
  LineComment: createToken({ name: 'LineComment', pattern: LINE_COMMENT, ...skipped }),
  Comment: createToken({ name: 'Comment', pattern: matchComment, ...skipped }),
  Text: createToken({ name: 'Text', label: 'a quoted string', pattern: QUOTED_TEXT }),
  Number: createToken({
    name: 'Number',
    label: 'a number',
    pattern: /(?:\d+\.\d*|\.\d+|\d+)(?:e[+-]?\d+)?(?:bd|[lsydf])?(?![\w\u00aa-\u1fff])/i,
  }),
  Bare: createToken({
    name: 'Bare',
    pattern: /[\w\u00aa-\u167f\u1681-\u1fff\u3040-\ud7ff]+/,
    categories: Word,
  }),
  Quoted: createToken({ name: 'Quoted', pattern: QUOTED_NAME, categories: Word }),
  Comma: sign('Comma', ','),
  Open: sign('Open', '('),
  Close: sign('Close', ')'),
  Dot: sign('Dot', '.'),
  OpenBracket: sign('OpenBracket', '['),
  CloseBracket: sign('CloseBracket', ']'),
  HintStart: sign('HintStart', '/*+'),
  HintEnd: createToken({ name: 'HintEnd', label: '"*/"', pattern: /\*\/(?!\*)/ }),
  Arrow: sign('Arrow', '->'),
  FatArrow: sign('FatArrow', '=>'),
  Pipe: sign('Pipe', '|>'),
  DoubleColon: sign('DoubleColon', '::'),
  Colon: sign('Colon', ':'),
  Shift: createToken({ name: 'Shift', pattern: /<<|>>>?/, categories: Infix }),
  Compare: createToken({
    name: 'Compare',
    pattern: /<=>|<>|[<>!=]=|![<>]/,
    categories: Comparison,
  }),
  Equals: sign('Equals', '=', Comparison),
  Less: sign('Less', '<', Comparison),
  Greater: sign('Greater', '>', Comparison),
  Bang: sign('Bang', '!', K.NOT),
  Star: sign('Star', '*', Infix),
  Sign: createToken({ name: 'Sign', pattern: /[+-]/, categories: [Infix, Prefix] }),
  Tilde: sign('Tilde', '~', Prefix),
  Operator: createToken({ name: 'Operator', pattern: /\|\||[/%&|^]/, categories: Infix }),
  /** Any other character, which no rule takes. */
  Stray: createToken({ name: 'Stray', pattern: /[\ud800-\udbff][\udc00-\udfff]|[^]/ }),
};

export const VOCABULARY = [
  ...Object.values(T),
  ...Object.values(K),
  Word,
  Comparison,
  Infix,
  Prefix,
];
