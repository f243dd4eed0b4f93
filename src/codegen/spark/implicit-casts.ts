// A typed expression spells out every cast. Those that Spark would add by itself only clutter code.
import { literalOf } from '../../query/build.js';
import { resolveCall } from '../../query/builtins/index.js';
import { isIntegral } from '../../query/builtins/type-classes.js';
import { dialectOf } from '../../query/dialect.js';
import type { ExprOf, TypedExpr } from '../../query/relation.js';
import { QueryError } from '../../query/span.js';
import { sameSqlType, VOID } from '../../query/sql-type.js';
import { DEFAULT_CLUSTER } from '../../spark/cluster.js';
import { typeOfDigits } from './literals.js';

const WIDENING = new Set(
  '= <=> < <= > >= + - * / % div pmod in case coalesce greatest least sequence array'.split(' '),
);
/** One without ANSI mode and one with it. */
const DIALECTS = [
  dialectOf({ ...DEFAULT_CLUSTER, version: { major: 3, minor: 5 } }),
  dialectOf({ ...DEFAULT_CLUSTER, version: { major: 4, minor: 0 } }),
];

/** Only whole numbers, a decimal's spare digits and NULL: all versions treat those alike. */
function uncast(arg: TypedExpr): TypedExpr {
  if (arg.kind === 'literal') {
    if (arg.text === null) return literalOf(null, VOID);
    const own = arg.type.kind === 'decimal' && typeOfDigits(arg.text);
    return own ? literalOf(arg.text, own) : arg;
  }
  if (arg.kind !== 'cast' || arg.isTry) return arg;
  const [value] = arg.args;
  const isToNumber = isIntegral(arg.type) || arg.type.kind === 'double';
  return isIntegral(value.type) && isToNumber && value.type.kind !== arg.type.kind ? value : arg;
}

function comesBack({ fn, args }: ExprOf<'call'>, bare: readonly TypedExpr[]): boolean {
  try {
    return DIALECTS.every((dialect) => {
      const again = resolveCall(fn, bare, dialect);
      return (
        again.kind === 'call' &&
        args.every(({ type }, at) => sameSqlType(type, again.args[at]!.type))
      );
    });
  } catch (error) {
    if (error instanceof QueryError) return false;
    throw error;
  }
}

/** The arguments to print. `isFixed` ones stay as they are. */
export function withoutImplicitCasts(
  call: ExprOf<'call'>,
  isFixed: (arg: TypedExpr) => boolean,
): readonly TypedExpr[] {
  if (!WIDENING.has(call.fn)) return call.args;
  const bare = call.args.map((arg) => {
    const value = uncast(arg);
    return value === arg || isFixed(arg) ? arg : value;
  });
  return bare.some((arg, at) => arg !== call.args[at]) && comesBack(call, bare) ? bare : call.args;
}
