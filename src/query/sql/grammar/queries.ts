import type { Arrangement, Definition, Query, QueryBody, SetStep } from '../syntax.js';
import { K, T } from '../tokens.js';
import type { Rule } from './base.js';
import { selectAll, SelectGrammar } from './selects.js';

/** INTERSECT binds more tightly than UNION and EXCEPT. */
function byPrecedence(start: QueryBody, written: readonly SetStep[]): QueryBody {
  const runs: { lead?: SetStep; first: QueryBody; steps: SetStep[] }[] = [
    { first: start, steps: [] },
  ];
  for (const step of written) {
    if (step.operation === 'intersect') runs.at(-1)!.steps.push(step);
    else runs.push({ lead: step, first: step.right, steps: [] });
  }
  const bodyOf = (first: QueryBody, steps: readonly SetStep[]): QueryBody =>
    steps.length > 0 ? { kind: 'set', first, steps } : first;
  const steps = runs.slice(1).map((run) => ({ ...run.lead!, right: bodyOf(run.first, run.steps) }));
  return bodyOf(bodyOf(start, runs[0]!.steps), steps);
}

export abstract class QueryGrammar extends SelectGrammar {
  protected readonly query: Rule<Query> = this.rule('query', () =>
    this.nested(() => {
      const first = this.peek();
      const ctes = this.option(0, () => this.sub(this.ctes)) ?? [];
      const start = this.sub(this.queryTerm);
      const steps = this.repeated(0, () => this.sub(this.setStep));
      const arrangement = this.sub(this.arrangement);
      const body = this.ACTION(() => byPrecedence(start, steps));
      return { kind: 'query', ctes, body, ...arrangement, span: this.since(first) };
    }),
  );

  protected readonly ctes: Rule<Definition[]> = this.rule('ctes', () => {
    this.take(K.WITH);
    const mayRecurse = this.when(
      0,
      () => !this.isAt(2, K.AS, T.Open),
      () => this.take(K.RECURSIVE),
    );
    return this.list(0, this.cte).map((cte) => ({ ...cte, mayRecurse: Boolean(mayRecurse) }));
  });

  private readonly cte: Rule<Definition> = this.rule('cte', () => {
    const name = this.sub(this.name);
    const columns =
      this.when(
        0,
        () => !this.isQueryAt(2),
        () => this.sub(this.nameList),
      ) ?? [];
    this.accept(1, K.AS);
    return { name, columns, query: this.sub(this.subquery) };
  });

  private readonly queryTerm: Rule<QueryBody> = this.rule('queryTerm', () => {
    const first = this.peek();
    return this.choose<QueryBody>(0, 'SELECT', [
      { ALT: () => this.sub(this.select) },
      { ALT: () => this.sub(this.subquery) },
      {
        ALT: () => {
          this.take(K.TABLE);
          return selectAll({ body: this.sub(this.tableName), span: this.since(first) });
        },
      },
      {
        ALT: () => {
          const body = this.sub(this.values);
          const alias = this.when(
            0,
            () => this.isTableAliasNext(),
            () => this.sub(this.tableAlias),
          );
          return selectAll({ body, alias, span: this.since(first) });
        },
      },
    ]);
  });

  private readonly setStep: Rule<SetStep> = this.rule('setStep', () => {
    const first = this.peek();
    const word = this.oneOf(0, K.UNION, K.INTERSECT, K.EXCEPT, K.MINUS);
    const isAll = this.option(0, () => this.oneOf(1, K.ALL, K.DISTINCT)) === K.ALL;
    const operation = word === K.UNION ? 'union' : word === K.INTERSECT ? 'intersect' : 'except';
    return { operation, isAll, span: this.since(first), right: this.sub(this.queryTerm) };
  });

  private readonly arrangement: Rule<Arrangement> = this.rule('arrangement', () => {
    const first = this.peek();
    const orderBy = this.clause(0, [K.ORDER, K.BY], () => this.list(0, this.ordering));
    const clusterBy = this.clause(1, [K.CLUSTER, K.BY], () => this.list(1, this.expression));
    const distributeBy = this.clause(2, [K.DISTRIBUTE, K.BY], () => this.list(2, this.expression));
    const sortBy = this.clause(3, [K.SORT, K.BY], () => this.list(3, this.ordering));
    if ([orderBy, clusterBy, distributeBy ?? sortBy].filter(Boolean).length > 1)
      this.refuse(
        'Spark takes only one of ORDER BY, CLUSTER BY, and DISTRIBUTE BY with SORT BY.',
        first,
      );
    const windows = this.after(4, [K.WINDOW], () => this.list(4, this.namedWindow));
    this.accept(5, K.LIMIT, K.ALL);
    const limit = this.clause(6, [K.LIMIT], () => this.sub(this.expression));
    const offset = this.clause(7, [K.OFFSET], () => this.sub(this.expression));
    return this.ACTION(() => ({
      orderBy,
      distributeBy: distributeBy ?? clusterBy,
      sortBy: clusterBy
        ? {
            span: clusterBy.span,
            content: clusterBy.content.map((value) => ({
              value,
              descending: false,
              nullsFirst: true,
            })),
          }
        : sortBy,
      windows,
      limit,
      offset,
    }));
  });
}
