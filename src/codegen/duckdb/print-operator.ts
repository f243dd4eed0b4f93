// One planned operator as a DuckDB SELECT over its children's.
import type { Relation } from '../../query/relation.js';
import { outputOf } from '../../query/walk.js';
import { dealingOf, isSorted, neededCalls, neededOf, POSITION, SLOT, type Needs } from './needs.js';
import { printDuckExpr, printDuckWindow } from './print-expr.js';
import { ignoresRepeats, printGrouping } from './print-grouping.js';
import { printJoin } from './print-join.js';
import { printRange, printValues } from './print-local-rows.js';
import {
  columnName,
  orderText,
  printAll,
  selectFrom,
  selectItems,
  taskCount,
  taskSql,
  WEIGHT,
  type Computed,
  type OperatorPrinting,
  type Printer,
  type RowsSql,
} from './rows-sql.js';
import { printExchange } from './slots.js';

const printExpand: Printer<'expand'> = ({ output, projections }, needs, printing) => {
  const child = printing.children[0]!;
  const computed = output.flatMap(({ id }, column): Computed[] => {
    if (!needs.has(id)) return [];
    const cases = projections.map(
      (row, at) => `WHEN ${at} THEN ${printDuckExpr(row[column]!, printing)}`,
    );
    return [[id, `CASE projection ${cases.join(' ')} END`]];
  });
  return selectFrom(child, needs, computed, `, range(${projections.length}) AS copies(projection)`);
};

const printGenerate: Printer<'generate'> = (node, needs, printing) => {
  const child = printing.children[0]!;
  const isMap = node.collection.type.kind === 'map';
  const lists = isMap ? ['map_keys(collection)', 'map_values(collection)'] : ['collection'];
  if (node.fn === 'posexplode') lists.unshift(`range(len(${lists[0]}))::INTEGER[]`);
  // Lists that are unnested side by side are padded with nulls to the longest.
  const unnested = [
    ...lists.map((list, at) => `unnest(${list}) AS ${columnName(node.generated[at]!.id)}`),
    ...(node.isOuter ? ['unnest([true])'] : []),
  ];
  const withCollection = `SELECT *, ${printDuckExpr(node.collection, printing)} AS collection FROM (${child.sql})`;
  const sql = `SELECT *, ${unnested.join(', ')} FROM (${withCollection})`;
  return selectFrom({ ...child, sql }, needs);
};

const printUnion: Printer<'union'> = (node, needs, { children, tasks }) => {
  const isWeighted = children.some((child) => child.isWeighted);
  let firstSlot = 0;
  const parts = children.map((child, at) => {
    const own = outputOf(node.children[at]!);
    const computed = new Map(
      node.output.map(({ id }, column) => [id, columnName(own[column]!.id)]),
    );
    computed.set(SLOT, `${columnName(SLOT)} + ${firstSlot}`);
    firstSlot += tasks[at]?.length ?? 0;
    const weight = isWeighted && !child.isWeighted ? `, 1::DOUBLE AS ${WEIGHT}` : '';
    return `SELECT ${selectItems(needs, computed, isWeighted)} FROM (SELECT *${weight} FROM (${child.sql}))`;
  });
  return { sql: parts.join(' UNION ALL '), isWeighted };
};

const printGroupLimit: Printer<'group limit'> = (node, needs, printing) => {
  const keys = printAll(node.partitionBy, printing);
  const groups = [`(${taskSql(printing.tasks[0]!)})::INTEGER`, ...keys].join(', ');
  const over = `OVER (PARTITION BY ${groups} ${orderText(node.orderBy, printing)})`;
  const child = printing.children[0]!;
  if (node.rank === 'row_number')
    return selectFrom(child, needs, [], `QUALIFY row_number() ${over} <= ${node.count}`);
  // Spark goes by the rank of the row before, so it sends one row more (RankLimitIterator).
  const ranked = {
    ...child,
    sql: `SELECT *, ${node.rank}() ${over} AS ranking FROM (${child.sql})`,
  };
  return selectFrom(ranked, needs, [], `QUALIFY lag(ranking, 1, 0) ${over} <= ${node.count}`);
};

