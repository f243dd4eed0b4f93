// Turns a planned Relation into SQL that can be run, after doing what that SQL depends on: reading
// tables, running subqueries, drawing random rows and checking that no join is too large.
import { fenced, withExprsInOrder } from '../../codegen/duckdb/in-order.js';
import {
  blindSpotOfExprs,
  childNeeds,
  dealingOf,
  isSorted,
  neededExprs,
  ownBlindSpot,
  POSITION,
  SLOT,
  subqueryPlans,
  type Needs,
} from '../../codegen/duckdb/needs.js';
import type { Printing } from '../../codegen/duckdb/print-expr.js';
import { printPairCount } from '../../codegen/duckdb/print-join.js';
import { printOperator, readsTasks, takesWeights } from '../../codegen/duckdb/print-operator.js';
import { countSql, merged, repeated, selectFrom } from '../../codegen/duckdb/rows-sql.js';
import type { OperatorPrinting, RowsSql } from '../../codegen/duckdb/rows-sql.js';
import { hashed, slotGiver } from '../../codegen/duckdb/slots.js';
import { typed } from '../../codegen/duckdb/types.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Dialect } from '../../query/dialect.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import type { Span } from '../../query/span.js';
import { childrenOf, outputIds, outputOf } from '../../query/walk.js';
import type { Database } from './database.js';
import { explosion, isExploding, MAX_JOINED_ROWS, pairLimit, Uncountable } from './explosions.js';
import { asFileScan } from './file-scan.js';
import type { KeptRows } from './kept-rows.js';
import type { QueryFacts } from './query-facts.js';
import type { TableScans } from './table-scans.js';

export interface EvaluatorParts {
  readonly dialect: Dialect;
  readonly database: Database;
  readonly scans: TableScans;
  readonly kept: KeptRows;
  readonly facts: QueryFacts;
  /** The task of each of a relation's slots. */
  tasksOf(node: Relation): Promise<readonly number[]>;
}

/** Whether evaluating it twice could give other rows. */
function isDrawn(node: Relation, needs: Needs): boolean {
  return node.kind === 'limit' || !neededExprs(node, needs).every(isDeterministic);
}

function knowableColumns(node: Relation): Needs {
  const known = outputOf(node).filter((column) => !blindSpotOfExprs(node, [column]));
  return new Set([...known.map(({ id }) => id), SLOT, ...(isSorted(node) ? [POSITION] : [])]);
}

export class Evaluator {
  /** Evaluate in Spark's order, so that an error is one that Spark would meet too. */
  isInOrder = false;
  readonly printing: Printing;
  private readonly subqueries = new Map<Relation, string>();
  private readonly counts = new Map<string, number>();
  private lastExplosion: Span | undefined;

  constructor(private readonly parts: EvaluatorParts) {
    this.printing = { dialect: parts.dialect, subquery: (plan) => this.subqueries.get(plan)! };
  }

  async rows(node: Relation, needs: Needs): Promise<RowsSql> {
    return hashed(await this.unhashedRows(node, needs), this.printing);
  }

  /** Stores these columns of its rows, for as long as a later shuffle reads them. */
  async keep(node: Relation, needs: Needs): Promise<void> {
    const rows = await this.unhashedRows(node, needs);
    if (!this.parts.kept.holds(node, needs))
      await this.parts.kept.add(node, needs, rows, 'for now');
  }

  async count(node: Relation): Promise<number> {
    return this.parts.database.number(countSql(await this.rows(node, new Set())));
  }

  private async unhashedRows(node: Relation, needs: Needs): Promise<RowsSql> {
    const { kept } = this.parts;
    if (kept.holds(node, needs)) return kept.select(node, needs);
    if (!isDrawn(node, needs)) return this.evaluate(node, needs);
    const all = new Set([...needs, ...knowableColumns(node)]);
    await kept.add(node, all, await this.evaluate(node, all), 'for good');
    return kept.select(node, needs);
  }

