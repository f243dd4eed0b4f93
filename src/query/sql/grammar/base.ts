// The grammar is a chain of classes, from names up to statements, each in a file of its own.
//
// Chevrotain first runs every rule once on dummy values, to record the grammar. So code that looks
// into a parsed value goes in ACTION. The number given to `option`, `many`, `or` and the helpers
// that wrap them tells apart those of one rule.
import {
  EmbeddedActionsParser,
  EOF,
  tokenMatcher,
  type IOrAlt,
  type ParserMethod,
  type TokenType,
} from 'chevrotain';
import { QueryError, type Span } from '../../span.js';
import type { Token } from '../lexer.js';
import { MAX_NESTING } from '../limits.js';
import { unquoted } from '../literals.js';
import { EXPECTATIONS } from '../syntax-error.js';
import type { Expression, Name, Query } from '../syntax.js';
import { K, T, VOCABULARY, Word } from '../tokens.js';
import { LazyLookahead } from './lazy-lookahead.js';

export type Rule<Result> = ParserMethod<[], Result>;

export interface Reading {
  /** The values of `:name`. */
  readonly variables: ReadonlyMap<string, string>;
  readonly keepsEscapes?: boolean;
  readonly joinsBeforeCommas?: boolean;
}

const SET_OPERATORS = [K.UNION, K.EXCEPT, K.MINUS, K.INTERSECT];
const QUERY_TAILS = [...SET_OPERATORS, K.ORDER, K.SORT, K.CLUSTER, K.DISTRIBUTE, K.LIMIT, K.OFFSET];
/** Without AS, one of these is an alias only where nothing follows that it could introduce. */
const CLAUSE_STARTS = [...QUERY_TAILS, K.GROUP, K.HAVING, K.QUALIFY, K.WINDOW, K.LATERAL, K.FOR];
/** Chevrotain numbers the like parts of a rule from 0 to this. */
const LAST_INDEX = 255;

export abstract class BaseGrammar extends EmbeddedActionsParser {
  protected abstract readonly expression: Rule<Expression>;
  protected abstract readonly query: Rule<Query>;

  protected reading: Reading = { variables: new Map() };
  protected nesting = 0;
  private recorded = 0;

  /** One token of lookahead keeps start-up short; gates look further where that is needed. */
  constructor(validates: boolean) {
    super(VOCABULARY, {
      maxLookahead: 1,
      lookaheadStrategy: new LazyLookahead({ maxLookahead: 1 }),
      skipValidations: !validates,
      errorMessageProvider: EXPECTATIONS,
    });
  }

  protected rule<Result>(name: string, parse: () => Result): Rule<Result> {
    return this.RULE(name, parse);
  }

  /** Tokens and subrules need numbers only while they are recorded. */
  private nextIndex(): number {
    return this.RECORDING_PHASE ? this.recorded++ % LAST_INDEX : 0;
  }

  protected take(...types: TokenType[]): Token {
    return types.map((type) => this.consume(this.nextIndex(), type)).at(-1) as Token;
  }

  protected sub<Result>(rule: Rule<Result>): Result {
    return this.subrule(this.nextIndex(), rule);
  }

  protected peek(offset = 1): Token {
    return this.LA(offset) as Token;
  }

  protected isAt(offset: number, ...choices: TokenType[]): boolean {
    return choices.some((type) => tokenMatcher(this.LA(offset), type));
  }

  protected comes(...sequence: TokenType[]): boolean {
    return sequence.every((type, at) => tokenMatcher(this.LA(at + 1), type));
  }

  /** Takes the tokens if all of them come next. */
  protected accept(index: number, ...sequence: TokenType[]): boolean {
    return this.after(index, sequence, () => true) ?? false;
  }

  /** If all of `sequence` comes next, takes it and parses what it introduces. */
  protected after<Result>(
    index: number,
    sequence: TokenType[],
    parse: (first: Token) => Result,
  ): Result | undefined {
    const first = this.peek();
    return this.when(
      index,
      () => this.comes(...sequence),
      () => {
        this.take(...sequence);
        return parse(first);
      },
    );
  }

  protected when<Result>(
    index: number,
    gate: () => boolean,
    parse: () => Result,
  ): Result | undefined {
    return this.option(index, { GATE: gate, DEF: parse });
  }

