// Keeps a proof from starting on a join that it would not finish.
import { childNeeds } from '../../../codegen/duckdb/needs.js';
import { printPairCount, residualOf } from '../../../codegen/duckdb/print-join.js';
import { columnName } from '../../../codegen/duckdb/rows-sql.js';
import { conjuncts, isCall, named, newAttribute } from '../../../query/build.js';
import type { Relation, RelationOf, TypedExpr } from '../../../query/relation.js';
import { LONG } from '../../../query/sql-type.js';
import { childrenOf, outputIds, subqueriesOf } from '../../../query/walk.js';
import { isFilterJoin } from '../../../spark/join-rules.js';
import { sum } from '../../../spark/statistics.js';
import { countText } from '../../../words.js';
import type { Database } from '../database.js';
import type { Evaluator } from '../evaluator.js';
import { Uncountable } from '../explosions.js';

type Join = RelationOf<'join'>;

/** About a minute's work for two cores. */
const MAX_PAIRS = 2_000_000_000;

/** With no key and two plain inequalities, DuckDB sorts the sides and compares no pairs. */
function isSortedBand(join: Join): boolean {
  const isOf = (side: Relation, arg: TypedExpr): boolean =>
    arg.kind === 'attribute' && outputIds(side).has(arg.id);
  const bounds = conjuncts(residualOf(join)).filter(
    (test) =>
      isCall(test, '<', '<=', '>', '>=') &&
      childrenOf(join).every((side) => test.args.some((arg) => isOf(side, arg))),
  );
  return !join.choice?.leftKeys.length && bounds.length > 1;
}

export class JoinLimit {
  private readonly bounds = new Map<Relation, number>();

  constructor(
    private readonly database: Database,
    private readonly evaluator: Evaluator,
  ) {}

  /** A bound on its rows. Throws Uncountable if a join within it has too many pairs. */
  async check(node: Relation): Promise<number> {
    if (this.bounds.has(node)) return this.bounds.get(node)!;
    for (const plan of subqueriesOf(node)) await this.check(plan);
    const below: number[] = [];
    for (const child of childrenOf(node)) below.push(await this.check(child));
    const bound = await this.boundOf(node, below);
    this.bounds.set(node, bound);
    return bound;
  }

  private async boundOf(node: Relation, below: readonly number[]): Promise<number> {
    if (node.kind === 'generate') return Infinity;
    if (below.length === 0) return this.evaluator.count(node);
    if (node.kind === 'expand') return below[0]! * node.projections.length;
    if (node.kind === 'aggregate' && node.keys.length === 0) return 1;
    if (node.kind !== 'join') return sum(below);
    if (isFilterJoin(node.how) && !residualOf(node)) return below[0]!;
    const pairs = await this.mostPairs(node, below[0]!, below[1]!);
    if (pairs <= MAX_PAIRS) return isFilterJoin(node.how) ? below[0]! : pairs + sum(below);
    const reason = `A join has ${countText(pairs)} pairs of rows, and a proof follows at most ${countText(MAX_PAIRS)}. Run on a smaller sample of its tables, or with --engine spark.`;
    throw new Uncountable({ reason, span: node.span });
  }

  /** The cheapest bound that is low enough, or else the count. */
  private async mostPairs(join: Join, left: number, right: number): Promise<number> {
    const { database, evaluator } = this;
    if (left * right <= MAX_PAIRS) return left * right;
    const byRepeats = Math.max(left, right) * (await this.mostRepeats(join, left < right));
    if (byRepeats <= MAX_PAIRS) return byRepeats;
    const none = new Set<number>();
    if (isSortedBand(join) && !evaluator.isInOrder) {
      const { sql } = await evaluator.rows({ ...join, how: 'inner', exists: undefined }, none);
      const rows = await database.number(`SELECT count(*) FROM (FROM (${sql}) LIMIT ${MAX_PAIRS})`);
      if (rows < MAX_PAIRS) return rows;
    }
    // This runs the subqueries in its keys.
    await evaluator.rows(join, none);
    const children = [];
    for (const [at, needs] of childNeeds(join, none).entries())
      children.push(await evaluator.rows(childrenOf(join)[at]!, needs));
    return database.number(
      printPairCount(join, none, { ...evaluator.printing, children, tasks: [] }),
    );
  }

  /** The most rows of one side that share a key. */
  private async mostRepeats({ choice, left, right }: Join, isLeft: boolean): Promise<number> {
    const values = (isLeft ? choice?.leftKeys : choice?.rightKeys) ?? [];
    const child = isLeft ? left : right;
    const keys = values.map((value) => named('key', value));
    const as = newAttribute('rows', LONG);
    const counts: Relation = {
      kind: 'aggregate',
      child,
      keys,
      aggregates: [{ as, fn: 'count', args: [] }],
    };
    const { sql } = await this.evaluator.rows(counts, new Set([as.id]));
    return this.database.number(`SELECT coalesce(max(${columnName(as.id)}), 0) FROM (${sql})`);
  }
}
