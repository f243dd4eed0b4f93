import type { Bound, Expression, NamedWindow, Ordering, WindowSpec } from '../syntax.js';
import { K, T } from '../tokens.js';
import type { Rule } from './base.js';
import { ConstantGrammar } from './constants.js';

export abstract class WindowGrammar extends ConstantGrammar {
  /** An expression with no AND, OR or predicate outside parentheses. */
  protected abstract readonly value: Rule<Expression>;

  protected readonly ordering: Rule<Ordering> = this.rule('ordering', () => {
    const value = this.sub(this.expression);
    const descending = this.option(0, () => this.oneOf(0, K.ASC, K.DESC)) === K.DESC;
    const nulls = this.after(1, [K.NULLS], () => this.oneOf(1, K.FIRST, K.LAST));
    return { value, descending, nullsFirst: nulls ? nulls === K.FIRST : !descending };
  });

  protected readonly windowSpec: Rule<WindowSpec> = this.rule('windowSpec', () => {
    const byName = (): WindowSpec => ({ name: this.sub(this.name), partitionBy: [], orderBy: [] });
    return this.choose(0, 'a window', [
      { ALT: byName },
      {
        GATE: () => this.isAt(3, T.Close) && !this.isAt(2, T.Close),
        ALT: () => this.enclosed(byName),
      },
      { ALT: () => this.enclosed(() => this.sub(this.windowBody)) },
    ]);
  });

  private readonly windowBody: Rule<WindowSpec> = this.rule('windowBody', () => {
    const partitionBy = this.option(0, () => {
      this.oneOf(0, K.PARTITION, K.DISTRIBUTE, K.CLUSTER);
      this.take(K.BY);
      return this.list(0, this.expression);
    });
    const orderBy = this.option(1, () => {
      this.oneOf(1, K.ORDER, K.SORT);
      this.take(K.BY);
      return this.list(1, this.ordering);
    });
    const frame = this.option(2, (): WindowSpec['frame'] => {
      const unit = this.oneOf(2, K.ROWS, K.RANGE) === K.ROWS ? 'rows' : 'range';
      const isBetween = this.accept(3, K.BETWEEN);
      const from = this.sub(this.bound);
      const to = this.when(
        4,
        () => isBetween,
        () => (this.take(K.AND), this.sub(this.bound)),
      );
      return { unit, from, to: to ?? { kind: 'current' } };
    });
    return { partitionBy: partitionBy ?? [], orderBy: orderBy ?? [], frame };
  });

  private readonly bound: Rule<Bound> = this.rule('bound', () =>
    this.choose<Bound>(0, 'the bound of a frame', [
      {
        GATE: () => this.comes(K.CURRENT),
        ALT: () => (this.take(K.CURRENT, K.ROW), { kind: 'current' }),
      },
      {
        ALT: () => {
          const offset = this.choose(1, 'UNBOUNDED or a number', [
            { GATE: () => this.comes(K.UNBOUNDED), ALT: () => void this.take(K.UNBOUNDED) },
            { ALT: (): Expression | undefined => this.sub(this.value) },
          ]);
          const side = this.oneOf(2, K.PRECEDING, K.FOLLOWING);
          return { kind: side === K.PRECEDING ? 'preceding' : 'following', offset };
        },
      },
    ]),
  );

  protected readonly namedWindow: Rule<NamedWindow> = this.rule('namedWindow', () => {
    const name = this.sub(this.name);
    this.take(K.AS);
    return { name, spec: this.sub(this.windowSpec) };
  });
}