/** The task of each of `tasks` after a COALESCE to `count`. */
export function coalescedTasks(tasks: readonly number[], count: number): number[] {
  const before = taskCount(tasks);
  return tasks.map((task) =>
    count >= before ? task : Math.floor(((task + 1) * count - 1) / before),
  );
}

/** Whether it must be told the task of each of its children's slots. */
export function readsTasks(node: Relation, needs: Needs): boolean {
  if (node.kind === 'group limit') return true;
  const regroups =
    node.kind === 'union' ||
    (node.kind === 'repartition' && node.method === 'coalesce') ||
    (node.kind === 'join' && node.choice?.method === 'cartesian');
  return regroups && needs.has(SLOT);
}

/** Whether its children may be weighted. */
export function takesWeights(node: Relation, needs: Needs): boolean {
  switch (node.kind) {
    case 'aggregate':
      return neededCalls(node, needs).every((call) => call.fn === 'count' || ignoresRepeats(call));
    case 'window':
      return neededCalls(node, needs).length === 0;
    case 'exchange':
      return !needs.has(SLOT) || ['hash', 'single'].includes(dealingOf(node).kind);
    case 'sort':
      return !needs.has(POSITION);
    default:
      return node.kind !== 'limit' && node.kind !== 'group limit';
  }
}

export function printOperator(node: Relation, needs: Needs, printing: OperatorPrinting): RowsSql {
  const child = printing.children[0]!;
  const passing = (id: number, sql: () => string): RowsSql =>
    selectFrom(child, needs, needs.has(id) ? [[id, sql()]] : []);
  switch (node.kind) {
    case 'values':
      return printValues(node, needs, printing);
    case 'range':
      return printRange(node, needs, printing);
    case 'project': {
      const columns = neededOf(node.columns, needs);
      const computed = columns.map(({ as, value }): Computed => [
        as.id,
        printDuckExpr(value, printing),
      ]);
      return selectFrom(child, needs, computed);
    }
    case 'filter':
      return selectFrom(child, needs, [], `WHERE ${printDuckExpr(node.condition, printing)}`);
    case 'join':
      return printJoin(node, needs, printing);
    case 'aggregate':
      return printGrouping(node, needs, printing);
    case 'expand':
      return printExpand(node, needs, printing);
    case 'window': {
      const computed = neededOf(node.functions, needs).map((call): Computed => [
        call.as.id,
        printDuckWindow(call, node.partitionBy, node.orderBy, printing),
      ]);
      return selectFrom(child, needs, computed);
    }
    case 'group limit':
      return printGroupLimit(node, needs, printing);
    case 'generate':
      return printGenerate(node, needs, printing);
    case 'union':
      return printUnion(node, needs, printing);
    case 'sort':
      return passing(POSITION, () => `row_number() OVER (${orderText(node.order, printing)})`);
    case 'limit': {
      const order = isSorted(node.child) ? `ORDER BY ${columnName(POSITION)} ` : '';
      const limit = `${order}LIMIT ${node.count ?? 'ALL'} OFFSET ${node.offset}`;
      return selectFrom(child, needs, [[SLOT, '0']], limit);
    }
    case 'exchange':
      return printExchange(node, child, needs, printing);
    case 'repartition':
      if (node.method !== 'coalesce') return selectFrom(child, needs);
      return passing(SLOT, () => taskSql(coalescedTasks(printing.tasks[0]!, node.count!)));
    case 'hint':
    case 'write':
      return selectFrom(child, needs);
    case 'scan':
    case 'set operation':
    case 'opaque':
      throw new Error(`A ${node.kind} is not printed as an operator.`);
  }
}
