// One SELECT in the making, and the rules for what else it can take in.
import { isPassed } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type {
  AggregateCall,
  Attribute,
  Named,
  RelationOf,
  TypedExpr,
  WindowCall,
} from '../../query/relation.js';
import { argsOf } from '../../query/walk.js';
import type { Label } from '../../rewrites/rewriter.js';
import type { WindowSpec } from './print-aggregate.js';
import type { Source } from './steps.js';

/** A source, with the attribute that each of its columns holds. */
export interface Bound extends Source {
  readonly attributes: readonly Attribute[];
}

/** What an attribute stands for within the SELECT that computes it. */
export type Definition =
  | { readonly kind: 'value'; readonly value: TypedExpr }
  | { readonly kind: 'aggregate'; readonly call: AggregateCall }
  | { readonly kind: 'window'; readonly call: WindowCall; readonly spec: WindowSpec };

/**
 * Expressions are never substituted into one another, as the user's own are printed from the user's
 * text by identity. An attribute is looked up in `definitions` when it is printed.
 */
export interface Block {
  readonly sources: readonly Bound[];
  readonly isUnion?: true;
  readonly join?: RelationOf<'join'>;
  readonly where?: TypedExpr;
  readonly generator?: RelationOf<'generate'>;
  readonly groupBy?: readonly Attribute[];
  readonly definitions: ReadonlyMap<number, Definition>;
  readonly output: readonly Attribute[];
  readonly repartition?: RelationOf<'repartition'>;
  readonly sort?: RelationOf<'sort'>;
  readonly limit?: RelationOf<'limit'>;
  readonly label?: Label;
}

export function reading(source: Bound, output = source.attributes): Block {
  return { sources: [source], definitions: new Map(), output };
}

export function defining(block: Block, definitions: readonly [Attribute, Definition][]): Block {
  const added = definitions.map(([{ id }, definition]) => [id, definition] as const);
  return { ...block, definitions: new Map([...block.definitions, ...added]) };
}

export function withColumns(block: Block, columns: readonly Named[]): Block {
  const computed = columns.filter((column) => !isPassed(column));
  const defined = defining(
    block,
    computed.map(({ as, value }) => [as, { kind: 'value', value }]),
  );
  return { ...defined, output: columns.map(({ as }) => as) };
}

/** The expression behind any renames. */
export function origin(block: Block, expr: TypedExpr): TypedExpr {
  const definition = expr.kind === 'attribute' ? block.definitions.get(expr.id) : undefined;
  return definition?.kind === 'value' ? origin(block, definition.value) : expr;
}

export function isComputed(block: Block, attribute: Attribute): boolean {
  const value = origin(block, attribute);
  return value.kind !== 'attribute' || block.definitions.has(value.id);
}

/** Whether a column would take the id of another in sight, as a NULL that pads a union does. */
export function redefines(block: Block, columns: readonly Named[]): boolean {
  const inSight = [
    ...block.sources.flatMap(({ attributes }) => attributes),
    ...(block.generator?.generated ?? []),
  ];
  const ids = new Set([...block.definitions.keys(), ...inSight.map(({ id }) => id)]);
  return columns.some((column) => !isPassed(column) && ids.has(column.as.id));
}

export function hasTail({ repartition, sort, limit }: Block): boolean {
  return Boolean(repartition ?? sort ?? limit);
}

/** Whether it only picks columns from its rows, so that a further clause can still read those. */
export function isOpen(block: Block): boolean {
  if (block.isUnion || block.groupBy || hasTail(block)) return false;
  return !block.output.some((attribute) => isComputed(block, attribute));
}

/** Whether it gives one source's rows and columns as they are. */
export function isBare(block: Block): boolean {
  if (!isOpen(block) || block.join || block.where || block.generator) return false;
  const { attributes } = block.sources[0]!;
  return (
    block.output.length === attributes.length &&
    block.output.every(
      (column, at) => (origin(block, column) as Attribute).id === attributes[at]!.id,
    )
  );
}

function listUses(expr: TypedExpr, isInLambda = false): { use: Attribute; isInLambda: boolean }[] {
  if (expr.kind === 'attribute') return [{ use: expr, isInLambda }];
  return argsOf(expr).flatMap((arg) => listUses(arg, isInLambda || expr.kind === 'lambda'));
}

/** Whether these can be computed in the same SELECT, with nothing in it evaluated more often. */
export function canInline(block: Block, values: readonly TypedExpr[]): boolean {
  const uses = values
    .flatMap((value) => listUses(value))
    .filter(({ use }) => isComputed(block, use));
  const isMovable = (use: Attribute): boolean =>
    values.some((value) => value.kind === 'attribute' && value.id === use.id) ||
    isDeterministic(origin(block, use));
  return (
    new Set(uses.map(({ use }) => use.id)).size === uses.length &&
    uses.every(({ use, isInLambda }) => !isInLambda && isMovable(use))
  );
}

/** A grouped SELECT keeps its keys in front, and some aggregate, as `groupBy().agg()` does. */
function keepsGrouping(block: Block, values: readonly TypedExpr[]): boolean {
  const keys = block.output.slice(0, block.groupBy!.length);
  const aggregated = new Set(block.output.slice(keys.length).map(({ id }) => id));
  const readsAggregates = (value: TypedExpr): boolean => {
    const uses = listUses(value).filter(({ use }) => block.output.some(({ id }) => id === use.id));
    return uses.length > 0 && uses.every(({ use }) => aggregated.has(use.id));
  };
  const rest = values.slice(keys.length);
  return (
    keys.every(({ id }, at) => values[at]?.kind === 'attribute' && values[at].id === id) &&
    (rest.length > 0 || keys.length > 0) &&
    rest.every(readsAggregates)
  );
}

export function canProject(block: Block, columns: readonly Named[]): boolean {
  const values = columns.map(({ value }) => value);
  if (block.isUnion || hasTail(block) || !canInline(block, values)) return false;
  return !block.groupBy || keepsGrouping(block, values);
}
