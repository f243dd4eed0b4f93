// The temporary tables that spare later shuffles from evaluating a stage again.
import { SLOT, type Needs } from '../../codegen/duckdb/needs.js';
import { selectFrom, type RowsSql } from '../../codegen/duckdb/rows-sql.js';
import type { Relation } from '../../query/relation.js';
import { childrenOf, subqueriesOf } from '../../query/walk.js';
import type { Database } from './database.js';

/** Rows that were drawn at random are kept for good, as they could not be made again. */
type Lifetime = 'for now' | 'for good';

interface KeptTable extends Omit<RowsSql, 'sql'> {
  readonly name: string;
  readonly columns: Needs;
  readonly lifetime: Lifetime;
}

export class KeptRows {
  private readonly tables = new Map<Relation, KeptTable>();
  private made = 0;

  constructor(private readonly database: Database) {}

  holds(node: Relation, needs: Needs = new Set()): boolean {
    const table = this.tables.get(node);
    return table !== undefined && [...needs].every((id) => table.columns.has(id));
  }

  select(node: Relation, needs: Needs): RowsSql {
    const { name, isWeighted, unhashed } = this.tables.get(node)!;
    const rows = selectFrom({ sql: `FROM ${name}`, isWeighted }, needs);
    return needs.has(SLOT) ? { ...rows, unhashed } : rows;
  }

  async add(node: Relation, columns: Needs, rows: RowsSql, lifetime: Lifetime): Promise<void> {
    const name = `kept${this.made++}`;
    await this.database.run(`CREATE TEMPORARY TABLE ${name} AS ${rows.sql}`);
    await this.drop(node);
    const { isWeighted, unhashed } = rows;
    this.tables.set(node, { name, columns, isWeighted, unhashed, lifetime });
  }

  /** Drops the tables that evaluating `roots` would not read. */
  async dropAllBut(roots: readonly Relation[]): Promise<void> {
    const reached = new Set<Relation>();
    const visit = (node: Relation): void => {
      if (reached.has(node)) return;
      reached.add(node);
      if (!this.tables.has(node)) [...childrenOf(node), ...subqueriesOf(node)].forEach(visit);
    };
    roots.forEach(visit);
    for (const [node, { lifetime }] of this.tables)
      if (!reached.has(node) && lifetime === 'for now') await this.drop(node);
  }

  private async drop(node: Relation): Promise<void> {
    const table = this.tables.get(node);
    this.tables.delete(node);
    if (table) await this.database.run(`DROP TABLE ${table.name}`);
  }
}
