import type { SqlType } from '../../sql-type.js';
import type { Token } from '../lexer.js';
import { syntaxError } from '../syntax-error.js';
import type { Expression, Name, Query, Statement } from '../syntax.js';
import { K, T, Word } from '../tokens.js';
import type { Reading, Rule } from './base.js';
import { WriteGrammar } from './writes.js';

const EXPLAIN_MODE = /^(extended|formatted|cost|codegen|logical)$/i;
const CREATE_MODIFIER = /^(temp|temporary|external|global|materialized)$/i;
const NAMESPACE = /^(catalog|database|namespace|schema)$/i;

export class Grammar extends WriteGrammar {
  /** Chevrotain's checks of the grammar itself take time, so only a test asks for them. */
  constructor(validates = false) {
    super(validates);
    this.performSelfAnalysis();
  }

  parseStatement(tokens: Token[], reading: Reading): Statement {
    return this.run(tokens, reading, () => this.statement());
  }

  parseExpressions(tokens: Token[], reading: Reading): Expression[] {
    return this.run(tokens, reading, () => this.expressions());
  }

  parseSchema(tokens: Token[], reading: Reading): SqlType {
    return this.run(tokens, reading, () => this.schema());
  }

  private run<Result>(tokens: Token[], reading: Reading, parse: () => Result): Result {
    this.input = tokens;
    this.reading = reading;
    this.nesting = 0;
    const result = parse();
    if (this.errors[0]) throw syntaxError(this.errors[0], tokens);
    return result;
  }

  private readonly expressions: Rule<Expression[]> = this.rule('expressions', () =>
    this.list(0, this.expression),
  );

  private readonly statement: Rule<Statement> = this.rule('statement', () => {
    this.after(0, [K.EXPLAIN], () =>
      this.when(
        1,
        () => EXPLAIN_MODE.test(this.peek().image),
        () => this.take(T.Bare),
      ),
    );
    return this.choose<Statement>(0, 'a statement, such as SELECT, WITH, INSERT or CREATE', [
      { ALT: () => this.sub(this.create) },
      { ALT: () => this.sub(this.cache) },
      { ALT: () => this.sub(this.use) },
      { ALT: () => this.sub(this.queryOrWrite) },
    ]);
  });

  /** CTEs may stand before INSERT and MERGE too. */
  private readonly queryOrWrite: Rule<Statement> = this.rule('queryOrWrite', () => {
    const first = this.peek();
    const ctes = this.option(0, () => this.sub(this.ctes));
    const within = (body: Query): Query =>
      ctes ? { kind: 'query', ctes, body, span: this.since(first) } : body;
    return this.choose<Statement>(0, 'SELECT', [
      { ALT: () => within(this.sub(this.query)) },
      { ALT: () => ({ ...this.sub(this.merge), ctes: ctes ?? [] }) },
      {
        ALT: () => {
          const write = this.sub(this.insert);
          return { ...write, query: within(write.query) };
        },
      },
    ]);
  });

  private readonly use: Rule<Statement> = this.rule('use', () => {
    this.take(K.USE);
    const isKindNext = (): boolean => NAMESPACE.test(this.peek().image) && this.isAt(2, Word);
    const kind = this.when(0, isKindNext, () => this.take(Word).image.toLowerCase());
    const parts = this.sub(this.tableParts);
    return kind === 'catalog' ? { kind: 'other' } : { kind: 'use', parts };
  });

  private view(parts: Name[], columns: Name[], query: Query): Statement {
    return { kind: 'view', parts, definition: { name: parts.at(-1)!, columns, query } };
  }

  private readonly cache: Rule<Statement> = this.rule('cache', () => {
    this.take(K.CACHE);
    this.accept(0, K.LAZY);
    this.take(K.TABLE);
    const parts = this.sub(this.tableParts);
    this.after(1, [K.OPTIONS], () => this.sub(this.ignoredParentheses));
    const query = this.option(2, () => (this.accept(3, K.AS), this.sub(this.query)));
    return this.ACTION(() => (query ? this.view(parts, [], query) : { kind: 'other' }));
  });

