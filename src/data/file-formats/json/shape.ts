import { MAX_DECIMAL_DIGITS, type Field, type SparkType } from '../../../spark/types.js';
import { DOUBLE_DIGITS } from '../../columns/values.js';
import { isObject, numberText, type Json } from './parse.js';

const [BOOLEAN, SHORT_WHOLE, LONG, WIDE_WHOLE, FRACTION, TEXT, ARRAY, OBJECT] = [
  1, 2, 4, 8, 16, 32, 64, 128,
];
/** An object with more names than this is a map in disguise, and is kept as JSON text. */
const MOST_MEMBERS = 1000;

function kindOfNumber(text: string): number {
  if (!/^-?\d+$/.test(text)) return FRACTION;
  const digits = text.replace('-', '').length;
  if (digits <= DOUBLE_DIGITS) return SHORT_WHOLE;
  if (digits > MAX_DECIMAL_DIGITS) return TEXT;
  return BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? LONG : WIDE_WHOLE;
}

/** The kinds of value seen at one place in the records, from which Spark's JsonInferSchema takes a type. */
export class Shape {
  private kinds = 0;
  private digits = 20;
  private element?: Shape;
  readonly members = new Map<string, Shape>();

  learn(value: Json): void {
    if (value === null || this.kinds & TEXT) return;
    if (typeof value === 'number') this.kinds |= Number.isInteger(value) ? SHORT_WHOLE : FRACTION;
    else if (typeof value === 'boolean') this.kinds |= BOOLEAN;
    else if (Array.isArray(value)) {
      this.kinds |= ARRAY;
      this.element ??= new Shape();
      for (const element of value) this.element.learn(element);
    } else if (isObject(value)) {
      this.kinds |= OBJECT;
      for (const name in value) this.member(name).learn(value[name]!);
      if (this.members.size > MOST_MEMBERS) this.kinds |= TEXT;
    } else {
      const number = numberText(value);
      const kind = number === null ? TEXT : kindOfNumber(number);
      if (kind === WIDE_WHOLE) this.digits = Math.max(this.digits, number!.replace('-', '').length);
      this.kinds |= kind;
    }
  }

  member(name: string): Shape {
    let member = this.members.get(name);
    if (!member) this.members.set(name, (member = new Shape()));
    return member;
  }

  /** The dotted names at which nothing but null has been seen. */
  openNames(prefix = ''): string[] {
    return [...this.members].flatMap(([name, member]) =>
      member.kinds === 0 ? [prefix + name] : member.openNames(`${prefix}${name}.`),
    );
  }

  fields(): Field[] {
    return [...this.members].map(([name, member]) => ({ name, type: member.type() }));
  }

  private type(): SparkType {
    const isWithin = (kinds: number): boolean => this.kinds !== 0 && (this.kinds & ~kinds) === 0;
    if (isWithin(BOOLEAN)) return { kind: 'boolean' };
    if (isWithin(SHORT_WHOLE | LONG)) return { kind: 'long' };
    if (isWithin(SHORT_WHOLE | LONG | WIDE_WHOLE))
      return { kind: 'decimal', precision: this.digits, scale: 0 };
    // Long ids beside fractions stay text, where Spark would round them.
    if (isWithin(SHORT_WHOLE | FRACTION)) return { kind: 'double' };
    if (isWithin(ARRAY)) return { kind: 'array', element: this.element!.type() };
    if (isWithin(OBJECT) && this.members.size > 0) return { kind: 'struct', fields: this.fields() };
    return { kind: 'string' };
  }
}