  protected repeated<Result>(
    index: number,
    parse: () => Result,
    gate = (): boolean => true,
  ): Result[] {
    const results: Result[] = [];
    this.many(index, { GATE: gate, DEF: () => void results.push(parse()) });
    return results;
  }

  protected choose<Result>(index: number, expected: string, choices: IOrAlt<Result>[]): Result {
    return this.or(index, { DEF: choices, ERR_MSG: expected }) as Result;
  }

  protected oneOf(index: number, ...types: TokenType[]): TokenType {
    const choices = types.map((type) => ({ ALT: () => this.take(type) }));
    return this.choose(index, types.map(({ LABEL }) => LABEL).join(' or '), choices).tokenType;
  }

  protected list<Result>(index: number, rule: Rule<Result>, separator = T.Comma): Result[] {
    const first = this.sub(rule);
    return [first].concat(this.repeated(index, () => (this.take(separator), this.sub(rule))));
  }

  protected enclosed<Result>(parse: () => Result): Result {
    this.take(T.Open);
    const result = parse();
    this.take(T.Close);
    return result;
  }

  /** Every cycle of rules passes through this, so the stack's depth is bounded. */
  protected nested<Result>(parse: () => Result): Result {
    if (++this.nesting > MAX_NESTING)
      throw new QueryError(
        `The SQL is nested more than ${MAX_NESTING} levels deep. Move a part of it into a CTE.`,
        this.spanOf(this.peek(0)),
      );
    const result = parse();
    this.nesting--;
    return result;
  }

  protected spanOf({ startOffset, endOffset }: Token): Span {
    return { start: startOffset, end: endOffset };
  }

  /** From `first` to the last token taken. */
  protected since(first: Token): Span {
    return { start: first.startOffset, end: this.peek(0).endOffset };
  }

  protected refuse(message: string, first: Token): void {
    if (!this.RECORDING_PHASE) throw new QueryError(message, this.since(first));
  }

  /** The offset of the token after the parentheses that open at `offset`. */
  protected pastParentheses(offset: number): number {
    return offset + (this.peek(offset).toClose ?? 0) + 1;
  }

  /** Tells `((SELECT 1) UNION …)` from `((SELECT 1) + 1)` without trying both. */
  protected isQueryAt(start: number): boolean {
    let offset = start;
    for (; this.isAt(offset, T.Open); offset++) {
      const continues = this.isAt(this.pastParentheses(offset), T.Close, EOF, ...QUERY_TAILS);
      if (!continues || offset - start > MAX_NESTING) return false;
    }
    if (this.isAt(offset, K.VALUES)) return this.isAt(offset + 1, T.Open, T.Number, T.Text);
    if (this.isAt(offset, K.TABLE)) return this.isAt(offset + 1, T.Bare, T.Quoted);
    return this.isAt(offset, K.SELECT, K.WITH, K.FROM);
  }

  protected isAliasNext(): boolean {
    if (this.isAt(1, K.FROM, K.WHERE, K.SELECT)) return false;
    return !this.isAt(1, ...CLAUSE_STARTS) || this.isAt(2, T.Comma, T.Close, K.FROM);
  }

  protected readonly name: Rule<Name> = this.rule('name', () => {
    const token = this.take(Word);
    const { image, tokenType } = token;
    const text = tokenType === T.Quoted ? image.slice(1, -1).replaceAll('``', '`') : image;
    return { text, span: this.spanOf(token) };
  });

  protected readonly dottedName: Rule<Name[]> = this.rule('dottedName', () => {
    const first = this.sub(this.name);
    const rest = this.repeated(
      0,
      () => (this.take(T.Dot), this.sub(this.name)),
      () => this.isAt(2, Word),
    );
    return [first].concat(rest);
  });

  protected readonly nameList: Rule<Name[]> = this.rule('nameList', () =>
    this.enclosed(() => this.list(0, this.name)),
  );

  protected readonly text: Rule<string> = this.rule('text', () =>
    unquoted(this.take(T.Text).image, this.reading.keepsEscapes),
  );

  /** Parentheses whose content changes nothing in a plan, such as a table's properties. */
  protected readonly ignoredParentheses: Rule<void> = this.rule('ignoredParentheses', () => {
    const { toClose = 1 } = this.take(T.Open);
    this.ACTION(() => {
      for (let left = toClose - 1; left > 0; left--) this.SKIP_TOKEN();
    });
    this.take(T.Close);
  });
}
