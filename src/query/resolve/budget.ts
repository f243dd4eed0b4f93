// Holds a query to the limits, however its CTEs, aliases and variables multiply it.
import { countText } from '../../words.js';
import { innerTypes } from '../builtins/type-classes.js';
import type { SqlType } from '../sql-type.js';
import type { Relation, TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import {
  MAX_DEPTH,
  MAX_EXPRESSIONS,
  MAX_JOINS,
  MAX_NESTING,
  MAX_PLAN_HEIGHT,
  MAX_SELECTS,
  MAX_TYPE_SIZE,
} from '../sql/limits.js';
import { argsOf, childrenOf, memoised, subqueriesOf } from '../walk.js';

const LIMITS = { joins: MAX_JOINS, SELECTs: MAX_SELECTS, expressions: MAX_EXPRESSIONS };
const WAY_FORWARD = 'Write a part of it to a table, and analyse the parts one at a time.';

const largest = (numbers: number[]): number => numbers.reduce((a, b) => Math.max(a, b), 0);

const heightOf: (relation: Relation) => number = memoised(
  (relation) => 1 + largest([...childrenOf(relation), ...subqueriesOf(relation)].map(heightOf)),
);
const depthOf: (expr: TypedExpr) => number = memoised(
  (expr) => 1 + largest(argsOf(expr).map(depthOf)),
);

const typeSize: (type: SqlType) => number = memoised((type) =>
  innerTypes(type).reduce((sum, inner) => sum + typeSize(inner), 1),
);
const typeDepth: (type: SqlType) => number = memoised(
  (type) => 1 + largest(innerTypes(type).map(typeDepth)),
);

function tooDeep(span: Span): QueryError {
  return new QueryError(
    `The query has more than ${MAX_DEPTH} levels of operators, subqueries, CTEs and views. ${WAY_FORWARD}`,
    span,
  );
}

export class Budget {
  private readonly used = { joins: 0, SELECTs: 0, expressions: 0 };
  private readonly planSizes = new WeakMap<Relation, number>();
  private depth = 0;

  /** As a tree: a part that is shared counts each time. */
  private readonly sizeOf: (expr: TypedExpr) => number = memoised((expr) => {
    const own = (expr.kind === 'subquery' && this.planSizes.get(expr.plan)) || 1;
    return argsOf(expr).reduce((sum, arg) => sum + this.sizeOf(arg), own);
  });

  spend(what: keyof typeof LIMITS, span: Span, amount = 1): void {
    if ((this.used[what] += amount) <= LIMITS[what]) return;
    throw new QueryError(
      `The query has more than ${countText(LIMITS[what])} ${what}, counting each use of a CTE, a view or an alias. ${WAY_FORWARD}`,
      span,
    );
  }

  within<Result>(span: Span, resolve: () => Result): Result {
    if (this.depth >= MAX_DEPTH) throw tooDeep(span);
    this.depth++;
    try {
      return resolve();
    } finally {
      this.depth--;
    }
  }

  /** Pays for what `made` has beyond `parts`, which it may repeat, as `nullif` does. */
  grown(made: TypedExpr, parts: readonly TypedExpr[], span: Span): TypedExpr {
    // A cast may stand between any two levels.
    if (depthOf(made) > 2 * MAX_DEPTH) throw tooDeep(span);
    if (typeSize(made.type) > MAX_TYPE_SIZE || typeDepth(made.type) > MAX_NESTING)
      throw new QueryError(
        `This value's type has more than ${countText(MAX_TYPE_SIZE)} members or ${MAX_NESTING} levels. Build a simpler value.`,
        span,
      );
    const added = parts.reduce((size, part) => size - this.sizeOf(part), this.sizeOf(made));
    this.spend('expressions', span, Math.max(0, added));
    return made;
  }

  subquery(resolve: () => Relation): Relation {
    const before = this.used.expressions;
    const plan = resolve();
    this.planSizes.set(plan, this.used.expressions - before);
    return plan;
  }

  stacked(relation: Relation, span: Span): Relation {
    if (heightOf(relation) <= MAX_PLAN_HEIGHT) return relation;
    throw new QueryError(
      `The query stacks more than ${MAX_PLAN_HEIGHT} operators on one another. ${WAY_FORWARD}`,
      span,
    );
  }
}
