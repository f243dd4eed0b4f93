// Spark's built-in functions and operators: their names, implicit casts and result types.
import { didYouMean } from '../../errors.js';
import { isAtLeast, versionText } from '../../spark/cluster.js';
import type { Dialect } from '../dialect.js';
import type { AggregateCall, TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import { UNKNOWN, type SqlType } from '../sql-type.js';
import type { Args, Builtin, Call, Generated } from './builtin.js';
import { foldCast } from './cast.js';
import { SCALAR_FAMILIES } from './families.js';
import { AGGREGATES } from './families/aggregates.js';
import { GENERATORS } from './families/generators.js';
import { WINDOW_FUNCTIONS } from './families/windows.js';
import { fitArguments, shownName } from './parameters.js';
import { holds } from './type-classes.js';

export { resolveCast } from './cast.js';
export { widerType } from './coercion.js';

type Index<Entry> = ReadonlyMap<string, Entry & { readonly fn: string }>;

function byName<Entry extends Pick<Builtin, 'synonyms'>>(
  ...families: Readonly<Record<string, Entry>>[]
): Index<Entry> {
  return new Map(
    families
      .flatMap((family) => Object.entries(family))
      .flatMap(([fn, entry]) =>
        [fn, ...(entry.synonyms ?? [])].map((name) => [name, { ...entry, fn }] as const),
      ),
  );
}

const scalars = byName(...Object.values(SCALAR_FAMILIES));
const aggregates = byName(AGGREGATES);
const windows = byName(WINDOW_FUNCTIONS);
const generators = byName(GENERATORS);

const WAY_FORWARD =
  'Compute the value into a column of the table, or write it with the functions in docs/functions.md.';

function unknownFunction(name: string): string {
  const hint = didYouMean(name, functionNames());
  return `skewdoc does not know the function ${name}().${hint} ${WAY_FORWARD}`;
}

function callIn(dialect: Dialect): Call {
  return (name, ...args) => resolveCall(name, args, dialect);
}

function resultType({ gives }: Builtin, args: Args, dialect: Dialect): SqlType {
  if (typeof gives === 'function') return gives(args, dialect);
  if (gives === 'first') return args[0]!.type;
  return typeof gives === 'string' ? { kind: gives } : (gives ?? UNKNOWN);
}

/** The rules for types cannot be trusted with what a UDF returns, so they may refuse it. */
function withUnknown(builtin: Builtin & { fn: string }, args: Args, dialect: Dialect): TypedExpr {
  const { fn, gives } = builtin;
  const isFixed = typeof gives !== 'function' && gives !== 'first';
  const type = isFixed ? resultType(builtin, args, dialect) : UNKNOWN;
  return { kind: 'call', fn, args, type };
}

function resolve(
  name: string,
  builtin: (Builtin & { fn: string }) | undefined,
  given: Args,
  dialect: Dialect,
): TypedExpr {
  if (!builtin)
    return { kind: 'opaque', args: given, type: UNKNOWN, reason: unknownFunction(name) };
  const { fn, since, literals = [] } = builtin;
  if (since && !isAtLeast(dialect.cluster, ...since)) {
    const reason = `Spark ${versionText(dialect.cluster.version)} has no function ${name}(); it came in ${since.join('.')}. ${WAY_FORWARD}`;
    return { kind: 'opaque', args: given, type: UNKNOWN, reason };
  }
  const fit = fitArguments(name, builtin.takes, given, dialect);
  if (fit.some(({ type }) => holds(type, 'unknown')) && !builtin.takesUnknown)
    return withUnknown(builtin, fit, dialect);
  const coerced = builtin.coerce?.(fit, dialect) ?? fit;
  const rewritten = builtin.rewrite?.(coerced, dialect, callIn(dialect));
  if (rewritten) return rewritten;
  const args = coerced.map((arg, at) => (literals.includes(at) ? foldCast(arg, dialect) : arg));
  const varying = literals.find((at) => args[at] && args[at].kind !== 'literal');
  const limit =
    varying === undefined
      ? builtin.limit?.(args, dialect)
      : `unless argument ${varying + 1} is a literal`;
  if (limit === undefined)
    return { kind: 'call', fn, args, type: resultType(builtin, args, dialect) };
  const reason = `skewdoc cannot compute ${shownName(name)} ${limit}. ${WAY_FORWARD}`;
  return { kind: 'opaque', args, type: withUnknown(builtin, args, dialect).type, reason };
}

/** Misuse throws QueryError. What skewdoc cannot compute is an `opaque` expression. */
export function resolveCall(name: string, args: Args, dialect: Dialect): TypedExpr {
  return resolve(name, scalars.get(name.toLowerCase()), args, dialect);
}

/** Also for window functions. */
export function resolveAggregate(
  name: string,
  args: Args,
  dialect: Dialect,
): Pick<AggregateCall, 'fn' | 'args' | 'blindSpot'> & { type: SqlType } {
  const lower = name.toLowerCase();
  const builtin = aggregates.get(lower) ?? windows.get(lower);
  const call = resolve(name, builtin, args, dialect);
  return {
    fn: builtin?.fn ?? lower,
    args: 'args' in call ? call.args : args,
    type: call.type,
    ...(call.kind === 'opaque' && { blindSpot: { reason: call.reason } }),
  };
}

export function resolveGenerator(name: string, args: Args, dialect: Dialect): Generated {
  const generator = generators.get(name.toLowerCase());
  if (!generator) throw new QueryError(`${name}() is not a function that generates rows.`);
  const fit = fitArguments(name, generator.takes, args, dialect);
  return generator.generate(fit, dialect, callIn(dialect));
}

export function lambdaParameterTypes(
  name: string,
  position: number,
  earlier: Args,
  count: number,
): SqlType[] {
  const builtin = scalars.get(name.toLowerCase());
  if (!builtin || earlier.some(({ type }) => type.kind === 'unknown'))
    return Array.from({ length: count }, () => UNKNOWN);
  if (!builtin.lambda) throw new QueryError(`${shownName(name)} takes no lambda function.`);
  return builtin.lambda(earlier, count, position);
}

export function functionKind(name: string): 'scalar' | 'aggregate' | 'window' | 'generator' | null {
  const lower = name.toLowerCase();
  if (scalars.has(lower)) return 'scalar';
  if (aggregates.has(lower)) return 'aggregate';
  if (windows.has(lower)) return 'window';
  return generators.has(lower) ? 'generator' : null;
}

export function isRandom(fn: string): boolean {
  return (scalars.get(fn) ?? aggregates.get(fn))?.isRandom ?? false;
}

/** Catalyst's NullIntolerant: any null argument gives null. */
export function propagatesNull(fn: string): boolean {
  return scalars.has(fn) && !scalars.get(fn)!.toleratesNull;
}

/** Synonyms included. */
function functionNames(): string[] {
  return [scalars, aggregates, windows, generators].flatMap((index) => [...index.keys()]);
}
