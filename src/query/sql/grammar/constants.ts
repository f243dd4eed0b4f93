import { BOOLEAN, VOID } from '../../sql-type.js';
import {
  intervalOfParts,
  intervalOfRange,
  intervalOfText,
  isIntervalUnit,
  type IntervalPart,
} from '../intervals.js';
import { binaryLiteral, numberLiteral, parameterLiteral, unquoted } from '../literals.js';
import { unsetError } from '../statement-text.js';
import type { Expression } from '../syntax.js';
import { K, T } from '../tokens.js';
import type { Rule } from './base.js';
import { TypeGrammar } from './types.js';

const TYPED_LITERAL = /^(date|time|timestamp(_ltz|_ntz)?|x)$/i;

export abstract class ConstantGrammar extends TypeGrammar {
  private isIntervalPartAt(start: number): boolean {
    const offset = this.isAt(start, T.Sign) ? start + 1 : start;
    return this.isAt(offset, T.Number, T.Text) && isIntervalUnit(this.peek(offset + 1).image);
  }

  protected isConstantNext(): boolean {
    if (this.comes(K.INTERVAL)) return this.isAt(2, T.Text, T.Number) || this.isIntervalPartAt(2);
    if (this.comes(T.Bare, T.Text)) return TYPED_LITERAL.test(this.peek().image);
    return this.isAt(1, T.Number, T.Text, T.Sign, T.Colon, K.NULL, K.TRUE, K.FALSE);
  }

  protected readonly constant: Rule<Expression> = this.rule('constant', () => {
    const first = this.peek();
    return this.choose<Expression>(0, 'a value', [
      {
        ALT: () => {
          const sign = this.accept(0, T.Sign) ? '-' : '';
          const { image } = this.take(T.Number);
          return this.ACTION(() => numberLiteral(sign + image, this.since(first)));
        },
      },
      { ALT: () => this.sub(this.string) },
      { ALT: () => this.sub(this.interval) },
      {
        ALT: () => {
          const word = this.oneOf(1, K.NULL, K.TRUE, K.FALSE);
          const span = this.since(first);
          if (word === K.NULL) return { kind: 'literal', text: null, type: VOID, span };
          return { kind: 'literal', text: String(word === K.TRUE), type: BOOLEAN, span };
        },
      },
      {
        ALT: () => {
          const type = this.take(T.Bare).image.toLowerCase();
          const text = this.sub(this.text);
          const span = this.since(first);
          if (type === 'time') return { kind: 'unmodelled', what: 'The TIME type', args: [], span };
          return type === 'x' ? binaryLiteral(text, span) : { kind: 'datetime', type, text, span };
        },
      },
      {
        ALT: () => {
          const value = this.sub(this.parameter);
          return this.ACTION(() => parameterLiteral(value, this.since(first)));
        },
      },
    ]);
  });

  protected readonly parameter: Rule<string> = this.rule('parameter', () => {
    const first = this.take(T.Colon);
    const { text } = this.sub(this.name);
    return this.ACTION(() => {
      const { variables } = this.reading;
      if (!variables.has(text)) throw unsetError(text, variables.keys(), this.since(first));
      return variables.get(text)!;
    });
  });

  /** Literals side by side are one. */
  private readonly string: Rule<Expression> = this.rule('string', () => {
    const first = this.take(T.Text);
    const tokens = [first].concat(this.repeated(0, () => this.take(T.Text)));
    const pieces = tokens.map(({ image }) => unquoted(image, this.reading.keepsEscapes));
    const quotes = tokens.map(({ image, isAttached }, at) =>
      isAttached && tokens[at - 1]?.image[0] === image[0] && !/^r/i.test(image) ? image[0] : '',
    );
    const text = pieces.map((piece, at) => quotes[at] + piece).join('');
    return { kind: 'string', text, joined: pieces.join(''), span: this.since(first) };
  });

  private readonly interval: Rule<Expression> = this.rule('interval', () => {
    const first = this.take(K.INTERVAL);
    return this.choose(0, 'an amount and a unit', [
      {
        GATE: () => !this.isIntervalPartAt(1),
        ALT: () => {
          const text = this.sub(this.text);
          return this.ACTION(() => intervalOfText(text, this.since(first)));
        },
      },
      {
        ALT: () => {
          const part = this.sub(this.intervalPart);
          const to = this.after(0, [K.TO], () => this.take(T.Bare).image);
          const more = this.repeated(
            0,
            () => this.sub(this.intervalPart),
            () => !to && this.isIntervalPartAt(1),
          );
          const span = this.since(first);
          return this.ACTION(() =>
            to ? intervalOfRange(part, to, span) : intervalOfParts([part].concat(more), span),
          );
        },
      },
    ]);
  });

  private readonly intervalPart: Rule<IntervalPart> = this.rule('intervalPart', () => {
    const isNegated = this.option(0, () => this.take(T.Sign).image) === '-';
    const amount = this.choose(0, 'an amount', [
      { ALT: () => this.take(T.Number).image },
      { ALT: () => this.sub(this.text) },
    ]);
    const unit = this.choose(1, 'a unit, such as DAYS', [{ ALT: () => this.take(T.Bare).image }]);
    return { amount, unit, isNegated };
  });
}
