import { didYouMean } from '../../../errors.js';
import { parseFlatType } from '../../../spark/types.js';
import { QueryError } from '../../span.js';
import { UNKNOWN, VOID, type SqlType, type StructMember } from '../../sql-type.js';
import { isIntervalUnit } from '../intervals.js';
import type { Name } from '../syntax.js';
import { K, T, Word } from '../tokens.js';
import { BaseGrammar, type Rule } from './base.js';

const SYNONYMS = new Map([
  ['real', 'float'],
  ['char', 'string'],
  ['character', 'string'],
  ['varchar', 'string'],
  ['timestamp_ltz', 'timestamp'],
]);
const UNMODELLED = ['variant', 'time', 'geometry', 'geography'];
const USUAL = 'string int bigint double float decimal boolean date timestamp binary'.split(' ');

function flatType({ text, span }: Name, sizes: readonly string[]): SqlType {
  const name = text.toLowerCase();
  if (name === 'void') return VOID;
  if (UNMODELLED.includes(name)) return UNKNOWN;
  if (['decimal', 'dec', 'numeric'].includes(name)) {
    const type = parseFlatType(`decimal(${sizes[0] ?? 10},${sizes[1] ?? 0})`);
    if (type) return type;
    throw new QueryError('A decimal has 1 to 38 digits, and a scale of at most that many.', span);
  }
  const type = parseFlatType(SYNONYMS.get(name) ?? name);
  if (type) return type;
  throw new QueryError(`Spark has no type "${text}".${didYouMean(text, USUAL)}`, span);
}

export abstract class TypeGrammar extends BaseGrammar {
  private opens(name: string): () => boolean {
    return () => this.peek().image.toLowerCase() === name && this.isAt(2, T.Less);
  }

  private angled<Result>(parse: () => Result): Result {
    this.sub(this.name);
    this.take(T.Less);
    const result = this.nested(parse);
    this.take(T.Greater);
    return result;
  }

  protected readonly type: Rule<SqlType> = this.rule('type', () =>
    this.choose<SqlType>(0, 'a type', [
      {
        GATE: this.opens('array'),
        ALT: () => ({ kind: 'array', element: this.angled(() => this.sub(this.type)) }),
      },
      {
        GATE: this.opens('map'),
        ALT: () =>
          this.angled(() => {
            const key = this.sub(this.type);
            this.take(T.Comma);
            return { kind: 'map', key, value: this.sub(this.type) };
          }),
      },
      {
        GATE: this.opens('struct'),
        ALT: () => ({ kind: 'struct', fields: this.angled(() => this.list(0, this.structMember)) }),
      },
      { GATE: () => this.comes(K.INTERVAL), ALT: () => this.sub(this.intervalType) },
      { ALT: () => this.sub(this.flatType) },
    ]),
  );

  protected readonly schema: Rule<SqlType> = this.rule('schema', () =>
    this.choose<SqlType>(0, 'a type or a list of columns', [
      {
        GATE: () => this.isAt(2, Word, T.Colon),
        ALT: () => ({ kind: 'struct', fields: this.list(0, this.structMember) }),
      },
      { ALT: () => this.sub(this.type) },
    ]),
  );

  private readonly flatType: Rule<SqlType> = this.rule('flatType', () => {
    const name = this.sub(this.name);
    const sizes = this.option(0, () =>
      this.enclosed(() => [
        this.take(T.Number).image,
        ...this.repeated(0, () => this.take(T.Comma, T.Number).image),
      ]),
    );
    return this.ACTION(() => flatType(name, sizes ?? []));
  });

  private readonly structMember: Rule<StructMember> = this.rule('structMember', () => {
    const { text: name } = this.sub(this.name);
    this.accept(0, T.Colon);
    const type = this.sub(this.type);
    this.accept(1, K.NOT, K.NULL);
    this.after(2, [T.Bare], () => this.sub(this.text));
    return { name, type };
  });

  /** A cast to an interval also cuts it to its last unit, which the interval types do not record. */
  private readonly intervalType: Rule<SqlType> = this.rule('intervalType', () => {
    this.take(K.INTERVAL);
    this.when(
      0,
      () => isIntervalUnit(this.peek().image),
      () => {
        this.take(T.Bare);
        this.accept(1, K.TO, T.Bare);
      },
    );
    return UNKNOWN;
  });
}