  private readonly create: Rule<Statement> = this.rule('create', () => {
    const first = this.peek();
    this.oneOf(0, K.CREATE, K.REPLACE);
    this.accept(0, K.OR, K.REPLACE);
    const isModifierNext = (): boolean => CREATE_MODIFIER.test(this.peek().image);
    const modifiers = this.repeated(0, () => this.take(Word).tokenType, isModifierNext);
    const isView = this.oneOf(1, K.TABLE, K.VIEW) === K.VIEW;
    this.accept(1, K.IF, K.NOT, K.EXISTS);
    const written = this.sub(this.tableParts);
    const columns =
      this.when(
        2,
        () => !this.isQueryAt(1),
        () => this.sub(this.declaredColumns),
      ) ?? [];
    const format = this.after(3, [K.USING], () => this.sub(this.dottedName));
    const options = this.after(4, [K.OPTIONS], () =>
      this.enclosed(() => this.list(1, this.property)),
    );
    // Any AS but that of STORED AS starts the query, so that a mistake in the query is not passed over.
    const isQueryNext = (): boolean =>
      this.isQueryAt(1) || (this.comes(K.AS) && !/^(stored|defined)$/i.test(this.peek(0).image));
    const before = this.properties(8, () => isQueryNext() || this.comes(K.PARTITIONED, K.BY));
    const partitionBy = this.after(5, [K.PARTITIONED, K.BY], () =>
      this.enclosed(() => this.list(2, this.partitionField)),
    );
    const after = this.properties(9, isQueryNext);
    const span = this.since(first);
    const query = this.option(6, () => (this.accept(7, K.AS), this.sub(this.query)));
    return this.ACTION((): Statement => {
      const parts = modifiers.includes(K.GLOBAL)
        ? [{ text: 'global_temp', span }, ...written]
        : written;
      if (query && isView) return this.view(parts, columns, query);
      if (query)
        return {
          kind: 'write',
          query,
          columns: [],
          partitionBy: partitionBy ?? [],
          isByName: true,
          ...(format && {
            declared: {
              format: format.at(-1)!.text.toLowerCase(),
              properties: new Map([...(options ?? []), ...before, ...after]),
            },
          }),
          span,
        };
      if (!isView) return { kind: 'other' };
      if (!format || columns.length > 0)
        this.refuse(
          'A view needs AS and a query, or USING and a path with no list of columns.',
          first,
        );
      const name = format!.at(-1)!.text.toLowerCase();
      return { kind: 'file view', parts, format: name, options: new Map(options), span };
    });
  });

  /** Passes over a table's clauses, but for its TBLPROPERTIES. */
  private properties(index: number, isEnd: () => boolean): [string, string][] {
    const isNext = (): boolean =>
      /^tblproperties$/i.test(this.peek().image) && this.isAt(2, T.Open);
    this.skipUntil(() => isEnd() || isNext());
    const found = this.when(index, isNext, () => {
      this.take(Word);
      return this.enclosed(() => this.list(index, this.property));
    });
    this.skipUntil(isEnd);
    return found ?? [];
  }

  /** Only their names. */
  private readonly declaredColumns: Rule<Name[]> = this.rule('declaredColumns', () =>
    this.enclosed(() => this.list(0, this.declaredColumn)),
  );

  private readonly declaredColumn: Rule<Name> = this.rule('declaredColumn', () => {
    const name = this.sub(this.name);
    this.skipUntil(() => this.isAt(1, T.Close) || this.comes(T.Comma, Word));
    return name;
  });

  private readonly partitionField: Rule<Expression> = this.rule('partitionField', () => {
    const field = this.sub(this.postfixed);
    this.skipUntil(() => this.isAt(1, T.Close, T.Comma));
    return field;
  });

  private readonly property: Rule<[string, string]> = this.rule('property', () => {
    const word = (index: number): string =>
      this.choose(index, 'a name or a quoted string', [
        { ALT: () => this.sub(this.text) },
        { ALT: () => this.take(T.Number).image },
        {
          ALT: () =>
            this.list(index, this.name, T.Dot)
              .map(({ text }) => text)
              .join('.'),
        },
      ]);
    const key = word(0);
    this.accept(0, T.Equals);
    const value = word(1);
    return this.ACTION((): [string, string] => [key.toLowerCase(), value]);
  });
}
