// Function calls, and those of them that have words between their arguments.
import type { TokenType } from 'chevrotain';
import type { Token } from '../lexer.js';
import { stringLiteral } from '../literals.js';
import type { Call, Expression } from '../syntax.js';
import { K, T, Word } from '../tokens.js';
import type { Rule } from './base.js';
import { WindowGrammar } from './windows.js';

/** With three arguments, these take a unit first, as a bare word. */
const UNIT_FUNCTIONS = new Map([
  ['timestampadd', 'timestampadd'],
  ['dateadd', 'timestampadd'],
  ['date_add', 'timestampadd'],
  ['timestampdiff', 'timestampdiff'],
  ['datediff', 'timestampdiff'],
  ['date_diff', 'timestampdiff'],
  ['timediff', 'timestampdiff'],
]);
const TRIM_SIDES = new Map([
  [K.LEADING, 'ltrim'],
  [K.TRAILING, 'rtrim'],
]);

function withUnit(call: Call): Call {
  const name = UNIT_FUNCTIONS.get(call.name);
  const [unit, ...rest] = call.args;
  if (!name || rest.length !== 2 || unit?.kind !== 'name') return call;
  const word = unit.parts.map(({ text }) => text.toUpperCase()).join('.');
  return { ...call, name, args: [stringLiteral(word, unit.span), ...rest] };
}

export abstract class CallGrammar extends WindowGrammar {
  /** Whether the call that comes next has `word` directly inside its parentheses. */
  private holds(word: TokenType): boolean {
    const end = this.pastParentheses(2) - 1;
    for (let at = 3; at < end && !this.isAt(at, T.Comma); at = this.pastParentheses(at))
      if (this.isAt(at, word)) return true;
    return false;
  }

  private called(name: string, args: (Expression | undefined)[], first: Token): Call {
    const given = args.filter((arg) => arg !== undefined);
    return { kind: 'call', name, args: given, span: this.since(first) };
  }

  protected readonly anyCall: Rule<Expression> = this.rule('anyCall', () => {
    const isSubstring = (): boolean => /^substr(ing)?$/i.test(this.peek().image);
    return this.choose<Expression>(0, 'a function', [
      { GATE: () => this.isAt(1, K.CAST, K.TRY_CAST), ALT: () => this.sub(this.cast) },
      { GATE: () => this.holds(K.FROM), ALT: () => this.sub(this.extract) },
      { GATE: () => this.holds(K.FROM), ALT: () => this.sub(this.trim) },
      { GATE: () => this.holds(K.IN), ALT: () => this.sub(this.position) },
      { GATE: () => this.holds(K.PLACING), ALT: () => this.sub(this.overlay) },
      { GATE: () => isSubstring() && this.holds(K.FROM), ALT: () => this.sub(this.substring) },
      { ALT: () => this.sub(this.call) },
    ]);
  });

  private readonly cast: Rule<Expression> = this.rule('cast', () => {
    const first = this.peek();
    const isTry = this.oneOf(0, K.CAST, K.TRY_CAST) === K.TRY_CAST;
    this.take(T.Open);
    const value = this.sub(this.expression);
    this.take(K.AS);
    const type = this.sub(this.type);
    this.take(T.Close);
    return { kind: 'cast', value, type, isTry, span: this.since(first) };
  });

  private readonly extract: Rule<Call> = this.rule('extract', () => {
    const first = this.take(K.EXTRACT);
    this.take(T.Open);
    const fieldSpan = this.spanOf(this.peek());
    const field = this.choose(0, 'a field, such as YEAR', [
      { ALT: () => this.sub(this.name).text },
      { ALT: () => this.sub(this.text) },
    ]);
    this.take(K.FROM);
    const value = this.sub(this.value);
    this.take(T.Close);
    return this.called('extract', [stringLiteral(field, fieldSpan), value], first);
  });

