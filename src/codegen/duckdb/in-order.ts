// DuckDB reorders filters and the arms of AND and OR, so it may try a cast on a row that Spark
// would have left out first. These make it keep to Spark's order, at some cost in speed.
import { callOf, FALSE, isCall, predicate, TRUE } from '../../query/build.js';
import type { Relation, TypedExpr } from '../../query/relation.js';
import { BOOLEAN } from '../../query/sql-type.js';
import { mapArgs, mapExprs } from '../../query/walk.js';
import type { RowsSql } from './rows-sql.js';

/** Each level of AND and OR doubles the text. */
const MOST_LEVELS = 4;

function shortCircuited(expr: TypedExpr, levels: number): TypedExpr {
  if (!isCall(expr, 'and', 'or')) return mapArgs(expr, (arg) => shortCircuited(arg, levels));
  if (levels === 0) return expr;
  const args = expr.args.map((arg) => shortCircuited(arg, levels - 1));
  const exits = args.flatMap((arg) =>
    expr.fn === 'or' ? [arg, TRUE] : [predicate('not', arg), FALSE],
  );
  return callOf('case', BOOLEAN, ...exits, predicate(expr.fn, ...args));
}

/** A filter stops at its first test that is not true, be it false or null. */
function testedInTurn(condition: TypedExpr): TypedExpr {
  if (!isCall(condition, 'and')) return shortCircuited(condition, MOST_LEVELS);
  return condition.args
    .map(testedInTurn)
    .reduceRight((rest, test) => callOf('case', BOOLEAN, test, rest, FALSE));
}

export function withExprsInOrder(node: Relation): Relation {
  if (node.kind === 'filter') return { ...node, condition: testedInTurn(node.condition) };
  return mapExprs(node, (expr) => shortCircuited(expr, MOST_LEVELS));
}

/** No filter moves below an OFFSET. */
export function fenced(rows: RowsSql): RowsSql {
  return { ...rows, sql: `SELECT * FROM (${rows.sql}) OFFSET 0` };
}
