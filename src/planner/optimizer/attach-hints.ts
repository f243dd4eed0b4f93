// EliminateResolvedHint: a hint goes to the nearest join above it.
import type { JoinHint, Relation } from '../../query/relation.js';
import { transformUp } from '../../query/walk.js';
import type { Rule } from './rule.js';

/** The relation without the hints above its first join, and the outermost of them. */
export function takeHint(relation: Relation): [Relation, JoinHint | undefined] {
  if (relation.kind === 'set operation') {
    const [left, hint] = takeHint(relation.left);
    return [{ ...relation, left }, hint];
  }
  if (!('child' in relation)) return [relation, undefined];
  const [child, hint] = takeHint(relation.child);
  if (relation.kind === 'hint') return [child, relation.hint];
  return [hint ? { ...relation, child } : relation, hint];
}

export const attachHints: Rule = (plan, { settings }) => {
  const attached = transformUp(plan, (node) => {
    if (node.kind !== 'join') return node;
    const [[left, leftHint], [right, rightHint]] = [takeHint(node.left), takeHint(node.right)];
    if (!leftHint && !rightHint) return node;
    return { ...node, left, right, hints: { left: leftHint, right: rightHint } };
  });
  return transformUp(attached, (node) => {
    // Without AQE, Spark ignores a REBALANCE hint.
    const isIgnored =
      node.kind === 'repartition' &&
      node.method === 'rebalance' &&
      !node.writer &&
      !settings.adaptive.enabled;
    return node.kind === 'hint' || isIgnored ? node.child : node;
  });
};
