// Typed expressions as DuckDB SQL that gives Spark's results. Each has exactly duckType(expr.type).
import { foldCast } from '../../query/builtins/cast.js';
import type { Dialect } from '../../query/dialect.js';
import type {
  AggregateCall,
  ExprOf,
  FrameBound,
  Relation,
  SortKey,
  TypedExpr,
  WindowCall,
} from '../../query/relation.js';
import { printCast } from './cast.js';
import { SPELLINGS } from './families.js';
import { AGGREGATES } from './families/aggregates.js';
import { PROOF_AGGREGATES, PROOF_SPELLINGS } from './families/proofs.js';
import { printLiteral } from './literals.js';
import { sortable } from './ordering.js';
import { shortCircuit } from './short-circuit.js';
import { fill, slots, substitute } from './template.js';
import { memberOf, typed } from './types.js';

export interface Printing {
  readonly dialect: Dialect;
  /** A SELECT of the plan's columns, without parentheses. */
  subquery(plan: Relation): string;
}

function printSubquery(expr: ExprOf<'subquery'>, args: string[], printing: Printing): string {
  const select = `(${printing.subquery(expr.plan)})`;
  if (expr.form === 'scalar') return select;
  return expr.form === 'exists' ? `(EXISTS ${select})` : `((${args.join(', ')}) IN ${select})`;
}

export function printDuckExpr(given: TypedExpr, printing: Printing): string {
  const { dialect } = printing;
  const expr = foldCast(given, dialect);
  if (expr.kind === 'attribute') return `c${expr.id}`;
  if (expr.kind === 'literal') return printLiteral(expr.text, expr.type);
  if (expr.kind === 'opaque') throw new Error(`An opaque expression has no SQL. ${expr.reason}`);
  const args = expr.args.map((arg) => printDuckExpr(arg, printing));
  switch (expr.kind) {
    case 'cast':
      return printCast(args[0]!, expr.args[0].type, expr.type, dialect, expr.isTry);
    case 'member':
      return memberOf(args[0]!, expr.index);
    case 'lambda':
      // The spelling that uses it binds any further parameter.
      return `lambda c${expr.parameters[0]!.id}: ${args[0]}`;
    case 'subquery':
      return printSubquery(expr, args, printing);
    case 'call': {
      const spelling = SPELLINGS[expr.fn] ?? PROOF_SPELLINGS[expr.fn];
      if (!spelling) throw new Error(`${expr.fn} has no spelling in DuckDB.`);
      const template = typeof spelling === 'string' ? spelling : spelling({ ...expr, dialect });
      const sql = shortCircuit(expr, template, args, dialect) ?? fill(template, ...args);
      return expr.type.kind === 'boolean' ? `(${sql})` : typed(sql, expr.type);
    }
  }
}

function printOver(call: AggregateCall, printing: Printing, over: string): string {
  const spelling = AGGREGATES[call.fn] ?? PROOF_AGGREGATES[call.fn];
  if (!spelling) throw new Error(`${call.fn} has no spelling in DuckDB.`);
  const inputs = call.filter ? [...call.args, call.filter] : call.args;
  const of = (fn: string, args: string, only?: string): string => {
    const distinct = call.isDistinct && !args.startsWith('DISTINCT') ? 'DISTINCT ' : '';
    const tests = [call.filter && `$${call.args.length}`, only].filter(Boolean).join(' AND ');
    return `${fn}(${distinct}${args})${tests && ` FILTER (${tests})`}${over}`;
  };
  const { args, as, ignoresNulls = false } = call;
  const template =
    typeof spelling === 'string'
      ? of(spelling, slots(args).join(', '))
      : spelling({
          of,
          args,
          type: as.type,
          dialect: printing.dialect,
          ignoresNulls,
          isWindow: over !== '',
        });
  // An argument is a value of each row, so it cannot be named outside the aggregate.
  return typed(
    substitute(
      template,
      inputs.map((input) => printDuckExpr(input, printing)),
    ),
    as.type,
  );
}

export function printDuckAggregate(call: AggregateCall, printing: Printing): string {
  return printOver(call, printing, '');
}

export function printDuckWindow(
  call: WindowCall,
  partitionBy: readonly TypedExpr[],
  orderBy: readonly SortKey[],
  printing: Printing,
): string {
  const print = (expr: TypedExpr): string => printDuckExpr(expr, printing);
  const { unit, from, to } = call.frame;
  const distance = (offset: TypedExpr): string => {
    if (offset.type.kind === 'year-month interval') return `to_months(${print(offset)})`;
    if (offset.type.kind === 'day-time interval') return `to_microseconds(${print(offset)})`;
    return unit === 'range' && orderBy[0]?.value.type.kind === 'date'
      ? `to_days(${print(offset)})`
      : print(offset);
  };
  const bound = (edge: FrameBound, side: string): string => {
    if ('offset' in edge) return `${distance(edge.offset)} ${edge.kind}`;
    return edge.kind === 'current' ? 'CURRENT ROW' : `UNBOUNDED ${side}`;
  };
  const order = orderBy.map(
    ({ value, descending, nullsFirst }) =>
      `${sortable(print(value), value.type)} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`,
  );
  const clauses = [
    partitionBy.length > 0 && `PARTITION BY ${partitionBy.map(print).join(', ')}`,
    order.length > 0 && `ORDER BY ${order.join(', ')}`,
    `${unit} BETWEEN ${bound(from, 'preceding')} AND ${bound(to, 'following')}`,
  ];
  return printOver(call, printing, ` OVER (${clauses.filter(Boolean).join(' ')})`);
}
