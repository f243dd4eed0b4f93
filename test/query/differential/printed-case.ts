// A case, read by the real parser and printed by the real printer, over one table of inputs.
import {
  printDuckAggregate,
  printDuckExpr,
  printDuckWindow,
} from '../../../src/codegen/duckdb/print-expr.js';
import type { Dialect } from '../../../src/query/dialect.js';
import type { Relation, RelationOf, TypedExpr } from '../../../src/query/relation.js';
import { resolveScript } from '../../../src/query/resolve/resolve-script.js';
import { parseScript } from '../../../src/query/sql/script.js';
import type { Table } from '../../../src/spark/shuffle.js';
import type { Field } from '../../../src/spark/types.js';

export function resolveCase(text: string, fields: readonly Field[], dialect: Dialect): Relation {
  const script = parseScript(`SELECT ${text} FROM inputs`, { variables: {}, conf: {} });
  return resolveScript(script, () => ({ name: 'inputs', fields }) as unknown as Table, dialect);
}

const printingFor = (dialect: Dialect) => ({
  dialect,
  subquery: (): string => {
    throw new Error('A case has no subquery.');
  },
});

export function exprSql(expr: TypedExpr, dialect: Dialect): string {
  return printDuckExpr(expr, printingFor(dialect));
}

function generateSql(node: RelationOf<'generate'>, child: string, dialect: Dialect): string {
  const isMap = node.collection.type.kind === 'map';
  const list = `${isMap ? 'map_entries' : ''}(${exprSql(node.collection, dialect)})`;
  const positions = 'range(len(items))';
  const each = node.isOuter
    ? `CASE WHEN len(items) > 0 THEN ${positions} ELSE [NULL] END`
    : positions;
  const values = [
    ...(node.fn === 'posexplode' ? ['CAST(place AS INTEGER)'] : []),
    ...(isMap ? ['.key', '.value'] : ['']).map((part) => `(items[place + 1])${part}`),
  ];
  const columns = node.generated.map(({ id }, at) => `${values[at]} AS c${id}`);
  return `SELECT *, ${columns.join(', ')} FROM (SELECT *, unnest(${each}) AS place FROM (SELECT *, ${list} AS items FROM ${child}))`;
}

export function relationSql(node: Relation, inputs: string, dialect: Dialect): string {
  const printing = printingFor(dialect);
  const child = 'child' in node ? `(${relationSql(node.child, inputs, dialect)})` : inputs;
  const select = (columns: string[]) => `SELECT ${columns.join(', ') || '1'} FROM ${child}`;
  switch (node.kind) {
    case 'scan':
      return select(node.output.map(({ name, id }) => `"${name}" AS c${id}`));
    case 'project':
      return select(node.columns.map(({ as, value }) => `${exprSql(value, dialect)} AS c${as.id}`));
    case 'aggregate':
      return select(
        node.aggregates.map((call) => `${printDuckAggregate(call, printing)} AS c${call.as.id}`),
      );
    case 'window':
      return select([
        '*',
        ...node.functions.map(
          (call) =>
            `${printDuckWindow(call, node.partitionBy, node.orderBy, printing)} AS c${call.as.id}`,
        ),
      ]);
    case 'generate':
      return generateSql(node, child, dialect);
    default:
      throw new Error(`A case has no ${node.kind}.`);
  }
}
