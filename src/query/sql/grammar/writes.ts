// INSERT and MERGE.
import type { Expression, Merge, MergeAction, Name, Write } from '../syntax.js';
import { K, T, Word } from '../tokens.js';
import type { Rule } from './base.js';
import { QueryGrammar } from './queries.js';

export abstract class WriteGrammar extends QueryGrammar {
  /** Passes over clauses that change nothing in a plan, such as a table's comment and location. */
  protected skipUntil(isEnd: () => boolean): void {
    this.ACTION(() => {
      while (this.peek().image !== '' && !isEnd())
        for (let left = this.pastParentheses(1) - 1; left > 0; left--) this.SKIP_TOKEN();
    });
  }

  protected readonly insert: Rule<Write> = this.rule('insert', () => {
    const first = this.take(K.INSERT);
    this.oneOf(0, K.INTO, K.OVERWRITE);
    this.accept(0, K.LOCAL);
    const isQueryNext = (): boolean => this.isQueryAt(1) || this.comes(K.VALUES);
    const parts = this.choose<Name[] | null>(1, "a table's name", [
      {
        GATE: () => this.isAt(2, T.Text, K.USING),
        ALT: () => {
          this.take(K.DIRECTORY);
          this.skipUntil(isQueryNext);
          return null;
        },
      },
      {
        ALT: () => {
          this.accept(1, K.TABLE);
          return this.sub(this.tableParts);
        },
      },
    ]);
    const partitions = this.after(2, [K.PARTITION], () =>
      this.enclosed(() => this.list(0, this.partition)),
    );
    this.accept(3, K.IF, K.NOT, K.EXISTS);
    const isByName = this.accept(4, K.BY, K.NAME);
    const columns =
      this.when(
        5,
        () => !isQueryNext(),
        () => this.sub(this.nameList),
      ) ?? [];
    this.after(6, [K.REPLACE, K.WHERE], () => this.sub(this.expression));
    const span = this.since(first);
    const query = this.sub(this.query);
    return this.ACTION(() => ({
      kind: 'write',
      query,
      columns,
      partitionBy: (partitions ?? [])
        .filter(({ isFixed }) => !isFixed)
        .map(({ name }): Expression => ({ kind: 'name', parts: [name], span: name.span })),
      ...(parts && {
        into: {
          parts,
          fixed: (partitions ?? []).flatMap(({ name, isFixed }) => (isFixed ? name : [])),
        },
      }),
      isByName: isByName || columns.length > 0,
      span,
    }));
  });

  /** A partition column, which may be given its value. */
  private readonly partition: Rule<{ name: Name; isFixed: boolean }> = this.rule(
    'partition',
    () => {
      const name = this.sub(this.name);
      const value = this.after(0, [T.Equals], () => this.sub(this.value));
      return { name, isFixed: Boolean(value) };
    },
  );

  protected readonly merge: Rule<Merge> = this.rule('merge', () => {
    this.take(K.MERGE);
    this.accept(0, K.WITH, K.SCHEMA, K.EVOLUTION);
    this.take(K.INTO);
    const target = this.sub(this.source);
    const first = this.take(K.USING);
    const source = this.sub(this.source);
    this.take(K.ON);
    const on = this.sub(this.expression);
    const span = this.since(first);
    const actions = [this.sub(this.mergeAction)].concat(
      this.repeated(0, () => this.sub(this.mergeAction)),
    );
    return { kind: 'merge', ctes: [], target, source, on, actions, span };
  });

  private readonly mergeAction: Rule<MergeAction> = this.rule('mergeAction', () => {
    this.take(K.WHEN);
    const isUnmatched = this.accept(0, K.NOT);
    this.take(K.MATCHED);
    const by = this.when(
      1,
      () => isUnmatched,
      () => (this.take(K.BY), this.oneOf(0, K.SOURCE, K.TARGET)),
    );
    const condition = this.after(2, [K.AND], () => [this.sub(this.expression)]);
    this.take(K.THEN);
    const when = !isUnmatched
      ? 'matched'
      : by === K.SOURCE
        ? 'not matched by source'
        : 'not matched';
    const inserts = when === 'not matched';
    const values = this.choose<Expression[]>(1, inserts ? 'INSERT' : 'UPDATE or DELETE', [
      { GATE: () => !inserts, ALT: () => (this.take(K.DELETE), []) },
      {
        GATE: () => !inserts,
        ALT: () => (this.take(K.UPDATE, K.SET), this.list(0, this.assignment)),
      },
      { GATE: () => inserts, ALT: () => (this.take(K.INSERT), this.sub(this.insertion)) },
    ]);
    return this.ACTION(() => ({ when, reads: values.concat(condition ?? []) }));
  });

  private readonly assignment: Rule<Expression> = this.rule('assignment', () => {
    this.when(
      0,
      () => this.comes(Word),
      () => (this.sub(this.dottedName), this.take(T.Equals)),
    );
    return this.sub(this.expression);
  });

  private readonly insertion: Rule<Expression[]> = this.rule('insertion', () =>
    this.choose(0, '"*" or a list of columns', [
      { GATE: () => this.comes(T.Star), ALT: () => [this.sub(this.postfixed)] },
      {
        ALT: () => {
          this.sub(this.ignoredParentheses);
          this.take(K.VALUES);
          return this.enclosed(() => this.list(0, this.expression));
        },
      },
    ]),
  );
}
