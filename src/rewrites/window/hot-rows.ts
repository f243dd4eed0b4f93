// The rows of the keys that a window divides, and what its steps have in common.
import type { KeyValue } from '../../contract/terms.js';
import { filtered, literalOf, predicate } from '../../query/build.js';
import type { ExprOf, Named, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { STRING } from '../../query/sql-type.js';
import { SideKey } from '../hot-keys.js';
import type { Rewriter } from '../rewriter.js';

export type Window = RelationOf<'window'>;
export type WindowRewriter = Rewriter<Window>;

export class HotRows {
  /** Null with no PARTITION BY, when every row is hot. */
  readonly test: TypedExpr | null;
  /** What tells one hot key from another: nothing, if there is only one. */
  readonly key: readonly TypedExpr[];

  constructor(rewriter: WindowRewriter, keys: readonly KeyValue[]) {
    const side = new SideKey(rewriter, 'left');
    this.test = side.parts.length > 0 ? side.isIn(keys) : null;
    this.key = keys.length > 1 ? side.parts : [];
  }

  among(rows: Relation, ...more: TypedExpr[]): Relation {
    return filtered(rows, [...(this.test ? [this.test] : []), ...more]);
  }

  /** `key` as the keys of a group, in new columns so that the group can be joined back. */
  grouping(rewriter: WindowRewriter): Named[] {
    const suffix = (at: number): string => (this.key.length > 1 ? `_${at + 1}` : '');
    return this.key.map((part, at) => rewriter.named(`hot_key${suffix(at)}`, part));
  }
}

/** The conditions on which a row meets its group. */
export function inGroup(keys: readonly Named[]): TypedExpr[] {
  return keys.map(({ as, value }) => predicate('<=>', value, as));
}

export function joinedToSmall(
  left: Relation,
  how: 'inner' | 'left',
  right: Relation,
  condition: TypedExpr | null,
): Relation {
  return { kind: 'join', left, right, how, condition, hints: { right: 'broadcast' } };
}

export function structOf(rewriter: WindowRewriter, members: Record<string, TypedExpr>): TypedExpr {
  const args = Object.entries(members).flatMap(([name, value]) => [literalOf(name, STRING), value]);
  return rewriter.call('named_struct', ...args);
}

/** It compares as its values do in turn, going up with nulls first, and is never null itself. */
export function tupleOf(rewriter: WindowRewriter, values: readonly TypedExpr[]): TypedExpr {
  return structOf(rewriter, Object.fromEntries(values.map((value, at) => [`c${at + 1}`, value])));
}

export function lastMember(struct: TypedExpr): ExprOf<'member'> {
  if (struct.type.kind !== 'struct') throw new Error(`A ${struct.type.kind} has no members.`);
  const index = struct.type.fields.length - 1;
  return { kind: 'member', args: [struct], index, type: struct.type.fields[index]!.type };
}
