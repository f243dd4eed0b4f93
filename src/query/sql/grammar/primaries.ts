// Expressions with no operator outside parentheses, and what may follow them: `.a`, `[0]`, `::int`.
import type { Span } from '../../span.js';
import { VOID } from '../../sql-type.js';
import { stringLiteral } from '../literals.js';
import type { Expression, Query } from '../syntax.js';
import { K, T, Word } from '../tokens.js';
import type { Rule } from './base.js';
import { CallGrammar } from './calls.js';

export function operator(fn: string, args: readonly Expression[], span: Span): Expression {
  return { kind: 'operator', fn, args, span };
}

export abstract class PrimaryGrammar extends CallGrammar {
  /** The offset of the token after the dotted name that comes next. */
  protected pastName(): number {
    let offset = 2;
    while (this.isAt(offset, T.Dot) && this.isAt(offset + 1, Word)) offset += 2;
    return offset;
  }

  protected readonly subquery: Rule<Query> = this.rule('subquery', () =>
    this.enclosed(() => this.sub(this.query)),
  );

  protected readonly postfixed: Rule<Expression> = this.rule('postfixed', () => {
    const first = this.peek();
    let value = this.sub(this.primary);
    const suffix = (): Expression =>
      this.choose<Expression>(0, 'an operator', [
        {
          ALT: () => {
            this.take(T.Dot);
            return { kind: 'member', value, name: this.sub(this.name), span: this.since(first) };
          },
        },
        {
          ALT: () => {
            this.take(T.OpenBracket);
            const index = this.sub(this.expression);
            this.take(T.CloseBracket);
            return { kind: 'index', value, index, span: this.since(first) };
          },
        },
        {
          ALT: () => {
            this.take(T.DoubleColon);
            const type = this.sub(this.type);
            return { kind: 'cast', value, type, isTry: false, span: this.since(first) };
          },
        },
        {
          ALT: () => {
            const args = [value, this.sub(this.jsonPath)];
            return operator('get_json_object', args, this.since(first));
          },
        },
        {
          ALT: () => {
            this.take(K.COLLATE, Word);
            return { kind: 'unmodelled', what: 'COLLATE', args: [value], span: this.since(first) };
          },
        },
      ]);
    this.repeated(0, () => (value = suffix()));
    return value;
  });

  /** Databricks' `:a.b[0]['c d']`, as the path that get_json_object takes. */
  private readonly jsonPath: Rule<Expression> = this.rule('jsonPath', () => {
    const first = this.take(T.Colon);
    const field = (name: string): string => (/^\w+$/.test(name) ? `.${name}` : `['${name}']`);
    const root = this.option(0, () => field(this.sub(this.name).text)) ?? '';
    const steps = this.repeated(0, () =>
      this.choose(0, 'a field', [
        { ALT: () => (this.take(T.Dot), field(this.sub(this.name).text)) },
        {
          ALT: () => {
            this.take(T.OpenBracket);
            const step = this.choose(1, 'an index, "*" or a quoted field', [
              { ALT: () => `[${this.take(T.Number).image}]` },
              { ALT: () => `[${this.take(T.Star).image}]` },
              { ALT: () => field(this.sub(this.text)) },
            ]);
            this.take(T.CloseBracket);
            return step;
          },
        },
      ]),
    );
    if (!root && steps.length === 0)
      this.refuse('A JSON path must follow ":", as in raw:owner.', first);
    return stringLiteral(`$${root}${steps.join('')}`, this.since(first));
  });

  private readonly primary: Rule<Expression> = this.rule('primary', () => {
    const first = this.peek();
    const subquery = (form: 'scalar' | 'exists'): Expression => {
      const query = this.sub(this.subquery);
      return { kind: 'subquery', form, args: [], query, span: this.since(first) };
    };
    const isClause = (): boolean =>
      this.isAt(1, K.FROM, K.WHERE, K.SELECT) ||
      (this.isAt(1, K.GROUP, K.ORDER) && this.isAt(2, K.BY));
    return this.choose<Expression>(0, 'an expression', [
      { GATE: () => this.isConstantNext(), ALT: () => this.sub(this.constant) },
      {
        GATE: () => this.isAt(this.comes(T.Open) ? this.pastParentheses(1) : 2, T.Arrow),
        ALT: () => this.sub(this.lambda),
      },
      { GATE: () => this.isQueryAt(2), ALT: () => subquery('scalar') },
      { ALT: () => this.sub(this.parenthesised) },
      {
        GATE: () => !this.isAt(2, T.Comma, T.Close, T.Dot, K.FROM, K.AS),
        ALT: () => this.sub(this.case),
      },
      {
        GATE: () => this.isAt(2, T.Open) && this.isQueryAt(3),
        ALT: () => (this.take(K.EXISTS), subquery('exists')),
      },
      {
        GATE: () =>
          this.comes(T.Star) ||
          (this.isAt(this.pastName(), T.Dot) && this.isAt(this.pastName() + 1, T.Star)),
        ALT: () => this.sub(this.star),
      },
      {
        GATE: () => !isClause() && this.isAt(this.pastName(), T.Open),
        ALT: () => this.sub(this.anyCall),
      },
      {
        GATE: () => !isClause(),
        ALT: () => ({ kind: 'name', parts: this.sub(this.dottedName), span: this.since(first) }),
      },
    ]);
  });

  private readonly parenthesised: Rule<Expression> = this.rule('parenthesised', () => {
    const first = this.peek();
    const items = this.enclosed(() => this.list(0, this.argument));
    return items.length === 1 ? items[0]! : { kind: 'row', items, span: this.since(first) };
  });

  private readonly lambda: Rule<Expression> = this.rule('lambda', () => {
    const first = this.peek();
    const parameters = this.choose(0, 'a name', [
      { ALT: () => [this.sub(this.name)] },
      { ALT: () => this.sub(this.nameList) },
    ]);
    this.take(T.Arrow);
    return { kind: 'lambda', parameters, body: this.sub(this.expression), span: this.since(first) };
  });

  private readonly star: Rule<Expression> = this.rule('star', () => {
    const first = this.peek();
    const qualifier = this.repeated(0, () => {
      const name = this.sub(this.name);
      this.take(T.Dot);
      return name;
    });
    this.take(T.Star);
    const except = this.when(
      0,
      () => this.isAt(2, T.Open) && !this.isQueryAt(3),
      () => {
        this.take(K.EXCEPT);
        return this.enclosed(() => this.list(1, this.dottedName));
      },
    );
    return { kind: 'star', qualifier, except: except ?? [], span: this.since(first) };
  });

  private readonly case: Rule<Expression> = this.rule('case', () => {
    const first = this.take(K.CASE);
    const subject = this.when(
      0,
      () => !this.comes(K.WHEN),
      () => this.sub(this.expression),
    );
    const branch = (): Expression[] => {
      this.take(K.WHEN);
      const test = this.sub(this.expression);
      this.take(K.THEN);
      return [
        subject ? operator('=', [subject, test], test.span) : test,
        this.sub(this.expression),
      ];
    };
    const args = branch().concat(this.repeated(0, branch).flat());
    const otherwise = this.after(1, [K.ELSE], () => this.sub(this.expression));
    const span = this.spanOf(this.take(K.END));
    args.push(otherwise ?? { kind: 'literal', text: null, type: VOID, span });
    return operator('case', args, this.since(first));
  });
}
