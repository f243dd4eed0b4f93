// Tells when two expressions compute the same, as Catalyst's semanticEquals does.
import { isRandom } from '../builtins/index.js';
import type { TypedExpr } from '../relation.js';
import { sqlTypeName } from '../sql-type.js';
import { argsOf, mapArgs, memoised, substituted } from '../walk.js';

const COMMUTATIVE = new Set(['+', '*', '=', '<=>', 'and', 'or', '&', '|', '^']);

export class Fingerprints {
  private readonly numbers = new Map<string, number>();
  private lambdaDepth = 0;

  readonly of: (expr: TypedExpr) => number = memoised((expr) => {
    const spelling = this.spell(expr);
    if (!this.numbers.has(spelling)) this.numbers.set(spelling, this.numbers.size);
    return this.numbers.get(spelling)!;
  });

  ofAll(exprs: readonly TypedExpr[]): string {
    return exprs.map(this.of).join();
  }

  private spell(expr: TypedExpr): string {
    if (expr.kind === 'attribute') return `#${expr.id}`;
    if (expr.kind === 'lambda') return this.spellLambda(expr.parameters, expr.args[0]);
    const args = argsOf(expr).map(this.of);
    if (expr.kind === 'call' && COMMUTATIVE.has(expr.fn)) args.sort((a, b) => a - b);
    return `${expr.kind} ${sqlTypeName(expr.type)} (${args.join()}) ${this.detail(expr)}`;
  }

  /** Parameters count by their place, whatever their names. */
  private spellLambda(
    parameters: readonly (TypedExpr & { id: number })[],
    body: TypedExpr,
  ): string {
    const depth = this.lambdaDepth++;
    const places = parameters.map(
      (it, at) => [it.id, { ...it, id: -(depth + at / 8) - 1 }] as const,
    );
    const spelling = `lambda ${this.of(substituted(body, new Map(places)))}`;
    this.lambdaDepth--;
    return spelling;
  }

  /** A subquery, or a draw of random numbers, equals only itself. */
  private detail(expr: TypedExpr): string {
    switch (expr.kind) {
      case 'literal':
        return JSON.stringify(expr.text);
      case 'cast':
        return String(expr.isTry);
      case 'member':
        return String(expr.index);
      case 'call':
        return isRandom(expr.fn) && expr.args.length === 0
          ? `${expr.fn} ${expr.span?.start}`
          : expr.fn;
      case 'opaque':
        return expr.reason;
      default:
        return String(expr.span?.start);
    }
  }

  /** Exchanges each outermost part that `replacements` has. Literals stay as they are. */
  replaced(expr: TypedExpr, replacements: ReadonlyMap<number, TypedExpr>): TypedExpr {
    const found = expr.kind === 'literal' ? undefined : replacements.get(this.of(expr));
    if (found) return { ...found, span: expr.span };
    return mapArgs(expr, (arg) => this.replaced(arg, replacements));
  }
}
