// Where a hot value comes from. A null key may have been read so, or made by an outer join or a
// function; where several could have, each row is marked with its own cause, to be counted.
import type { KeyValue } from '../contract/terms.js';
import {
  callOf,
  filtered,
  isCall,
  literalOf,
  named,
  newAttribute,
  passed,
  predicate,
  projected,
} from '../query/build.js';
import { propagatesNull } from '../query/builtins/index.js';
import { describeExpr } from '../query/describe.js';
import type { Attribute, Relation, RelationOf, TypedExpr } from '../query/relation.js';
import type { Span } from '../query/span.js';
import { INT, storedType } from '../query/sql-type.js';
import { outputIds, outputOf, referencesOf } from '../query/walk.js';
import { keepsUnmatched, opposite } from '../spark/join-rules.js';
import { isNumeric } from '../spark/types.js';
import { nullSafeValue } from './facts/equi-join.js';
import type { ShuffleInput } from './planned-query.js';

export interface Cause {
  /** Continues the key: "made by the left join". It quotes no value. */
  readonly cause: string;
  readonly span?: Span;
}

/** The same rows with more columns, and over them the number of each row's cause. */
interface Marked {
  readonly rows: Relation;
  readonly mark: TypedExpr;
}

function asColumn({ rows, mark }: Marked): [Relation, Attribute] {
  const column = named('cause', mark);
  return [projected(rows, [...outputOf(rows).map(passed), column]), column.as];
}

function expressionName(expr: TypedExpr): string {
  if (expr.kind !== 'call') return expr.kind === 'cast' ? 'the cast' : `the ${expr.kind}`;
  if (expr.fn === 'case') return 'the CASE or IF';
  if (expr.fn === 'getitem') return 'the look-up in brackets';
  return /^\w+$/.test(expr.fn) ? `${expr.fn}()` : `the operator ${expr.fn}`;
}

class Tracer {
  readonly causes: Cause[] = [];

  /** Follows the nulls of a value, or else the value as it is. */
  constructor(private readonly followsNull: boolean) {}

  ofExpr(rows: Relation, expr: TypedExpr): Marked {
    if (expr.kind === 'attribute') return this.ofColumn(rows, expr);
    const [source, ...others] = referencesOf(expr);
    if (expr.kind === 'member' && source) {
      const read = `read from ${describeExpr(expr)}`;
      if (rows.kind === 'scan' || rows.kind === 'filter') return this.own(rows, read, expr.span);
    }
    const made = (): Marked => this.own(rows, `made by ${expressionName(expr)}`, expr.span);
    if (!this.followsNull && expr.kind === 'cast' && isNumeric(storedType(expr.type)))
      return this.ofExpr(rows, expr.args[0]);
    if (!this.followsNull)
      return isCall(expr, 'coalesce') ? this.ofFilled(rows, expr.args[0]!, made) : made();
    const passesNull =
      expr.kind === 'cast' ||
      expr.kind === 'member' ||
      (expr.kind === 'call' && propagatesNull(expr.fn));
    if (!passesNull || !source || others.length > 0) return made();
    const below = this.ofColumn(rows, source);
    return {
      rows: below.rows,
      mark: callOf('case', INT, predicate('isnull', source), below.mark, made().mark),
    };
  }

  private ofFilled(rows: Relation, value: TypedExpr, made: () => Marked): Marked {
    const below = this.ofExpr(rows, value);
    return {
      rows: below.rows,
      mark: callOf('case', INT, predicate('isnull', value), made().mark, below.mark),
    };
  }

  private own(rows: Relation, cause: string, span?: Span): Marked {
    const known = this.causes.findIndex(
      (each) => each.cause === cause && each.span?.start === span?.start,
    );
    return {
      rows,
      mark: literalOf(known < 0 ? this.causes.push({ cause, span }) - 1 : known, INT),
    };
  }

