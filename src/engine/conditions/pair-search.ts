// Compiles a PairCondition into the loop that tests one row against many.
import { compileFunction } from 'node:vm';
import { compareFloats } from '../../data/columns/compare.js';
import { unscaledOfBytes } from '../../spark/decimal.js';
import { hashInt } from '../../spark/hash.js';
import { opposite } from '../../spark/join-rules.js';
import type { SideName } from '../../spark/shuffle.js';
import { isFloating } from '../../spark/types.js';
import { asPairs } from '../rows/copy.js';
import { compareAt } from '../rows/order.js';
import { asFloats } from '../rows/rows.js';
import type { Vector } from '../rows/vector.js';
import type { PairCondition } from './pair-condition.js';

export interface PairSearch {
  /** One vector for each term. */
  bind(vectors: readonly Vector[]): void;
  /** The first looked-up row from `from` on that passes with the streamed `row`, or else `to`. */
  find(row: number, from: number, to: number): number;
}

const MOST_LONG = 2n ** 63n - 1n;
const absolute = (value: bigint): bigint => (value < 0n ? -value : value);

/** All that generated code can call. */
const HELPERS = {
  absolute,
  compareAt,
  compareFloats,
  hashInt,
  valuesOf(vector: Vector): ArrayLike<number | bigint> {
    if (isFloating(vector.type)) return asFloats(vector);
    return vector.width === 2 ? asPairs(vector.words) : vector.words;
  },
  wideAt: ({ bytes, words }: Vector, row: number): bigint =>
    unscaledOfBytes(bytes.subarray(words[row], words[row + 1])),
  divideDown: (a: bigint, b: bigint): bigint => a / b - (a % b < 0n ? 1n : 0n),
  divideRounding(a: bigint, b: bigint): bigint {
    const size = (2n * absolute(a) + absolute(b)) / (2n * absolute(b));
    return a < 0n === b < 0n ? size : -size;
  },
  toLong(whole: number): bigint {
    if (Math.abs(whole) < 2 ** 63) return BigInt(whole);
    return Number.isNaN(whole) ? 0n : whole > 0 ? MOST_LONG : ~MOST_LONG;
  },
};

/** By source, so that a timed run finds the loop that the warm-up has made fast. */
const compiled = new Map<string, PairSearch>();

function searchSource({ source, terms }: PairCondition, streamed: SideName): string {
  const each = (line: (at: number) => string): string => terms.map((_, at) => line(at)).join('\n');
  const lookedUp = opposite(streamed);
  return `
    const { ${Object.keys(HELPERS).join(', ')} } = helpers;
    ${each((at) => `let bound${at}, boundValues${at}, boundNulls${at};`)}
    return {
      bind(vectors) {
        ${each((at) => `bound${at} = vectors[${at}];`)}
        ${each((at) => `boundValues${at} = valuesOf(bound${at}), boundNulls${at} = bound${at}.nulls;`)}
      },
      find(${streamed}, from, to) {
        ${each((at) => `const vector${at} = bound${at}, values${at} = boundValues${at}, nulls${at} = boundNulls${at};`)}
        let ${lookedUp} = from;
        while (${lookedUp} < to && !(${source})) ${lookedUp}++;
        return ${lookedUp};
      },
    };`;
}

export function compileSearch(condition: PairCondition, streamed: SideName): PairSearch {
  const source = searchSource(condition, streamed);
  if (!compiled.has(source)) {
    const make = compileFunction(source, ['helpers']) as (helpers: object) => PairSearch;
    compiled.set(source, make(HELPERS));
  }
  return compiled.get(source)!;
}
