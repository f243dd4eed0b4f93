import type { IToken } from 'chevrotain';
import { BOOLEAN } from '../../sql-type.js';
import type { Token } from '../lexer.js';
import { grouped, type Operand } from '../precedence.js';
import type { Expression } from '../syntax.js';
import { Comparison, Infix, K, Prefix, T } from '../tokens.js';
import type { Rule } from './base.js';
import { operator, PrimaryGrammar } from './primaries.js';

const PREFIXES: Record<string, string> = { '-': 'negative', '+': 'positive', '~': '~' };
const PREDICATES = [K.BETWEEN, K.IN, K.LIKE, K.ILIKE, K.RLIKE, K.REGEXP];

/** A predicate, given the value that it tests and its whole span. */
type Test = (value: Expression, span: Expression['span']) => Expression;

function negated(test: Test, isNegated: boolean): Test {
  return isNegated ? (value, span) => operator('not', [test(value, span)], span) : test;
}

export abstract class OperatorGrammar extends PrimaryGrammar {
  private chain(rule: Rule<Expression>, takeSign: () => IToken): Expression {
    const operand = (): Operand => {
      const first = this.peek();
      return { value: this.sub(rule), ...this.since(first) };
    };
    const first = operand();
    const links = this.repeated(0, () => ({
      sign: takeSign().image.toLowerCase(),
      operand: operand(),
    }));
    return this.ACTION(() => grouped(first, links));
  }

  private prefixed(signs: Token[], value: Expression, nameOf: (sign: Token) => string): Expression {
    return signs.reduceRight(
      (inner, sign) => operator(nameOf(sign), [inner], this.since(sign)),
      value,
    );
  }

  protected readonly expression: Rule<Expression> = this.rule('expression', () =>
    this.chain(this.condition, () => (this.oneOf(0, K.AND, K.OR), this.peek(0))),
  );

  private readonly condition: Rule<Expression> = this.rule('condition', () => {
    const nots = this.repeated(0, () => this.take(K.NOT));
    const first = this.peek();
    const value = this.sub(this.value);
    const isTestNext = (): boolean =>
      this.isAt(1, K.IS) || this.isAt(this.comes(K.NOT) ? 2 : 1, ...PREDICATES);
    const test = this.when(0, isTestNext, () => this.sub(this.predicate));
    return this.ACTION(() =>
      this.prefixed(nots, test ? test(value, this.since(first)) : value, () => 'not'),
    );
  });

  protected readonly value: Rule<Expression> = this.rule('value', () =>
    this.nested(() =>
      this.chain(this.signed, () => (this.oneOf(0, Infix, Comparison), this.peek(0))),
    ),
  );

  private readonly signed: Rule<Expression> = this.rule('signed', () => {
    // A minus belongs to the number after it, so that -2147483648 is an int.
    const isOperator = (): boolean => this.peek().image !== '-' || !this.isAt(2, T.Number);
    const signs = this.repeated(0, () => this.take(Prefix), isOperator);
    return this.prefixed(signs, this.sub(this.postfixed), ({ image }) => PREFIXES[image]!);
  });

  private readonly predicate: Rule<Test> = this.rule('predicate', () => {
    const isNegated = this.accept(0, K.NOT);
    return this.choose<Test>(0, 'BETWEEN, IN or LIKE', [
      { ALT: () => this.sub(this.is) },
      { ALT: () => negated(this.sub(this.between), isNegated) },
      { ALT: () => negated(this.sub(this.in), isNegated) },
      {
        ALT: () => {
          const like = this.sub(this.like);
          return this.ACTION(() => like(isNegated));
        },
      },
    ]);
  });

