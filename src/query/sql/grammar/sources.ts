// What a FROM clause reads: tables, subqueries, functions and VALUES, with their samples and aliases.
import { K, T, Word } from '../tokens.js';
import type { Alias, From, Name, Sample, Source, SourceBody, TableName } from '../syntax.js';
import type { Rule } from './base.js';
import { OperatorGrammar } from './operators.js';

/** Words that may follow a table, and so are never its alias. */
// prettier-ignore
const NEVER_ALIASES = [
  K.ANTI, K.CROSS, K.FULL, K.INNER, K.JOIN, K.LATERAL, K.LEFT, K.NATURAL, K.ON, K.RIGHT, K.SEMI, K.USING,
];
const TIME_TRAVEL = /^(system_)?version$|^timestamp$|^system_time$/i;

export abstract class SourceGrammar extends OperatorGrammar {
  protected abstract readonly joined: Rule<From>;

  protected isTableAliasNext(): boolean {
    const isOperator =
      this.isAt(1, K.PIVOT, K.UNPIVOT) && this.isAt(2, T.Open, K.INCLUDE, K.EXCLUDE);
    return this.isAliasNext() && !isOperator && !this.isAt(1, ...NEVER_ALIASES, K.INSERT);
  }

  protected readonly tableAlias: Rule<Alias> = this.rule('tableAlias', () => {
    this.accept(0, K.AS);
    const name = this.sub(this.name);
    return { name, columns: this.option(1, () => this.sub(this.nameList)) ?? [] };
  });

  private isIdentifierClauseNext(): boolean {
    return /^identifier$/i.test(this.peek().image) && this.isAt(2, T.Open);
  }

  /** A table's name, which `IDENTIFIER('db.' || :name)` may spell as a string. */
  protected readonly tableParts: Rule<Name[]> = this.rule('tableParts', () =>
    this.choose(0, "a table's name", [
      {
        GATE: () => this.isIdentifierClauseNext(),
        ALT: () => {
          const first = this.take(T.Bare);
          const pieces = this.enclosed(() => this.list(0, this.namePiece, T.Operator));
          const parts = pieces.join('').match(/`[^`]*`|[^.]+/g) ?? [''];
          return parts.map((part) => ({ text: part.replaceAll('`', ''), span: this.since(first) }));
        },
      },
      { ALT: () => this.sub(this.dottedName) },
    ]),
  );

  private readonly namePiece: Rule<string> = this.rule('namePiece', () =>
    this.choose(0, 'a quoted string or a :parameter', [
      { ALT: () => this.sub(this.text) },
      { ALT: () => this.sub(this.parameter) },
    ]),
  );

  protected readonly tableName: Rule<TableName> = this.rule('tableName', () => {
    const first = this.peek();
    const parts = this.sub(this.tableParts);
    const span = this.since(first);
    const next = this.peek();
    const isTravelAt = (offset: number): boolean =>
      TIME_TRAVEL.test(this.peek(offset).image) && this.isAt(offset + 1, K.AS);
    const travels = this.when(
      0,
      () => isTravelAt(this.comes(K.FOR) ? 2 : 1),
      () => {
        this.accept(1, K.FOR);
        this.take(Word, K.AS, K.OF);
        return this.sub(this.value);
      },
    );
    const hasOptions = this.when(
      2,
      () => this.isAt(2, T.Open),
      () => {
        this.take(K.WITH);
        this.sub(this.ignoredParentheses);
        return true;
      },
    );
    return {
      kind: 'table',
      parts,
      span,
      variation: travels || hasOptions ? this.since(next) : undefined,
    };
  });

  protected readonly values: Rule<SourceBody> = this.rule('values', () => {
    this.take(K.VALUES);
    return { kind: 'values', rows: this.list(0, this.expression) };
  });

  protected readonly source: Rule<Source> = this.rule('source', () => {
    const first = this.peek();
    const isLateral = this.accept(0, K.LATERAL);
    const body = this.choose<SourceBody>(0, 'a table or a subquery', [
      {
        GATE: () => this.isQueryAt(2),
        ALT: () => ({ kind: 'derived', query: this.sub(this.subquery), isLateral }),
      },
      {
        ALT: () => ({
          kind: 'nested',
          from: this.nested(() => this.enclosed(() => this.sub(this.joined))),
        }),
      },
      { GATE: () => !this.isAt(2, T.Dot), ALT: () => this.sub(this.values) },
      {
        GATE: () => this.isAt(this.pastName(), T.Open) && !this.isIdentifierClauseNext(),
        ALT: () => ({ kind: 'function', call: this.sub(this.plainCall) }),
      },
      { GATE: () => !this.isAt(1, K.WHERE, K.SELECT), ALT: () => this.sub(this.tableName) },
    ]);
    const sample = this.option(1, () => this.sub(this.sample));
    const alias = this.when(
      2,
      () => this.isTableAliasNext(),
      () => this.sub(this.tableAlias),
    );
    return { body, sample, alias, span: this.since(first) };
  });

  private readonly sample: Rule<Sample> = this.rule('sample', () => {
    const first = this.take(K.TABLESAMPLE);
    const number = (): number => Number(this.take(T.Number).image);
    const size = this.enclosed(() =>
      this.choose(0, 'a number of ROWS, a PERCENT or a BUCKET', [
        {
          GATE: () => this.isAt(2, K.PERCENT),
          ALT: () => {
            const fraction = number() / 100;
            this.take(K.PERCENT);
            return { fraction };
          },
        },
        {
          GATE: () => this.comes(K.BUCKET),
          ALT: () => {
            this.take(K.BUCKET);
            const buckets = number();
            this.take(K.OUT, K.OF);
            return { fraction: buckets / number() };
          },
        },
        {
          ALT: (): Omit<Sample, 'span'> => {
            const rows = this.sub(this.value);
            this.take(K.ROWS);
            return { rows };
          },
        },
      ]),
    );
    this.after(0, [K.REPEATABLE], () => this.enclosed(number));
    return { ...size, span: this.since(first) } as Sample;
  });
}
