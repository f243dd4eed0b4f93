import { isRandom } from './builtins/index.js';
import type { TypedExpr } from './relation.js';
import { argsOf, memoised } from './walk.js';

/** A UDF counts as deterministic, as it does in Spark unless it says otherwise. */
export const isDeterministic: (expr: TypedExpr) => boolean = memoised(
  (expr) => !(expr.kind === 'call' && isRandom(expr.fn)) && argsOf(expr).every(isDeterministic),
);
