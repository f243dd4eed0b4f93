// Ties a stage to its part of the SQL plan, and keeps only the few facts that outlive the plan.
import * as tree from './plan-tree.js';
import type { LoggedSource, LoggedStage } from '../contract/log-report.js';
import type { JoinType } from '../contract/terms.js';
import { sum } from '../spark/statistics.js';
import type { PlanNode } from './events.js';
import {
  hasPartialAggregate,
  linkSide,
  parsePartitioning,
  type LinkedSide,
} from './linked-side.js';
import { parseLists, SORT_ORDER, splitList } from './plan-text.js';
import { parseSource, sourcesUnder, traceColumns } from './sources.js';

export interface Execution {
  plan: PlanNode;
  /** By id: the metrics that the driver set, and the records written to each shuffle. */
  readonly totals: Map<number, number>;
}

export interface StageLink {
  readonly operation: LoggedStage['operation'];
  readonly joinType: JoinType | null;
  readonly sides: readonly LinkedSide[];
  readonly sources: readonly LoggedSource[];
  /** As `--order-by` and `--agg` take them. */
  readonly orderBy: readonly string[];
  readonly aggregates: readonly string[];
  readonly python: boolean;
  readonly adaptive: boolean;
  readonly split: { readonly skewedPartitions?: number; readonly splits?: number } | null;
  readonly coalesced: boolean;
  /** A later operator of the stage relies on the join's partitioning. */
  readonly reusesPartitioning: boolean;
  /** Records written to the shuffles it reads; null when the log does not say. */
  readonly shuffledRecords: number | null;
}

const JOIN_TYPES: Readonly<Record<string, JoinType>> = {
  Inner: 'inner',
  Cross: 'inner',
  LeftOuter: 'left',
  RightOuter: 'right',
  FullOuter: 'full',
  LeftSemi: 'semi',
  LeftAnti: 'anti',
};

/** The name that a table gives to an expression's one plain column. */
function plainColumn(expression: string, consumer: PlanNode): string | null {
  const [column, ...more] = traceColumns(expression, tree.nodesUnder(consumer).slice(1));
  return column && !column.derived && more.length === 0 ? column.name : null;
}

function parseWindowOrder(window: PlanNode): string[] {
  const last = splitList(parseLists(window.simpleString).at(-1) ?? '');
  return last.flatMap((item) => {
    const name = SORT_ORDER.test(item) && plainColumn(item.replace(SORT_ORDER, ''), window);
    return name ? [item.includes(' DESC NULLS') ? `${name}:desc` : name] : [];
  });
}

function parseAggregates(aggregate: PlanNode): string[] {
  const calls = splitList(parseLists(aggregate.simpleString)[1] ?? '');
  const specs = calls.flatMap((call) => {
    const [, fn, input] =
      /^(count|sum|min|max|avg|collect)(?:_list|_set)?\((.*)\)$/.exec(call) ?? [];
    if (fn === 'count') return [fn];
    const name = input && plainColumn(splitList(input)[0] ?? '', aggregate);
    return name ? [`${fn}:${name}`] : [];
  });
  return [...new Set(specs)];
}

function classifyOperation(
  consumer: PlanNode | undefined,
  exchange: PlanNode,
): StageLink['operation'] {
  if (consumer && tree.isShuffledJoin(consumer)) return 'join';
  if (parsePartitioning(exchange).partitioning === 'range') return 'sort';
  if (consumer && tree.isWindow(consumer)) return 'window';
  if (consumer && tree.isWrite(consumer)) return 'write';
  return hasPartialAggregate(exchange) && consumer && tree.isAggregate(consumer)
    ? 'aggregate'
    : 'group';
}

/** Null when the stage is no part of this plan. */
export function linkStage(
  { plan, totals }: Execution,
  peaks: ReadonlyMap<number, number>,
): StageLink | null {
  const root = tree.findStage(plan, peaks);
  if (!root) return null;
  const nodes = tree.stageNodes(root);
  const exchanges = nodes.filter(tree.isShuffle);
  const metricTotals = (among: readonly PlanNode[], name: string): number[] =>
    among.map((node) => tree.metricValue(totals, node, name) ?? 0);

  // Of several shuffles, the one that gave a single task the most records is the suspect.
  const mostRead = (node: PlanNode): number => tree.metricValue(peaks, node, 'records read') ?? 0;
  const [suspect] = exchanges.toSorted((a, b) => mostRead(b) - mostRead(a));
  const needsKey = [tree.isShuffledJoin, tree.isWindow, tree.isAggregate, tree.isPerGroup];
  const above = suspect ? tree.pathTo(root, suspect).reverse() : [];
  const users = above.filter((node) => [...needsKey, tree.isWrite].some((is) => is(node)));
  const consumer = users.find(tree.isShuffledJoin) ?? users[0];
  const join = consumer && tree.isShuffledJoin(consumer) ? consumer : null;
  const operation = suspect
    ? classifyOperation(consumer, suspect)
    : nodes.some(parseSource)
      ? 'scan'
      : null;

  const joinSide = (input: PlanNode, at: number): LinkedSide => {
    const ownKeys = splitList(parseLists(join!.simpleString)[at] ?? '');
    const below = tree.stageNodes(input);
    const exchange = below.some(tree.isJoin) ? undefined : below.find(tree.isShuffle);
    return linkSide(input, exchange, ownKeys, peaks);
  };
  const later = join ? users.slice(users.indexOf(join) + 1).filter((at) => !tree.isWrite(at)) : [];
  const reads = nodes.filter(tree.isShuffleRead);
  const skewedPartitions = sum(metricTotals(reads, 'number of skewed partitions'));
  const splits = sum(metricTotals(reads, 'number of skewed partition splits'));
  const isSplit =
    nodes.some(({ nodeName }) => nodeName.includes('skew=true')) ||
    reads.some(({ simpleString }) => simpleString.includes('skewed'));
  const written = metricTotals(exchanges, 'shuffle records written');

  return {
    operation,
    joinType: JOIN_TYPES[/\], ([A-Z]\w+)/.exec(join?.simpleString ?? '')?.[1] ?? ''] ?? null,
    sides:
      join?.children.slice(0, 2).map(joinSide) ??
      (suspect ? [linkSide(suspect, suspect, [], peaks)] : []),
    sources: sourcesUnder(root),
    orderBy: operation === 'window' ? parseWindowOrder(consumer!) : [],
    aggregates: operation === 'aggregate' ? parseAggregates(consumer!) : [],
    python: nodes.some(tree.runsPython),
    adaptive: tree.nodesUnder(plan).some(({ nodeName }) => nodeName === 'AdaptiveSparkPlan'),
    split: isSplit ? { ...(splits > 0 && { skewedPartitions, splits }) } : null,
    coalesced: reads.some(({ simpleString }) => simpleString.includes('coalesced')),
    // One aggregate alone is the partial half, which needs no partitioning.
    reusesPartitioning: later.length > 1 || later.some((node) => !tree.isAggregate(node)),
    shuffledRecords: written.some(Boolean) ? sum(written) : null,
  };
}
