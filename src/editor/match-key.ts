// Hot values are known by the planned key, whose parts Spark may have reordered, added or rewritten.
// A rewrite is right with any values, so a wrong match here costs only the gain.
import type { KeyValue } from '../contract/terms.js';
import { nullSafeValue } from '../planner/facts/equi-join.js';
import type { QueryShuffle } from '../planner/planned-query.js';
import { sameExpr } from '../planner/facts/same.js';
import { sameSqlType, storedType } from '../query/sql-type.js';
import type { KeyPart } from '../rewrites/site.js';
import { isNested } from '../spark/types.js';
import type { MatchedPart } from './written-site.js';

/** The planned key, with the two values that Spark hashes for `<=>` as one part. */
export function plannedKey({ left, right }: QueryShuffle): MatchedPart[] {
  return left.keys.flatMap((value, planned): MatchedPart[] => {
    if (right && nullSafeValue(left.keys, planned - 1)) return [];
    const own = right && nullSafeValue(left.keys, planned);
    // A nested value is known only as JSON, which is no literal.
    if (isNested(storedType(value.type))) return [];
    const other = right && (own ? nullSafeValue(right.keys, planned)! : right.keys[planned]!);
    return [{ left: own ?? value, right: other, isNullSafe: !right || Boolean(own), planned }];
  });
}

/** Those of the written parts that the planned key has too. */
export function matchKey(written: readonly KeyPart[], shuffle: QueryShuffle): MatchedPart[] {
  const sameLeft = (a: KeyPart, b: KeyPart): boolean => sameExpr(a.left, b.left);
  const sameRight = (a: KeyPart, b: KeyPart): boolean =>
    Boolean(a.right && sameExpr(a.right, b.right!));
  const likenesses: ((a: KeyPart, b: KeyPart) => boolean)[] = [
    (a, b) => sameLeft(a, b) && sameRight(a, b),
    (a, b) => sameLeft(a, b) || sameRight(a, b),
    () => true,
  ];
  const matched = new Map<KeyPart, number>();
  let open = plannedKey(shuffle);
  for (const isLike of likenesses)
    open = open.filter((part) => {
      const found = written.find(
        (own) =>
          !matched.has(own) && sameSqlType(own.left.type, part.left.type) && isLike(own, part),
      );
      if (found) matched.set(found, part.planned);
      return !found;
    });
  return written.flatMap((part) =>
    matched.has(part) ? { ...part, planned: matched.get(part)! } : [],
  );
}

/** A value of the planned key, as a value of these parts. */
export function matchedValue(
  value: KeyValue,
  parts: readonly MatchedPart[],
  { left, right }: QueryShuffle,
): KeyValue {
  return parts.map(({ planned }) => {
    const isNull = right && nullSafeValue(left.keys, planned) && value[planned + 1] === 'true';
    return isNull ? null : (value[planned] ?? null);
  });
}
