// Words for a syntax error: what was found, what was expected, and the keyword that may be meant.
import type { IParserErrorMessageProvider, IRecognitionException } from 'chevrotain';
import { distance } from 'fastest-levenshtein';
import { QueryError } from '../span.js';
import type { Token } from './lexer.js';
import { T } from './tokens.js';

/** Each message is only what was expected, or empty. */
export const EXPECTATIONS: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected }) => expected.LABEL ?? '',
  buildNoViableAltMessage: ({ customUserDescription }) => customUserDescription ?? '',
  buildEarlyExitMessage: ({ customUserDescription }) => customUserDescription ?? '',
  buildNotAllInputParsedMessage: () => '',
};

const COMMON_KEYWORDS =
  `SELECT FROM WHERE GROUP ORDER HAVING LIMIT JOIN LEFT RIGHT INNER OUTER CROSS
  UNION EXCEPT INTERSECT DISTINCT BETWEEN PARTITION OVER CASE WHEN THEN ELSE WITH INSERT CREATE
  USING LATERAL QUALIFY WINDOW DISTRIBUTE CLUSTER VALUES LIKE TABLE VIEW MERGE INTO OVERWRITE NULL
  AND`.split(/\s+/);
const SHOWN_LENGTH = 30;

function nearestKeyword({ tokenType, image }: Token): string | undefined {
  if (tokenType !== T.Bare || image.length < 3 || image.length > SHOWN_LENGTH) return undefined;
  const word = image.toUpperCase();
  const letters = (text: string): string => [...text].sort().join('');
  return COMMON_KEYWORDS.find(
    (keyword) => distance(word, keyword) <= (letters(word) === letters(keyword) ? 2 : 1),
  );
}

export function syntaxError(error: IRecognitionException, tokens: readonly Token[]): QueryError {
  const found = tokens.indexOf(error.token as Token);
  const at = found < 0 ? tokens.length : found;
  const token = tokens[at];
  const end = token?.endOffset ?? tokens.at(-1)?.endOffset ?? 0;
  const span = { start: token?.startOffset ?? end, end };
  if (token?.tokenType === T.Pipe)
    return new QueryError(
      'Pipe syntax (|>) is not read. Write the query with SELECT and WITH.',
      span,
    );

  const image = token && token.image.slice(0, SHOWN_LENGTH);
  const place = image ? `at "${image}"` : 'at the end of the statement';
  const problem = error.message
    ? `Syntax error ${place}: expected ${error.message}.`
    : `Syntax error ${place}: it cannot follow "${tokens[at - 1]?.image.slice(0, SHOWN_LENGTH)}".`;
  // A misspelt keyword is often read as an alias, so that the error comes a word or two later.
  for (const suspect of tokens.slice(Math.max(0, at - 2), at + 1).reverse()) {
    const keyword = nearestKeyword(suspect);
    if (keyword)
      return new QueryError(`${problem} Did you mean ${keyword} for "${suspect.image}"?`, span);
  }
  return new QueryError(problem, span);
}
