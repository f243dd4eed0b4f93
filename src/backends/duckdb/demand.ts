// What a query's shuffles will ask of each operator, so that a stage is stored with the columns
// that later ones need, and only if that is cheaper than evaluating it again.
import { childNeeds, idsIn, SLOT, visitNeeds, type Needs } from '../../codegen/duckdb/needs.js';
import type { QueryShuffle, ShuffleInput } from '../../planner/planned-query.js';
import { isCall } from '../../query/build.js';
import type { Relation, TypedExpr } from '../../query/relation.js';
import { childrenOf, exprsOf, listParts } from '../../query/walk.js';
import type { Table } from '../../spark/shuffle.js';
import type { KeptRows } from './kept-rows.js';
import { inputsOf, type QueryFacts } from './query-facts.js';

/** DuckDB stores a row in about the time that it takes to read it and look it up three times. */
const CHEAP_JOINS = 2;
const BETWEEN_SHUFFLES = 0.5;
const PLAIN_CALLS = ['and', 'or', 'not', 'isnull', 'isnotnull', '=', '<', '<=', '>', '>=', 'in'];

/** Partial aggregation leaves a row for each key and task. */
function inputNeeds({ shuffle }: QueryShuffle, { keys }: ShuffleInput): Needs {
  return new Set([...idsIn(keys), ...(shuffle.operation === 'aggregate' ? [SLOT] : [])]);
}

function isPlain(expr: TypedExpr): boolean {
  return listParts(expr).every((part) => part.kind !== 'call' || PLAIN_CALLS.includes(part.fn));
}

/** A salt or a slice takes longer to work out than to store. */
export function isCostly(expr: TypedExpr): boolean {
  return listParts(expr).some((part) => part.kind === 'lambda' || isCall(part, 'xxhash64'));
}

/** How many joins evaluating it again takes; Infinity if it takes more than reading and looking up. */
function joinsToRedo(node: Relation, kept: KeptRows, facts: QueryFacts): number {
  if (kept.holds(node)) return 0;
  const below = (): number =>
    childrenOf(node).reduce((all, child) => all + joinsToRedo(child, kept, facts), 0);
  switch (node.kind) {
    case 'filter':
      return exprsOf(node).every(isPlain) ? below() : Infinity;
    case 'project':
      return exprsOf(node).some(isCostly) ? Infinity : below();
    case 'join': {
      const size = facts.joinSize(node);
      const keepsMost = size && size.outputRows > size.inputRows / 2;
      return keepsMost && node.choice?.method === 'broadcast' ? 1 + below() : Infinity;
    }
    case 'aggregate':
    case 'window':
    case 'group limit':
    case 'generate':
      return Infinity;
    default:
      return below();
  }
}

export function isCheap(node: Relation, kept: KeptRows, facts: QueryFacts): boolean {
  return joinsToRedo(node, kept, facts) <= CHEAP_JOINS;
}

export class Demand {
  private readonly needs = new Map<Relation, Set<number>>();
  private readonly lastUse = new Map<Relation, number>();
  private readonly columns = new Map<string, Set<string>>();

  constructor(private readonly shuffles: readonly QueryShuffle[]) {
    for (const planned of shuffles.filter(({ blindSpot }) => !blindSpot)) {
      const { id, operator } = planned;
      for (const input of inputsOf(planned)) this.add(input.rows, inputNeeds(planned, input), id);
      // The rows that pass a further condition are counted once the keys have been.
      if (operator.kind === 'join' && operator.choice?.residual)
        childNeeds(operator, new Set()).forEach((needs, at) =>
          this.add(childrenOf(operator)[at]!, needs, id + BETWEEN_SHUFFLES),
        );
    }
  }

  /** The columns that are asked of it, if any work after shuffle `id` reads it. */
  after(id: number, node: Relation): Needs | null {
    return (this.lastUse.get(node) ?? 0) > id ? this.needs.get(node)! : null;
  }

  /** What the shuffles from `id` on evaluate. */
  rootsFrom(id: number): Relation[] {
    const open = this.shuffles.filter((planned) => planned.id >= id && !planned.blindSpot);
    return open.flatMap((planned) => inputsOf(planned).map(({ rows }) => rows));
  }

  columnsOf({ name }: Table): ReadonlySet<string> {
    return this.columns.get(name) ?? new Set();
  }

  private add(root: Relation, rootNeeds: Needs, id: number): void {
    visitNeeds(root, rootNeeds, (node, needs) => {
      this.needs.set(node, new Set([...(this.needs.get(node) ?? []), ...needs]));
      this.lastUse.set(node, id);
      if (node.kind !== 'scan') return 'enter';
      const names = node.output.filter((column) => needs.has(column.id)).map(({ name }) => name);
      this.columns.set(node.table.name, new Set([...this.columnsOf(node.table), ...names]));
      return 'skip';
    });
  }
}
