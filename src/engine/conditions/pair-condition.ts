// A join's condition as code that tests one pair of rows, as Spark generates it. Whatever reads only
// one side is a term, which is computed beforehand: `abs(a.size - b.size) <= a.margin + 1` has the
// terms `a.size`, `b.size` and `a.margin + 1`, and the code subtracts and compares them.
import { callOf, literalOf } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { TypedExpr } from '../../query/relation.js';
import { INT, storedType } from '../../query/sql-type.js';
import { argsOf, referencesOf } from '../../query/walk.js';
import type { SideName } from '../../spark/shuffle.js';
import { wordsPerValue, type Field, type SparkType } from '../../spark/types.js';
import { arithmeticOf, castOf } from './arithmetic.js';
import { formOf, isTrue, type Code } from './code.js';
import { logicOf } from './logic.js';

/** A choice repeats its test's code, so nested ones grow fast. */
const MOST_CHARACTERS = 100_000;

export type Term =
  | { readonly side: SideName; readonly field: Field }
  | { readonly side: null; readonly type: SparkType; readonly text: string | null };

export interface PairCondition {
  /** Of rows `left` and `right`. Term 0 is `vector0`, with `values0` and `nulls0`. */
  readonly source: string;
  readonly terms: readonly Term[];
}

export interface TermSource {
  sideOf(id: number): SideName;
  /** The column that will hold a value; null if it cannot be computed. */
  fieldFor(side: SideName, value: TypedExpr): Field | null;
}

class Translator {
  readonly terms: Term[] = [];

  constructor(private readonly source: TermSource) {}

  /** Null if the engine cannot evaluate it. */
  code(expr: TypedExpr): Code | null {
    const { type } = expr;
    if (formOf(type) === 'nested') return null;
    if (expr.kind === 'literal')
      return this.term({ side: null, type: storedType(type), text: expr.text }, expr);
    const sides = new Set(referencesOf(expr).map(({ id }) => this.source.sideOf(id)));
    // Widening a column here spares the shuffle a second copy of it.
    const isCastColumn = expr.kind === 'cast' && expr.args[0].kind === 'attribute';
    if (sides.size > 1) return this.computed(expr);
    if (!isDeterministic(expr)) return null;
    const [side = 'left'] = sides;
    return (isCastColumn ? this.computed(expr) : null) ?? this.column(side, expr);
  }

  private column(side: SideName, value: TypedExpr): Code | null {
    const field = this.source.fieldFor(side, value);
    return field && this.term({ side, field }, value);
  }

  private computed(expr: TypedExpr): Code | null {
    if (expr.kind !== 'call' && (expr.kind !== 'cast' || expr.isTry)) return null;
    const args = argsOf(expr).map((arg) => this.code(arg));
    if (!args.every((arg) => arg !== null)) return null;
    const code =
      expr.kind === 'cast'
        ? castOf(args[0]!, expr.type)
        : (logicOf(expr.fn, args) ?? arithmeticOf(expr.fn, args, expr.type));
    return code && code.value.length + code.isNull.length <= MOST_CHARACTERS ? code : null;
  }

  private term(term: Term, { type }: TypedExpr): Code {
    const at = this.terms.push(term) - 1;
    const row = term.side ?? '0';
    const place = `vector${at}, ${row}`;
    const isInBytes = wordsPerValue(storedType(type)) === 0;
    return {
      type,
      value: !isInBytes
        ? `values${at}[${row}]`
        : formOf(type) === 'text'
          ? place
          : `wideAt(${place})`,
      isNull: `(nulls${at} !== null && nulls${at}[${row}] === 1)`,
    };
  }
}

/** Null if the engine cannot evaluate it. */
export function pairCondition(condition: TypedExpr, source: TermSource): PairCondition | null {
  const translator = new Translator(source);
  const code = translator.code(condition);
  return code && { source: isTrue(code), terms: translator.terms };
}

/**
 * For a condition that the engine cannot evaluate: it mixes a hash of the columns that the condition
 * reads on each side, and lets `share` of the pairs pass.
 */
export function standInFor(condition: TypedExpr, share: number, source: TermSource): PairCondition {
  const terms = (['left', 'right'] as const).map((side): Term => {
    const columns = referencesOf(condition).filter(
      (column) =>
        source.sideOf(column.id) === side &&
        formOf(column.type) !== 'nested' &&
        source.fieldFor(side, column),
    );
    const hash = callOf('hash', INT, literalOf(side, { kind: 'string' }), ...columns);
    return { side, field: source.fieldFor(side, hash)! };
  });
  const limit = Math.round(share * 2 ** 32);
  return { source: `hashInt(values0[left], values1[right]) >>> 0 < ${limit}`, terms };
}
