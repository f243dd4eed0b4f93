// Rows that come from no table.
import type { RelationOf } from '../../query/relation.js';
import { SLOT } from './needs.js';
import { printDuckExpr } from './print-expr.js';
import { columnName, selectFrom, unweighted, type Printer } from './rows-sql.js';
import { duckType } from './types.js';

/** The tasks into which Spark cuts the rows of a VALUES list or of `range()`. */
export function localSlices(
  node: RelationOf<'values' | 'range'>,
  cores: number,
): { rows: number; slices: number } {
  if (node.kind === 'values')
    return { rows: node.rows.length, slices: Math.max(1, Math.min(node.rows.length, cores)) };
  const { start, end, step } = node;
  const rows = Number((end - start + step - (step > 0n ? 1n : -1n)) / step);
  return { rows: Math.max(0, rows), slices: node.slices ?? cores };
}

export const printValues: Printer<'values'> = (node, needs, printing) => {
  const { rows, slices } = localSlices(node, printing.dialect.cluster.cores);
  const columns = node.output.filter(({ id }) => needs.has(id));
  const places = columns.map((column) => node.output.indexOf(column));
  const tuples = node.rows.map((row, at) => {
    const values = places.map((place) => printDuckExpr(row[place]!, printing));
    return `(${[Math.floor(((at + 1) * slices - 1) / rows), ...values].join(', ')})`;
  });
  const nulls = `(${[0, ...columns.map(({ type }) => `NULL::${duckType(type)}`)].join(', ')})`;
  const names = [SLOT, ...columns.map(({ id }) => id)].map(columnName).join(', ');
  const list = `SELECT * FROM (VALUES ${tuples.join(', ') || nulls}) AS listed(${names})`;
  return selectFrom(unweighted(list), needs, [], rows > 0 ? '' : 'WHERE false');
};

export const printRange: Printer<'range'> = (node, needs, { dialect }) => {
  const { rows, slices } = localSlices(node, dialect.cluster.cores);
  return selectFrom(unweighted(`SELECT range AS n FROM range(${rows})`), needs, [
    [node.output[0].id, `${node.start} + n * ${node.step}`],
    [SLOT, `(((n + 1) * ${slices} - 1) // ${rows})::INTEGER`],
  ]);
};