  private readonly trim: Rule<Call> = this.rule('trim', () => {
    const first = this.take(K.TRIM);
    this.take(T.Open);
    const side = this.option(0, () => this.oneOf(0, K.BOTH, K.LEADING, K.TRAILING));
    const characters = this.when(
      1,
      () => !this.comes(K.FROM),
      () => this.sub(this.value),
    );
    this.take(K.FROM);
    const value = this.sub(this.value);
    this.take(T.Close);
    return this.called((side && TRIM_SIDES.get(side)) ?? 'trim', [characters, value], first);
  });

  private readonly position: Rule<Call> = this.rule('position', () => {
    const first = this.take(K.POSITION);
    const args = this.enclosed(() => this.list(0, this.value, K.IN));
    return this.called('position', args, first);
  });

  private readonly overlay: Rule<Call> = this.rule('overlay', () => {
    const first = this.take(K.OVERLAY);
    const args = this.enclosed(() => [
      this.sub(this.value),
      (this.take(K.PLACING), this.sub(this.value)),
      (this.take(K.FROM), this.sub(this.value)),
      this.after(0, [K.FOR], () => this.sub(this.value)),
    ]);
    return this.called('overlay', args, first);
  });

  private readonly substring: Rule<Call> = this.rule('substring', () => {
    const first = this.take(T.Bare);
    const args = this.enclosed(() => [
      this.sub(this.value),
      (this.take(K.FROM), this.sub(this.value)),
      this.after(0, [K.FOR], () => this.sub(this.value)),
    ]);
    return this.called('substring', args, first);
  });

  /** A name and its arguments, as a table function or a generator is called. */
  protected readonly plainCall: Rule<Call> = this.rule('plainCall', () => {
    const first = this.peek();
    const parts = this.sub(this.dottedName);
    this.take(T.Open);
    const isQuantified = (): boolean => !this.isAt(2, T.Close, T.Comma, T.Dot);
    const quantifier = this.when(0, isQuantified, () => this.oneOf(0, K.DISTINCT, K.ALL));
    const args = this.option(1, () => this.list(0, this.argument)) ?? [];
    const ignoresNulls = this.accept(2, K.IGNORE, K.NULLS);
    this.take(T.Close);
    return this.ACTION(() => {
      const name = parts.map(({ text }) => text.toLowerCase()).join('.');
      const isDistinct = quantifier === K.DISTINCT;
      return withUnit({ ...this.called(name, args, first), isDistinct, ignoresNulls });
    });
  });

  private readonly call: Rule<Call> = this.rule('call', () => {
    const first = this.peek();
    const call = this.sub(this.plainCall);
    const withinGroup = this.after(0, [K.WITHIN, K.GROUP], () =>
      this.enclosed(() => (this.take(K.ORDER, K.BY), this.list(0, this.ordering))),
    );
    const filter = this.after(1, [K.FILTER, T.Open], () => {
      this.take(K.WHERE);
      const condition = this.sub(this.expression);
      this.take(T.Close);
      return condition;
    });
    const ignoresNulls = this.accept(2, K.IGNORE, K.NULLS) || call.ignoresNulls;
    this.accept(3, K.RESPECT, K.NULLS);
    const over = this.when(
      4,
      () => this.isAt(2, T.Open, Word) && !this.isAt(2, K.FROM),
      () => (this.take(K.OVER), this.sub(this.windowSpec)),
    );
    return { ...call, withinGroup, filter, ignoresNulls, over, span: this.since(first) };
  });

  /** Only `struct` takes an alias here, which the resolver checks. */
  protected readonly argument: Rule<Expression> = this.rule('argument', () => {
    const first = this.peek();
    const isNamed = this.accept(0, Word, T.FatArrow);
    const value = this.sub(this.expression);
    const alias = this.when(
      1,
      () => this.comes(K.AS) || this.isAt(2, T.Comma, T.Close),
      () => {
        this.accept(2, K.AS);
        return this.sub(this.name);
      },
    );
    const span = this.since(first);
    if (isNamed) return { kind: 'unmodelled', what: 'A named argument', args: [value], span };
    return alias ? { kind: 'alias', value, names: [alias], span } : value;
  });
}
