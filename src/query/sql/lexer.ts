import { createTokenInstance, Lexer, type IToken, type TokenType } from 'chevrotain';
import type { StatementText } from './statement-text.js';
import { K, T } from './tokens.js';

/** `endOffset` is just past the token, and both offsets are into the user's file. */
export interface Token extends IToken {
  endOffset: number;
  /** For "(", how many tokens on its ")" stands. */
  toClose?: number;
  /** No space lies between it and the token before. */
  isAttached?: boolean;
}

// Few characters are lexed, so tables of first characters would cost more than they save.
const lexer = new Lexer(Object.values(T), {
  positionTracking: 'onlyOffset',
  safeMode: true,
  skipValidations: true,
});
const KEYWORDS = new Map(Object.entries(K));

function retyped(token: Token, type: TokenType, image = token.image): Token {
  const made = createTokenInstance(type, image, token.startOffset, token.endOffset, 0, 0, 0, 0);
  return { ...made, endOffset: token.endOffset, isAttached: token.isAttached };
}

/** In `array<array<int>>`, the `>>` closes two types. */
function splitTypeEnds(tokens: readonly Token[]): Token[] {
  let depth = 0;
  return tokens.flatMap((token, at) => {
    const { tokenType, image } = token;
    if (tokenType === T.Less && /^(array|map|struct)$/i.test(tokens[at - 1]?.image ?? '')) depth++;
    if (depth === 0 || !/^>+=?$/.test(image)) return token;
    const parts = [...image].map((sign) =>
      retyped(token, sign === '>' ? T.Greater : T.Equals, sign),
    );
    depth = Math.max(0, depth - image.replace('=', '').length);
    return image === '>=' && tokens[at + 1]?.tokenType === T.Number ? token : parts;
  });
}

function pairParentheses(tokens: Token[]): Token[] {
  const open: number[] = [];
  tokens.forEach(({ tokenType }, at) => {
    if (tokenType === T.Open) open.push(at);
    const start = tokenType === T.Close ? open.pop() : undefined;
    if (start !== undefined) tokens[start]!.toClose = at - start;
  });
  return tokens;
}

export function tokenize({ text, spanOf }: StatementText, doubleQuotesName: boolean): Token[] {
  let previousEnd = -1;
  const tokens = lexer.tokenize(text).tokens.map((lexed): Token => {
    const { image, tokenType, startOffset } = lexed;
    const { start, end } = spanOf(startOffset, startOffset + image.length);
    const isAttached = startOffset === previousEnd;
    const token = Object.assign(lexed, { startOffset: start, endOffset: end, isAttached });
    previousEnd = startOffset + image.length;
    if (doubleQuotesName && image.startsWith('"')) return retyped(token, T.Quoted);
    const keyword = tokenType === T.Bare && KEYWORDS.get(image.toUpperCase());
    return keyword ? retyped(token, keyword) : token;
  });
  return pairParentheses(splitTypeEnds(tokens));
}
