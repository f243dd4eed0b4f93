// GROUP BY: its keys, and the expressions above it written in terms of keys and aggregates.
import { isCall, literalOf, newAttribute, passed } from '../build.js';
import { castTo } from '../builtins/cast.js';
import { resolveAggregate } from '../builtins/index.js';
import type { Attribute, ExprOf, Named, Relation, RelationOf, TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import { INT, LONG } from '../sql-type.js';
import { mapArgs, outputIds, referencesOf, substituted } from '../walk.js';
import { resultName, type Aggregates } from './aggregates.js';
import type { Fingerprints } from './fingerprints.js';
import { expanded, type Expansion } from './grouping-sets.js';
import type { GroupingKeys } from './grouping-keys.js';
import type { Session } from './scope.js';
import { applied } from './typing.js';

export class Grouping {
  private readonly expansion?: Expansion;
  /** What holds each key above the aggregate, by the key's fingerprint. */
  private readonly results: Map<number, Attribute>;

  constructor(
    private readonly session: Session,
    private readonly input: Relation,
    private readonly grouped: GroupingKeys,
    private readonly aggregates: Aggregates,
    private readonly fingerprints: Fingerprints,
    private readonly span: Span,
  ) {
    const { keys, sets } = grouped;
    this.expansion = sets && expanded(session, input, keys, sets, span);
    this.results = new Map(
      keys.map(({ as, value }, at) => [fingerprints.of(value), this.expansion?.keys[at] ?? as]),
    );
  }

  /** To be called last, as `lifted` may find more aggregates. */
  relation(): RelationOf<'aggregate'> {
    const { expansion, span } = this;
    const keys: readonly Named[] = expansion
      ? [...expansion.keys, ...expansion.marks].map(passed)
      : this.grouped.keys;
    return {
      kind: 'aggregate',
      child: expansion?.relation ?? this.input,
      keys,
      aggregates: this.aggregates.calls,
      span,
    };
  }

  readonly lifted = (expr: TypedExpr): TypedExpr => {
    const result = this.rewritten(expr);
    const stray = this.ungrouped(result);
    if (!stray) return result;
    throw new QueryError(
      `"${stray.name}" is neither in GROUP BY nor in an aggregate. Add it to GROUP BY, or write any_value(${stray.name}).`,
      stray.span ?? expr.span,
    );
  };

  private ungrouped(expr: TypedExpr): Attribute | undefined {
    return referencesOf(expr).find(
      (column) =>
        outputIds(this.input).has(column.id) && !this.results.has(this.fingerprints.of(column)),
    );
  }

  private rewritten(expr: TypedExpr): TypedExpr {
    if (expr.kind === 'literal') return expr;
    const key = this.results.get(this.fingerprints.of(expr));
    if (key)
      return { ...key, name: expr.kind === 'attribute' ? expr.name : key.name, span: expr.span };
    if (isCall(expr, 'grouping', 'grouping_id')) return this.groupingValue(expr);
    const rewritten = mapArgs(this.withLeadingKey(expr), (arg) => this.rewritten(arg));
    if (rewritten.kind === 'subquery') return this.correlated(rewritten);
    const isCandidate = expr.kind === 'opaque' && this.session.unknownCalls.has(expr.span);
    const isOfInput =
      isCandidate && referencesOf(expr).every(({ id }) => outputIds(this.input).has(id));
    return isOfInput && this.ungrouped(rewritten) ? this.unknownAggregate(expr) : rewritten;
  }

  /** `a || b || c` is one call here, but holds the key `a || b` for Spark. */
  private withLeadingKey(expr: TypedExpr): TypedExpr {
    if (!isCall(expr, 'concat', 'and', 'or')) return expr;
    for (const { value } of this.grouped.keys) {
      const count = isCall(value, expr.fn) ? value.args.length : Infinity;
      if (
        count < expr.args.length &&
        this.fingerprints.of({ ...expr, args: expr.args.slice(0, count) }) ===
          this.fingerprints.of(value)
      )
        return { ...expr, args: [value, ...expr.args.slice(count)] };
    }
    return expr;
  }

  private correlated(subquery: TypedExpr): TypedExpr {
    if (!this.expansion) return subquery;
    const copies = this.grouped.keys.map(
      ({ as }, at) => [as.id, this.expansion!.keys[at]!] as const,
    );
    return substituted(subquery, new Map(copies));
  }

  /** Spark would refuse the query unless the function is an aggregate. */
  private unknownAggregate({ args, span }: ExprOf<'opaque'>): TypedExpr {
    const { session } = this;
    const { type, blindSpot, ...call } = resolveAggregate(
      session.unknownCalls.get(span)!,
      args,
      session.dialect,
    );
    const as = newAttribute(resultName({ name: call.fn }, args), type);
    return this.aggregates.add({ ...call, as, blindSpot: { ...blindSpot!, span }, span });
  }

  private groupingValue({ fn, args, type, span = this.span }: ExprOf<'call'>): TypedExpr {
    const { session, fingerprints, expansion } = this;
    if (!expansion) throw withoutSets(span);
    const id = expansion.marks[0]!;
    const keys = this.grouped.keys.map(({ value }) => value);
    if (fn === 'grouping_id') {
      if (args.length === 0 || fingerprints.ofAll(args) === fingerprints.ofAll(keys))
        return { ...id, span };
      throw new QueryError(
        'grouping_id() takes no arguments, or all the keys in their order.',
        span,
      );
    }
    const place = keys.findIndex((key) => fingerprints.ofAll([key]) === fingerprints.ofAll(args));
    if (place < 0) throw new QueryError('grouping() takes one of the keys of GROUP BY.', span);
    const shifted = applied(
      session,
      'shiftright',
      [id, literalOf(keys.length - 1 - place, INT)],
      span,
    );
    return {
      ...castTo(applied(session, '&', [shifted, literalOf(1, LONG)], span), type, session.dialect),
      span,
    };
  }
}

export function withoutSets(span: Span): QueryError {
  return new QueryError('grouping() and grouping_id() need ROLLUP, CUBE or GROUPING SETS.', span);
}
