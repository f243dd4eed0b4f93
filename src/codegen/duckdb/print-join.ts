// A planned join. DuckDB hashes an outer, semi or anti join only if its whole condition compares
// one side with the other, and otherwise tries every pair. So any other condition is tested in an
// inner join of numbered rows, and the rows that it leaves out are added afterwards.
import { conjuncts, isCall } from '../../query/build.js';
import type { RelationOf, TypedExpr } from '../../query/relation.js';
import { outputIds } from '../../query/walk.js';
import { isFilterJoin, keepsUnmatched } from '../../spark/join-rules.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { childNeeds, SLOT, slotSides, type Needs } from './needs.js';
import { printDuckExpr } from './print-expr.js';
import {
  columnName,
  printAll,
  selectFrom,
  taskCount,
  taskSql,
  WEIGHT,
  type OperatorPrinting,
  type RowsSql,
} from './rows-sql.js';

type Join = RelationOf<'join'>;

const COMPARED_ALIKE = ['byte', 'short', 'int', 'long', 'decimal', 'date', 'timestamp', 'string'];

const keyName = (side: SideName, at: number): string => `${side}_key${at}`;

function keysOf({ choice }: Join, side: SideName): readonly TypedExpr[] {
  return (side === 'left' ? choice?.leftKeys : choice?.rightKeys) ?? [];
}

export function residualOf({ choice, condition }: Join): TypedExpr | null {
  return choice ? choice.residual : condition;
}

/** A test of one side's column against the other's, in the form that DuckDB's hash join takes. */
function crossComparison(test: TypedExpr, { left }: Join): string | null {
  const negated = isCall(test, 'not') && isCall(test.args[0]!, '=') ? test.args[0] : null;
  const call = negated ?? test;
  if (!isCall(call, '=', '<', '<=', '>', '>=')) return null;
  const [a, b] = call.args;
  if (a?.kind !== 'attribute' || b?.kind !== 'attribute') return null;
  if (outputIds(left).has(a.id) === outputIds(left).has(b.id)) return null;
  if (!COMPARED_ALIKE.includes(a.type.kind)) return null;
  return `${columnName(a.id)} ${negated ? '<>' : call.fn} ${columnName(b.id)}`;
}

/** A side with its keys, and with names that the other side does not have. */
function sideSql(node: Join, side: SideName, needs: Needs, printing: OperatorPrinting): string {
  const { sql, isWeighted } = printing.children[SIDE_NAMES.indexOf(side)]!;
  const items = [
    ...[...needs].map((id) => (id === SLOT ? `${columnName(id)} AS ${side}_slot` : columnName(id))),
    ...printAll(keysOf(node, side), printing).map((key, at) => `${key} AS ${keyName(side, at)}`),
    ...(isWeighted ? [`${WEIGHT} AS ${side}_weight`] : []),
  ];
  return `SELECT ${items.join(', ') || `true AS ${side}_present`} FROM (${sql})`;
}

function numberedJoin({ how, exists }: Join, left: string, right: string, on: string): string {
  const numbered = (side: SideName, sql: string): string =>
    keepsUnmatched(how, side) || (side === 'left' && how === 'semi')
      ? `${side}_rows AS MATERIALIZED (SELECT *, row_number() OVER () AS ${side}_row FROM (${sql}))`
      : `${side}_rows AS (${sql})`;
  const sides = `WITH ${numbered('left', left)}, ${numbered('right', right)}`;
  const pairs = `FROM left_rows JOIN right_rows ON ${on}`;
  if (exists)
    return `${sides} SELECT *, left_row IN (SELECT left_row ${pairs}) AS ${columnName(exists.id)} FROM left_rows`;
  if (isFilterJoin(how))
    return `${sides} SELECT * FROM left_rows ${how} JOIN (SELECT left_row ${pairs}) USING (left_row)`;
  const unmatched = SIDE_NAMES.filter((side) => keepsUnmatched(how, side)).map(
    (side) => ` UNION ALL BY NAME SELECT * FROM ${side}_rows ANTI JOIN pairs USING (${side}_row)`,
  );
  return `${sides}, pairs AS MATERIALIZED (SELECT * ${pairs}) SELECT * FROM pairs${unmatched.join('')}`;
}

