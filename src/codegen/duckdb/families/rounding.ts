import { decimal, isFloating, isIntegral } from '../../../query/builtins/type-classes.js';
import type { Dialect } from '../../../query/dialect.js';
import { isAtLeast } from '../../../spark/cluster.js';
import { printCast } from '../cast.js';
import { fail } from '../failure.js';
import { unlessNull } from '../idioms.js';
import { fill, literalText, type Spelling, type Spellings, type Use } from '../template.js';
import { typed } from '../types.js';

/** Below this, a tie has at most the 15 digits that a double always keeps. */
const SURE_DIGITS = '1e14';
const LONG_LIMIT = 2n ** 63n;
const WITHIN_38_DIGITS = `CASE WHEN abs(CAST($0 AS HUGEINT)) > ${'9'.repeat(38)} THEN ${fail('arithmetic overflow')} ELSE $0 END`;

/** `digit` in the given decimal place: 0.05 for (5, 2), and 500 for (5, -2). */
function inPlace(digit: number, place: number): string {
  return place > 0 ? `0.${'0'.repeat(place - 1)}${digit}` : `${digit}${'0'.repeat(-place)}`;
}

/**
 * Spark rounds the shortest decimal that names the double, so 1.005 goes up though it is stored a
 * little lower. A double is a tie if it is the nearest one to the tie, which a division finds.
 */
function roundDouble(value: string, places: number, isHalfEven: boolean): string {
  const [up, down] = places < 0 ? ['/', '*'] : ['*', '/'];
  const power = `1e${Math.abs(places)}`;
  const tie = `($1 + 0.5) ${down} ${power}`;
  const goesUp = isHalfEven
    ? `abs($0) > ${tie} OR (abs($0) = ${tie} AND $1 % 2 = 1)`
    : `abs($0) >= ${tie}`;
  // Adding zero turns -0.0 into 0.0.
  const rounded = `sign($0) * ($1 + CAST(${goesUp} AS INTEGER)) ${down} ${power} + 0e0`;
  const byDigits = `spark_round($0, ${places}, ${isHalfEven})`;
  const template = `CASE WHEN $1 >= ${SURE_DIGITS} THEN ${byDigits} ELSE ${rounded} END`;
  return fill(template, value, `floor(abs(${value}) ${up} ${power})`);
}

function roundExact(value: string, places: number, isHalfEven: boolean): string {
  if (!isHalfEven) return `round(${value}, ${places})`;
  const isTieAboveEven = `abs($0) % ${inPlace(2, places)} = ${inPlace(5, places + 1)}`;
  const towardsZero = `$0 - $0 % ${inPlace(1, places)}`;
  return fill(
    `CASE WHEN ${isTieAboveEven} THEN ${towardsZero} ELSE round($0, ${places}) END`,
    value,
  );
}

function keepsEveryDigit({ args: [value, places] }: Use): boolean {
  const { type } = value!;
  return Number(literalText(places)) >= (type.kind === 'decimal' ? type.scale : 0);
}

const rounding =
  (isHalfEven: boolean): Spelling =>
  (use) => {
    const { args, type, dialect } = use;
    if (literalText(args[1]) === null) return 'NULL';
    const places = Number(literalText(args[1]));
    if (isFloating(type)) return roundDouble('CAST($0 AS DOUBLE)', places, isHalfEven);
    if (keepsEveryDigit(use)) return '$0';
    if (!isIntegral(type)) {
      const rounded = roundExact('$0', places, isHalfEven);
      // DuckDB rounds even a null to 0 once the place lies beyond the type's digits.
      return places < 0 ? unlessNull(1, fill(WITHIN_38_DIGITS, rounded)) : rounded;
    }
    const wide = roundExact('CAST($0 AS DECIMAL(30,0))', places, isHalfEven);
    return printCast(`CAST(${wide} AS DECIMAL(30,0))`, decimal(30, 0), type, dialect);
  };

/** As Java narrows a double: what is too large becomes the nearest long. */
function toLong(whole: string, { ansi, cluster }: Dialect): string {
  const isChecked = ansi && isAtLeast(cluster, 4, 3);
  const branches = [
    'WHEN isnan($0) THEN 0',
    isChecked ? `WHEN abs($0) > ${LONG_LIMIT}e0 THEN ${fail('arithmetic overflow', '$0')}` : '',
    `WHEN $0 >= ${LONG_LIMIT}e0 THEN ${LONG_LIMIT - 1n}`,
    `WHEN $0 <= -${LONG_LIMIT}e0 THEN -${LONG_LIMIT - 1n} - 1`,
  ];
  return fill(`CASE ${branches.join(' ')} ELSE CAST($0 AS BIGINT) END`, whole);
}

const directed =
  (fn: 'floor' | 'ceil'): Spelling =>
  (use) => {
    const [value, places] = use.args;
    if (isFloating(value!.type)) return toLong(`${fn}($0)`, use.dialect);
    if (keepsEveryDigit(use)) return '$0';
    if (!places) return `${fn}($0)`;
    const unit = inPlace(1, Number(literalText(places)));
    const step = fn === 'floor' ? `$1 < 0 THEN -${unit}` : `$1 > 0 THEN ${unit}`;
    return fill(
      `${typed('$0 - $1', use.type)} + CASE WHEN ${step} ELSE 0 END`,
      '$0',
      `($0 % ${unit})`,
    );
  };

export const ROUNDING: Spellings = {
  round: rounding(false),
  bround: rounding(true),
  floor: directed('floor'),
  ceil: directed('ceil'),
  rint: 'CASE WHEN abs($0 - trunc($0)) = 0.5 THEN 2 * round($0 / 2) ELSE round($0) END',
};
