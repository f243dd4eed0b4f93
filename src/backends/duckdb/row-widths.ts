// How wide a shuffle's rows are. A table's column goes by its footers, as it does for flags, and a
// computed one by a look at its first values.
import { selectFrom } from '../../codegen/duckdb/rows-sql.js';
import { eachValue } from '../../profile/inspection/peek.js';
import { columnWidths } from '../../profile/inspection/sizes.js';
import type { RowWidth } from '../../profile/profile.js';
import type { Attribute, Relation, TypedExpr } from '../../query/relation.js';
import { storedType } from '../../query/sql-type.js';
import { childrenOf, outputIds, outputOf } from '../../query/walk.js';
import { meanRowBytes } from '../../spark/row-size.js';
import { shuffleRowBytes, type StoredColumn } from '../../spark/shuffle-bytes.js';
import { wordsPerValue } from '../../spark/types.js';
import type { LocalBackend } from '../local.js';
import { chunkColumn } from './chunk-columns.js';
import { DatabaseError, type Database } from './database.js';
import type { Evaluator } from './evaluator.js';
import { Uncountable } from './explosions.js';

const PEEK_ROWS = 2048;
/** Aggregates that give one of the values that they were given. */
const PICKING = ['min', 'max', 'first', 'last', 'any_value'];

/** The expression over a child's columns that makes this column, or the first of several. */
function definitionOf(node: Relation, { id }: Attribute): TypedExpr | undefined {
  const at = outputOf(node).findIndex((column) => column.id === id);
  if (node.kind === 'project') return node.columns[at]!.value;
  if (node.kind === 'union') return outputOf(node.children[0]!)[at];
  if (node.kind === 'expand')
    return node.projections.map((row) => row[at]!).find(({ kind }) => kind !== 'literal');
  if (node.kind !== 'aggregate') return outputOf(node)[at];
  const call = node.aggregates[at - node.keys.length];
  return call ? (PICKING.includes(call.fn) ? call.args[0] : undefined) : node.keys[at]!.value;
}

/** Where a column's values were read or made. */
function originOf(node: Relation, column: Attribute): [Relation, Attribute] {
  const value = definitionOf(node, column);
  if (value?.kind !== 'attribute') return [node, column];
  const child = childrenOf(node).find((one) => outputIds(one).has(value.id));
  return child ? originOf(child, value) : [node, column];
}

export class RowWidths {
  private readonly tables = new Map<string, ReturnType<typeof columnWidths>>();
  private readonly computed = new Map<number, StoredColumn>();

  constructor(
    private readonly files: LocalBackend,
    private readonly database: Database,
    private readonly evaluator: Evaluator,
  ) {}

  async columns(rows: Relation): Promise<StoredColumn[]> {
    const columns: StoredColumn[] = [];
    for (const column of outputOf(rows)) columns.push(await this.column(rows, column));
    return columns;
  }

  async of(rows: Relation): Promise<RowWidth> {
    const columns = await this.columns(rows);
    return { rowBytes: meanRowBytes(columns), shuffleBytes: shuffleRowBytes(columns) };
  }

  private async column(rows: Relation, column: Attribute): Promise<StoredColumn> {
    const [node, origin] = originOf(rows, column);
    if (node.kind === 'scan') {
      const { name } = node.table;
      if (!this.tables.has(name)) this.tables.set(name, columnWidths(this.files.dataset(name)));
      const own = node.output.find(({ id }) => id === origin.id)!;
      return (await this.tables.get(name)!).get(own.name)!;
    }
    if (!this.computed.has(origin.id)) {
      const type = storedType(column.type);
      const isFixed = wordsPerValue(type) !== 0 || type.kind === 'decimal';
      const valueBytes = isFixed ? null : await this.meanLength(rows, column);
      this.computed.set(origin.id, { type, valueBytes, storedBytes: null });
    }
    return this.computed.get(origin.id)!;
  }

  /** Null where it cannot be evaluated, which spoils nothing else. */
  private async meanLength(rows: Relation, { id, type }: Attribute): Promise<number | null> {
    let [bytes, count] = [0, 0];
    try {
      const needs = new Set([id]);
      const { sql } = selectFrom(await this.evaluator.rows(rows, needs), needs);
      await this.database.stream(`${sql} LIMIT ${PEEK_ROWS}`, (chunk) => {
        const column = chunkColumn(chunk, 0, storedType(type));
        eachValue(column, column.length, (_, start, end) => (bytes += end - start));
        count += column.length;
      });
    } catch (error) {
      if (error instanceof Uncountable || error instanceof DatabaseError) return null;
      throw error;
    }
    return bytes / Math.max(1, count);
  }
}