function joinedSql(node: Join, left: string, right: string, printing: OperatorPrinting): string {
  const { how, exists, choice } = node;
  if (choice?.isNullAware) {
    const others = `SELECT ${keyName('right', 0)} FROM (${right})`;
    return `SELECT * FROM (${left}) WHERE ${keyName('left', 0)} NOT IN (${others})`;
  }
  const equalities = keysOf(node, 'left').map(
    (_, at) => `${keyName('left', at)} = ${keyName('right', at)}`,
  );
  const tests = conjuncts(residualOf(node));
  const comparisons = tests.map((test) => crossComparison(test, node));
  const rest = tests.map((test, at) => comparisons[at] ?? `(${printDuckExpr(test, printing)})`);
  const on = [...equalities, ...rest].join(' AND ') || 'true';
  if (how !== 'inner' && comparisons.includes(null)) return numberedJoin(node, left, right, on);
  if (!exists) return `SELECT * FROM (${left}) ${how} JOIN (${right}) ON ${on}`;
  const matches = `EXISTS (SELECT 1 FROM (${right}) WHERE ${on})`;
  return `SELECT *, ${matches} AS ${columnName(exists.id)} FROM (${left})`;
}

function slotSql(node: Join, { tasks, children }: OperatorPrinting): string {
  if (node.choice?.method !== 'cartesian') {
    const slots = slotSides(node).map((side) => `${side}_slot`);
    // A nested loop gives the unmatched rows of its broadcast side too, and they have no slot.
    return children.some(({ unhashed }) => unhashed)
      ? slots[0]!
      : `coalesce(${slots.join(', ')}, 0)`;
  }
  const [left, right] = SIDE_NAMES.map((side, at) => taskSql(tasks[at]!, `${side}_slot`));
  return `${left} * ${taskCount(tasks[1]!)} + ${right}`;
}

function printSides(node: Join, needs: Needs, printing: OperatorPrinting): [string, string] {
  const [left, right] = childNeeds(node, needs);
  return [sideSql(node, 'left', left!, printing), sideSql(node, 'right', right!, printing)];
}

export function printJoin(node: Join, needs: Needs, printing: OperatorPrinting): RowsSql {
  const joined = joinedSql(node, ...printSides(node, needs, printing), printing);
  const weights = SIDE_NAMES.filter(
    (side, at) => printing.children[at]!.isWeighted && (side === 'left' || !isFilterJoin(node.how)),
  ).map((side) => `coalesce(${side}_weight, 1)`);
  const isWeighted = weights.length > 0;
  const sql = isWeighted
    ? `SELECT *, ${weights.join(' * ')} AS ${WEIGHT} FROM (${joined})`
    : joined;
  const slot = needs.has(SLOT) ? slotSql(node, printing) : '';
  return selectFrom({ sql, isWeighted }, needs, [[SLOT, slot]]);
}

/** Counts the pairs of rows that have equal keys, without making them. */
export function printPairCount(node: Join, needs: Needs, printing: OperatorPrinting): string {
  const keys = (side: SideName): string[] => keysOf(node, side).map((_, at) => keyName(side, at));
  const [left, right] = printSides(node, needs, printing).map((sql, at) => {
    const side = SIDE_NAMES[at]!;
    const items = [...keys(side), `count(*)::DOUBLE AS ${side}_count`];
    return `(SELECT ${items.join(', ')} FROM (${sql}) GROUP BY ALL)`;
  });
  const on = keys('left').map((key, at) => `${key} = ${keyName('right', at)}`);
  return `SELECT coalesce(sum(left_count * right_count), 0) FROM ${left} JOIN ${right} ON ${on.join(' AND ') || 'true'}`;
}
