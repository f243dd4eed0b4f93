// What kind each node of a physical plan is, and which nodes run in one stage.
import type { PlanNode } from './events.js';

const named =
  (pattern: RegExp) =>
  ({ nodeName }: PlanNode): boolean =>
    pattern.test(nodeName);

export const isShuffle = ({ nodeName }: PlanNode): boolean =>
  nodeName.includes('Exchange') && !/Broadcast|Reused/.test(nodeName);
export const isShuffledJoin = named(/SortMergeJoin|Shuffled\w*HashJoin/);
export const isJoin = named(/Join|CartesianProduct/);
export const isWindow = named(/Window(?!GroupLimit)/);
export const isAggregate = named(/Aggregate$/);
export const isPerGroup = named(/MapGroups|MapCoGroups|CoGroup|Aggregate(InPandas|Python)/);
/** The noop format, as in "OverwriteByExpression noop-table", writes no files. */
export const isWrite = named(
  /(WriteFiles|InsertInto|AsSelect|AppendData|Overwrite)(?!.*noop-table)/,
);
export const isShuffleRead = named(/AQEShuffleRead|CustomShuffleReader/);
const isSubquery = named(/Subquery/);
export const runsPython = named(/Python|Pandas|InArrow/);
const isBroadcast = named(/BroadcastExchange/);

/** The node and all below it, less the subqueries and what is below a node that `stopsAt`. */
export function nodesUnder(
  root: PlanNode,
  stopsAt: (node: PlanNode) => boolean = () => false,
): PlanNode[] {
  const nodes: PlanNode[] = [];
  const visit = (node: PlanNode): void => {
    nodes.push(node);
    if (!stopsAt(node)) node.children.filter((child) => !isSubquery(child)).forEach(visit);
  };
  visit(root);
  return nodes;
}

/** The part of the plan that runs with `root`, down to and with the exchanges that it reads. */
export const stageNodes = (root: PlanNode): PlanNode[] =>
  nodesUnder(root, (node) => isShuffle(node) || isBroadcast(node));

/** From `root` down to `target`, both included; empty if it is not there. */
export function pathTo(root: PlanNode, target: PlanNode): PlanNode[] {
  if (root === target) return [root];
  for (const child of root.children) {
    const path = pathTo(child, target);
    if (path.length > 0) return [root, ...path];
  }
  return [];
}

/** The value of a node's metric, among values kept by accumulator id. */
export function metricValue(
  values: ReadonlyMap<number, number>,
  node: PlanNode,
  name: string,
): number | undefined {
  return values.get(node.metrics?.find((metric) => metric.name === name)?.accumulatorId ?? -1);
}

/**
 * The top node of the stage that updated these metrics. A plan is cut into stages at its exchanges,
 * and each metric has an id of its own; an exchange's belong to its writer or to its reader.
 */
export function findStage(plan: PlanNode, updated: ReadonlyMap<number, unknown>): PlanNode | null {
  const matches = (node: PlanNode, asWriter: boolean): number =>
    (node.metrics ?? []).filter(
      ({ name, accumulatorId }) =>
        updated.has(accumulatorId) &&
        (!isShuffle(node) || asWriter === /writ|data size/.test(name)),
    ).length;

  let best: PlanNode | null = null;
  let bestScore = 0;
  const visit = (node: PlanNode, parent: PlanNode | null): void => {
    if (!parent || isShuffle(parent) || isBroadcast(parent) || isSubquery(parent)) {
      let score = parent && isShuffle(parent) ? matches(parent, true) : 0;
      for (const member of stageNodes(node)) score += matches(member, false);
      if (score > bestScore) [best, bestScore] = [node, score];
    }
    for (const child of node.children) visit(child, node);
  };
  visit(plan, null);
  return best;
}
