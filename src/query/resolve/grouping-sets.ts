// ROLLUP, CUBE and GROUPING SETS, as Catalyst's ResolveGroupingAnalytics spells them out.
import { countText } from '../../words.js';
import { isPassed, literalOf, newAttribute, passed, projected } from '../build.js';
import type { Attribute, Named, Relation, TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import { INT, LONG } from '../sql-type.js';
import { MAX_GROUPING_SETS } from '../sql/limits.js';
import type { Expression, GroupingElement } from '../sql/syntax.js';
import { outputOf } from '../walk.js';
import type { Session } from './scope.js';

type Sets = (readonly Expression[])[];

/** The bits of `spark_grouping_id`. */
const MAX_KEYS = 64;

export function keysOf(elements: readonly GroupingElement[]): Expression[] {
  return elements.flatMap((element) =>
    element.kind === 'set' ? element.keys : keysOf(element.elements),
  );
}

function requireFew(count: number, span: Span): void {
  if (count <= MAX_GROUPING_SETS) return;
  throw new QueryError(
    `This makes more than ${countText(MAX_GROUPING_SETS)} grouping sets. Group by fewer.`,
    span,
  );
}

function product(factors: readonly Sets[], span: Span): Sets {
  requireFew(
    factors.reduce((count, { length }) => count * length, 1),
    span,
  );
  return factors.reduce(
    (sets, factor) => sets.flatMap((set) => factor.map((more) => [...set, ...more])),
    [[]],
  );
}

function setsOf(element: GroupingElement, span: Span): Sets {
  if (element.kind === 'set') return [element.keys];
  const parts = element.elements.map((part) => keysOf([part]));
  if (element.kind === 'cube')
    return product(
      parts.map((part) => [part, []]),
      span,
    );
  if (element.kind === 'rollup')
    return [...parts.map((_, dropped) => parts.slice(0, parts.length - dropped).flat()), []];
  return element.elements.reduce<Sets>((sets, part) => {
    requireFew(sets.length, span);
    return sets.concat(setsOf(part, span));
  }, []);
}

/** Each set, as the places of its keys. */
export function groupingSets(
  elements: readonly GroupingElement[],
  places: ReadonlyMap<Expression, number>,
  span: Span,
): Set<number>[] {
  if (new Set(places.values()).size > MAX_KEYS)
    throw new QueryError(`Spark takes at most ${MAX_KEYS} keys in grouping sets.`, span);
  requireFew(places.size, span);
  const sets = product(
    elements.map((element) => setsOf(element, span)),
    span,
  );
  return sets.map((set) => new Set(set.map((key) => places.get(key)!)));
}

export interface Expansion {
  readonly relation: Relation;
  /** For each key, a copy that is null in the sets that lack it. */
  readonly keys: readonly Attribute[];
  /** `spark_grouping_id`, then a number that tells equal sets apart if there are any. */
  readonly marks: readonly Attribute[];
}

export function expanded(
  session: Session,
  input: Relation,
  keys: readonly Named[],
  sets: readonly Set<number>[],
  span: Span,
): Expansion {
  const kept = outputOf(input);
  session.budget.spend('expressions', span, sets.length * keys.length + kept.length);
  const computed = keys.filter((key) => !isPassed(key));
  const child = computed.length > 0 ? projected(input, [...kept.map(passed), ...computed]) : input;
  const ids = sets.map((set) => keys.reduce((id, _, at) => 2n * id + (set.has(at) ? 0n : 1n), 0n));
  const hasTwins = new Set(ids).size < ids.length;
  const projections = sets.map((set, place): TypedExpr[] => [
    ...kept,
    ...keys.map(({ as }, at) => (set.has(at) ? as : literalOf(null, as.type))),
    literalOf(String(BigInt.asIntN(MAX_KEYS, ids[place]!)), LONG),
    ...(hasTwins ? [literalOf(place, INT)] : []),
  ]);
  const copies = keys.map(({ as }) => ({ ...newAttribute(as.name, as.type), span: as.span }));
  const marks = [
    newAttribute('spark_grouping_id', LONG),
    ...(hasTwins ? [newAttribute('_gen_grouping_pos', INT)] : []),
  ];
  const output = [...kept, ...copies, ...marks];
  return { relation: { kind: 'expand', child, projections, output, span }, keys: copies, marks };
}