  private readonly is: Rule<Test> = this.rule('is', () => {
    this.take(K.IS);
    const isNegated = this.accept(0, K.NOT);
    return this.choose<Test>(0, 'NULL, TRUE, FALSE or DISTINCT FROM', [
      {
        ALT: () => {
          this.oneOf(1, K.NULL, K.UNKNOWN);
          return (value, span) => operator(isNegated ? 'isnotnull' : 'isnull', [value], span);
        },
      },
      {
        ALT: () => {
          const text = String(this.oneOf(2, K.TRUE, K.FALSE) === K.TRUE);
          const test: Test = (value, span) =>
            operator('<=>', [value, { kind: 'literal', text, type: BOOLEAN, span }], span);
          return negated(test, isNegated);
        },
      },
      {
        ALT: () => {
          this.take(K.DISTINCT, K.FROM);
          const other = this.sub(this.value);
          return negated((value, span) => operator('<=>', [value, other], span), !isNegated);
        },
      },
    ]);
  });

  private readonly between: Rule<Test> = this.rule('between', (): Test => {
    this.take(K.BETWEEN);
    const low = this.sub(this.value);
    this.take(K.AND);
    const high = this.sub(this.value);
    return (value, span) =>
      operator(
        'and',
        [operator('>=', [value, low], span), operator('<=', [value, high], span)],
        span,
      );
  });

  private readonly in: Rule<Test> = this.rule('in', () => {
    this.take(K.IN);
    // As in Spark, `IN ((SELECT …))` is a list of one scalar subquery.
    const isList = (): boolean =>
      this.isAt(2, T.Open) && this.isAt(this.pastParentheses(2), T.Close);
    return this.choose<Test>(0, '"("', [
      {
        GATE: () => this.isQueryAt(2) && !isList(),
        ALT: () => {
          const query = this.sub(this.subquery);
          return (value, span) => {
            const args = value.kind === 'row' ? value.items : [value];
            return { kind: 'subquery', form: 'in', args, query, span };
          };
        },
      },
      {
        ALT: () => {
          const list = this.nested(() => this.enclosed(() => this.list(0, this.expression)));
          return (value, span) => operator('in', [value].concat(list), span);
        },
      },
    ]);
  });

  /** `NOT LIKE ANY` negates each pattern's test, and not the whole. */
  private readonly like: Rule<(isNegated: boolean) => Test> = this.rule('like', () => {
    const word = this.oneOf(0, K.LIKE, K.ILIKE, K.RLIKE, K.REGEXP);
    const fn = word === K.LIKE ? 'like' : word === K.ILIKE ? 'ilike' : 'rlike';
    const matches = (args: Expression[], isNegated: boolean): Test =>
      negated((value, span) => operator(fn, [value, ...args], span), isNegated);
    return this.choose<(isNegated: boolean) => Test>(1, 'a pattern', [
      {
        GATE: () => this.isAt(2, T.Open),
        ALT: () => {
          const connective = this.oneOf(2, K.ANY, K.SOME, K.ALL) === K.ALL ? 'and' : 'or';
          const patterns = this.nested(() => this.enclosed(() => this.list(0, this.expression)));
          return (isNegated) => (value, span) => {
            const tests = patterns.map((pattern) => matches([pattern], isNegated)(value, span));
            return tests.length > 1 ? operator(connective, tests, span) : tests[0]!;
          };
        },
      },
      {
        ALT: () => {
          const pattern = this.sub(this.value);
          const escape = this.after(0, [K.ESCAPE], () => [this.sub(this.constant)]);
          return (isNegated) => matches([pattern, ...(escape ?? [])], isNegated);
        },
      },
    ]);
  });

  /** An item of a select list. */
  protected readonly aliased: Rule<Expression> = this.rule('aliased', () => {
    const first = this.peek();
    const value = this.sub(this.expression);
    const names = this.when(
      0,
      () => this.isAliasNext(),
      () => {
        this.accept(1, K.AS);
        return this.choose(0, 'a name', [
          { ALT: () => [this.sub(this.name)] },
          { ALT: () => this.sub(this.nameList) },
        ]);
      },
    );
    return names ? { kind: 'alias', value, names, span: this.since(first) } : value;
  });
}
