import type { JoinHint, Relation } from '../relation.js';
import type { Expression, Hint, Name } from '../sql/syntax.js';
import { endsWith } from './columns.js';

const JOIN_HINTS = new Map<string, JoinHint>([
  ['BROADCAST', 'broadcast'],
  ['BROADCASTJOIN', 'broadcast'],
  ['MAPJOIN', 'broadcast'],
  ['MERGE', 'merge'],
  ['SHUFFLE_MERGE', 'merge'],
  ['MERGEJOIN', 'merge'],
  ['SHUFFLE_HASH', 'shuffle hash'],
  ['SHUFFLE_REPLICATE_NL', 'replicate'],
]);

function partsOf(arg: Expression): readonly Name[] | undefined {
  if (arg.kind === 'string') return arg.text.split('.').map((text) => ({ text, span: arg.span }));
  return arg.kind === 'name' ? arg.parts : undefined;
}

/**
 * Applies the first hint that names the table, as Spark does. An alias hides the table's own name.
 * With `qualifier` null, `child` is the whole SELECT, which a hint with no names means.
 */
export function withJoinHint(
  child: Relation,
  hints: readonly Hint[],
  qualifier: readonly string[] | null,
): Relation {
  const names = (arg: Expression): boolean => {
    const parts = partsOf(arg);
    return Boolean(parts && qualifier && endsWith(qualifier, parts));
  };
  const found = hints.find(
    ({ name, args }) => JOIN_HINTS.has(name) && (qualifier ? args.some(names) : args.length === 0),
  );
  return found
    ? { kind: 'hint', child, hint: JOIN_HINTS.get(found.name)!, span: found.span }
    : child;
}