  private async evaluate(node: Relation, needs: Needs): Promise<RowsSql> {
    const { scans, facts, tasksOf } = this.parts;
    const blindSpot = ownBlindSpot(node, needs);
    if (blindSpot) throw new Uncountable(blindSpot);
    if (node.kind === 'scan')
      return { sql: await scans.sql(asFileScan(node)!, needs), isWeighted: false };
    if (node.kind === 'exchange' && needs.has(SLOT)) this.noteDealing(node);
    for (const plan of subqueryPlans(neededExprs(node, needs))) await this.runSubquery(plan);
    const tasks: (readonly number[])[] = [];
    for (const child of readsTasks(node, needs) ? childrenOf(node) : [])
      tasks.push(await tasksOf(child));
    let printing: OperatorPrinting = {
      ...this.printing,
      children: await this.children(node, needs),
      tasks,
    };
    const size = node.kind === 'join' && facts.joinSize(node);
    if (size && isExploding(node, size))
      printing = await this.merging(node, needs, printing, size.pairs, pairLimit(node, size));
    const rows = this.isInOrder
      ? fenced(printOperator(withExprsInOrder(node), needs, printing))
      : printOperator(node, needs, printing);
    const unhashed = printing.children[slotGiver(node) ?? -1]?.unhashed;
    return unhashed ? { ...rows, unhashed } : rows;
  }

  private async children(node: Relation, needs: Needs): Promise<readonly RowsSql[]> {
    const scan = asFileScan(node);
    const mayWeigh = takesWeights(node, needs) && !isDrawn(node, needs);
    const children: RowsSql[] = [];
    for (const [at, own] of childNeeds(node, needs).entries()) {
      let rows: RowsSql = scan
        ? { sql: await this.parts.scans.sql(scan, own), isWeighted: false }
        : await this.unhashedRows(childrenOf(node)[at]!, own);
      if (at !== slotGiver(node) || rows.isWeighted) rows = hashed(rows, this.printing);
      children.push(rows.isWeighted && !mayWeigh ? await this.inFull(rows, own) : rows);
    }
    return children;
  }

  /** Equal rows of each side are joined once, and a weight stands for the copies. */
  private async merging(
    join: RelationOf<'join'>,
    needs: Needs,
    printing: OperatorPrinting,
    pairs: number,
    limit: number,
  ): Promise<OperatorPrinting> {
    this.lastExplosion = join.span;
    const children = childNeeds(join, needs).map((own, at) =>
      merged(hashed(printing.children[at]!, printing), own),
    );
    const merging = { ...printing, children };
    if (pairs > limit && (await this.countOnce(printPairCount(join, needs, merging))) > limit)
      throw explosion(join.span, pairs, limit);
    return merging;
  }

  private async inFull(rows: RowsSql, needs: Needs): Promise<RowsSql> {
    const count = await this.countOnce(countSql(rows));
    if (count > MAX_JOINED_ROWS) throw explosion(this.lastExplosion, count, MAX_JOINED_ROWS);
    return repeated(rows, needs);
  }

  private async countOnce(sql: string): Promise<number> {
    if (!this.counts.has(sql)) this.counts.set(sql, await this.parts.database.number(sql));
    return this.counts.get(sql)!;
  }

  /** As a variable, its value is a constant, which DuckDB takes where it refuses a subquery. */
  private async runSubquery(plan: Relation): Promise<void> {
    if (this.subqueries.has(plan)) return;
    const needs = outputIds(plan);
    const rows = await this.rows(plan, needs);
    const { sql } = selectFrom(rows.isWeighted ? await this.inFull(rows, needs) : rows, needs);
    const name = `subquery${this.subqueries.size}`;
    await this.parts.database.run(`SET VARIABLE ${name} = (${sql})`);
    this.subqueries.set(plan, typed(`getvariable('${name}')`, outputOf(plan)[0]!.type));
  }

  private noteDealing(node: RelationOf<'exchange'>): void {
    const { notes } = this.parts.facts;
    if (dealingOf(node) !== node.partitioning)
      notes.add(
        'Some rows are shuffled by a key that skewdoc cannot compute. The counts for each map task after that take them to be spread evenly.',
      );
    else if (node.partitioning.kind === 'range')
      notes.add(
        'Spark cuts a sort into ranges by a random sample, and skewdoc at exact quantiles. The counts for each map task after one can differ a little.',
      );
  }
}