  private ofColumn(node: Relation, column: Attribute): Marked {
    const isIt = ({ id }: Attribute): boolean => id === column.id;
    switch (node.kind) {
      case 'scan':
        return this.own(node, `read from ${node.table.name}.${node.output.find(isIt)!.name}`);
      case 'project': {
        const { rows, mark } = this.ofExpr(
          node.child,
          node.columns.find(({ as }) => isIt(as))!.value,
        );
        const added = named('cause', mark);
        return { rows: projected(rows, [...node.columns, added]), mark: added.as };
      }
      case 'join':
        return this.ofJoin(node, column);
      case 'aggregate': {
        const key = node.keys.find(({ as }) => isIt(as));
        const call = node.aggregates.find(({ as }) => isIt(as))!;
        if (!key) return this.own(node, `made by ${call.fn}()`, call.span);
        const { rows, mark } = this.ofExpr(node.child, key.value);
        const as = newAttribute('cause', INT);
        return {
          rows: {
            ...node,
            child: rows,
            aggregates: [...node.aggregates, { as, fn: 'min', args: [mark] }],
          },
          mark: as,
        };
      }
      case 'union': {
        const at = node.output.findIndex(isIt);
        const children = node.children.map((branch) => {
          const { rows, mark } = this.ofColumn(branch, outputOf(branch)[at]!);
          return projected(rows, [...outputOf(branch).map(passed), named('cause', mark)]);
        });
        const mark = newAttribute('cause', INT);
        return { rows: { ...node, children, output: [...node.output, mark] }, mark };
      }
      case 'expand':
        return this.ofExpand(node, node.output.findIndex(isIt));
      default: {
        if (!('child' in node) || !outputIds(node.child).has(column.id))
          return this.own(
            node,
            `made by the ${node.kind === 'generate' ? node.fn : node.kind}`,
            node.span,
          );
        const [child, mark] = asColumn(this.ofColumn(node.child, column));
        return { rows: { ...node, child }, mark };
      }
    }
  }

  private ofJoin(join: RelationOf<'join'>, column: Attribute): Marked {
    const side = outputIds(join.left).has(column.id) ? 'left' : 'right';
    if (!outputIds(join[side]).has(column.id))
      return this.own(join, 'made by the subquery', join.span);
    const [marked, mark] = asColumn(this.ofColumn(join[side], column));
    const rows = { ...join, [side]: marked };
    if (!this.followsNull || !keepsUnmatched(join.how, opposite(side))) return { rows, mark };
    const unmatched = this.own(rows, `made by the ${join.how} join`, join.span).mark;
    return { rows, mark: callOf('coalesce', INT, mark, unmatched) };
  }

  private ofExpand(node: RelationOf<'expand'>, at: number): Marked {
    const made = (): Marked => this.own(node, 'made by the grouping sets', node.span);
    const source = node.projections.map((row) => row[at]!).find(({ kind }) => kind !== 'literal');
    if (!source) return made();
    const below = this.ofExpr(node.child, source);
    const projections = node.projections.map((row) => [
      ...row,
      row[at]!.kind === 'literal' && this.followsNull ? made().mark : below.mark,
    ]);
    const mark = newAttribute('cause', INT);
    return {
      rows: { ...node, child: below.rows, projections, output: [...node.output, mark] },
      mark,
    };
  }
}

/** Each possible cause of a key's value, with its rows to count; null where it is the only one. */
export function traceOrigins(
  { rows, keys }: ShuffleInput,
  value: KeyValue,
): (Cause & { rows: Relation | null })[] {
  const isFilledNull = (at: number): boolean =>
    nullSafeValue(keys, at) !== null && value[at + 1] === 'true';
  const nullAt = keys.findIndex((_, at) => value[at] === null || isFilledNull(at));
  const at = Math.max(0, nullAt);
  const isSingle = keys.length === (nullSafeValue(keys, 0) ? 2 : 1);
  if (nullAt < 0 && !isSingle) return [];
  const tracer = new Tracer(nullAt >= 0);
  const marked = tracer.ofExpr(rows, nullSafeValue(keys, at) ?? keys[at]!);
  if (tracer.causes.length === 1) return [{ ...tracer.causes[0]!, rows: null }];
  const hasValue = keys.flatMap((key, index) => {
    const text = value[index] ?? null;
    if (text === null) return predicate('isnull', key);
    return 'element' in key.type || 'fields' in key.type
      ? []
      : predicate('=', key, literalOf(text, key.type));
  });
  return tracer.causes.map((cause, number) => ({
    ...cause,
    rows: filtered(marked.rows, [...hasValue, predicate('=', marked.mark, literalOf(number, INT))]),
  }));
}
