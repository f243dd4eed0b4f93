// What a FROM clause does to its sources: joins, lateral views, PIVOT and UNPIVOT.
import type { JoinType } from '../../../contract/terms.js';
import type {
  Alias,
  From,
  FromStep,
  Join,
  LateralView,
  Name,
  Pivot,
  Source,
  Unpivot,
} from '../syntax.js';
import { K, T } from '../tokens.js';
import type { Rule } from './base.js';
import { SourceGrammar } from './sources.js';

export abstract class JoinGrammar extends SourceGrammar {
  /** Unlike standard SQL, Spark by default reads `a, b JOIN c` as `(a, b) JOIN c`. */
  protected readonly from: Rule<From> = this.rule('from', () => {
    const keyword = this.since(this.take(K.FROM));
    const { first, steps } = this.sub(this.joined);
    const commas = this.repeated(0, (): FromStep[] => {
      this.take(T.Comma);
      const start = this.peek();
      const from = this.sub(this.joined);
      return this.ACTION(() => {
        const isNested = this.reading.joinsBeforeCommas && from.steps.length > 0;
        const right: Source = isNested
          ? { body: { kind: 'nested', from }, span: this.since(start) }
          : from.first;
        return [
          { kind: 'join', how: 'inner', right, span: right.span },
          ...(isNested ? [] : from.steps),
        ];
      });
    });
    return this.ACTION(() => ({ keyword, first, steps: steps.concat(commas.flat()) }));
  });

  protected readonly joined: Rule<From> = this.rule('joined', () => {
    const first = this.sub(this.source);
    const steps = this.repeated(0, () =>
      this.choose<FromStep>(0, 'a join', [
        { ALT: () => this.sub(this.join) },
        { ALT: () => this.sub(this.pivot) },
        { ALT: () => this.sub(this.unpivot) },
      ]),
    );
    return { first, steps };
  });

  private readonly joinType: Rule<JoinType> = this.rule('joinType', () => {
    const side = this.option(0, () => this.oneOf(0, K.INNER, K.CROSS, K.LEFT, K.RIGHT, K.FULL));
    const isOuter = side === K.LEFT || side === K.RIGHT || side === K.FULL;
    const saysOuter = this.when(
      1,
      () => isOuter,
      () => this.take(K.OUTER),
    );
    const mayFilter = (): boolean => !side || (side === K.LEFT && !saysOuter);
    const filter = this.when(2, mayFilter, () => this.oneOf(1, K.SEMI, K.ANTI));
    this.take(K.JOIN);
    const word = filter ?? (isOuter ? side : undefined) ?? K.INNER;
    return this.ACTION(() => word.name.toLowerCase() as JoinType);
  });

  private readonly join: Rule<Join> = this.rule('join', () => {
    const first = this.peek();
    const isNatural = this.accept(0, K.NATURAL);
    const how = this.sub(this.joinType);
    const right = this.sub(this.source);
    const on = this.when(
      1,
      () => !isNatural,
      () => (this.take(K.ON), this.sub(this.expression)),
    );
    const using = this.when(
      2,
      () => !isNatural && !on,
      () => (this.take(K.USING), this.sub(this.nameList)),
    );
    return {
      kind: 'join',
      how,
      right,
      on,
      using: isNatural ? 'natural' : using,
      span: this.since(first),
    };
  });

  protected readonly lateralView: Rule<LateralView> = this.rule('lateralView', () => {
    const first = this.peek();
    this.take(K.LATERAL, K.VIEW);
    const isOuter = this.accept(0, K.OUTER);
    const call = this.sub(this.plainCall);
    const isNameNext = (): boolean => this.isTableAliasNext();
    const alias = this.when(
      1,
      () => !this.comes(K.AS) && isNameNext(),
      () => this.sub(this.name),
    );
    const columns = this.when(2, isNameNext, () => (this.accept(3, K.AS), this.list(0, this.name)));
    return {
      kind: 'lateral view',
      call,
      isOuter,
      alias,
      columns: columns ?? [],
      span: this.since(first),
    };
  });

  private readonly nameOrList: Rule<Name[]> = this.rule('nameOrList', () =>
    this.choose(0, 'a name', [
      { ALT: () => [this.sub(this.name)] },
      { ALT: () => this.sub(this.nameList) },
    ]),
  );

  private optionalAlias(index: number): Alias | undefined {
    return this.when(
      index,
      () => this.isTableAliasNext(),
      () => this.sub(this.tableAlias),
    );
  }

  protected readonly pivot: Rule<Pivot> = this.rule('pivot', () => {
    const first = this.take(K.PIVOT);
    this.take(T.Open);
    const aggregates = this.list(0, this.aliased);
    this.take(K.FOR);
    const columns = this.sub(this.nameOrList);
    this.take(K.IN);
    const values = this.enclosed(() => this.list(1, this.aliased));
    this.take(T.Close);
    const span = this.since(first);
    return { kind: 'pivot', aggregates, columns, values, span, alias: this.optionalAlias(0) };
  });

  protected readonly unpivot: Rule<Unpivot> = this.rule('unpivot', () => {
    const first = this.take(K.UNPIVOT);
    const keepsNulls = this.accept(0, K.INCLUDE, K.NULLS);
    this.accept(1, K.EXCLUDE, K.NULLS);
    this.take(T.Open);
    const valueNames = this.sub(this.nameOrList);
    this.take(K.FOR);
    const labelName = this.sub(this.name);
    this.take(K.IN);
    const groups = this.enclosed(() => this.list(0, this.aliased));
    this.take(T.Close);
    const span = this.since(first);
    const alias = this.optionalAlias(2);
    return { kind: 'unpivot', keepsNulls, valueNames, labelName, groups, span, alias };
  });
}
