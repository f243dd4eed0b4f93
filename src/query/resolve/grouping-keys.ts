import { newAttribute, passed } from '../build.js';
import { describeExpr } from '../describe.js';
import type { Named, TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import type { Expression, GroupBy } from '../sql/syntax.js';
import { referencesOf } from '../walk.js';
import type { Fingerprints } from './fingerprints.js';
import { groupingSets, keysOf } from './grouping-sets.js';
import { findName } from './names.js';
import { wording, type Scope } from './scope.js';
import type { SelectList } from './select-list.js';

export interface GroupingKeys {
  /** Each once, in the order in which Spark hashes them. */
  readonly keys: readonly Named[];
  /** Each set holds places in `keys`. */
  readonly sets?: readonly Set<number>[];
}

/** Whether a GROUP BY or an ORDER BY is the word ALL, and no column has that name. */
export function meansAll([only, ...rest]: readonly Expression[], scope: Scope): boolean {
  if (only?.kind !== 'name' || rest.length > 0) return false;
  return wording(scope.session, only.span).toLowerCase() === 'all' && !findName(only.parts, scope);
}

/** `isResult` tells the attributes that aggregates, windows and generators make. */
export function resolveKeys(
  { elements, listed, span }: GroupBy,
  list: SelectList,
  base: Scope,
  fingerprints: Fingerprints,
  isResult: (id: number) => boolean,
): GroupingKeys {
  const { session } = base;
  const scope = { ...base, clause: 'GROUP BY', layers: [base.input, list.output] };
  const isKey = (value: TypedExpr): boolean => !referencesOf(value).some(({ id }) => isResult(id));
  const inputIds = new Set(base.input.list.map(({ attribute }) => attribute.id));
  const keys: Named[] = [];
  const placeOf = new Map<number, number>();
  const add = (mention: TypedExpr): number => {
    const value = list.inlined(mention);
    const at = mention.span ?? span;
    if (!isKey(value))
      throw new QueryError(
        'This is an aggregate, a window or a generator, which GROUP BY cannot hold. Compute it in a subquery.',
        at,
      );
    if (!placeOf.has(fingerprints.of(value))) {
      placeOf.set(fingerprints.of(value), keys.length);
      const name = describeExpr(mention);
      const isColumn = value.kind === 'attribute' && inputIds.has(value.id);
      keys.push(
        isColumn ? passed(value) : { as: { ...newAttribute(name, value.type), span: at }, value },
      );
    }
    return placeOf.get(fingerprints.of(value))!;
  };

  const isPlain =
    elements.every(({ kind }) => kind === 'set') && keysOf(elements).length === elements.length;
  if (isPlain && meansAll(keysOf(elements), scope)) {
    for (const { as } of list.items) if (isKey(list.inlined(as))) add(as);
    return { keys };
  }
  const places = new Map<Expression, number>();
  const resolve = (key: Expression): void =>
    void places.set(key, add(list.atOrdinal(key) ?? session.expression(key, scope)));
  keysOf([...(listed ?? []), ...elements]).forEach(resolve);
  return elements.every(({ kind }) => kind === 'set')
    ? { keys }
    : { keys, sets: groupingSets(elements, places, span) };
}
