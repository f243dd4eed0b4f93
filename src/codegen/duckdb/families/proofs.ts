// Functions that no query can name. A proof puts them in the place of what a query leaves open.
import { innerOf } from '../../../query/builtins/arguments.js';
import { combinedHash, valueHash } from '../comparable.js';
import { joinedBy } from '../idioms.js';
import { sortable } from '../ordering.js';
import { fill, type Spellings, type Use } from '../template.js';
import { memberOf } from '../types.js';
import type { AggregateUse } from './aggregates.js';
import { sorted } from './arrays.js';

const SNAPPED_DIGITS = 12;
/** Not a half, since sums of decimal amounts often end in a 5. */
const SNAP_OFFSET = Math.SQRT2 - 1;
/** Some hundreds of times what one addition of doubles can be off by. */
const NUDGE = 2 ** -44;

const hashOfAll = ({ args }: Use): string =>
  combinedHash(args.map(({ type }, at) => valueHash(`$${at}`, type)));

/** From 0 up to 1. */
const fraction = (hash: string): string => `(CAST(${hash} >> 11 AS DOUBLE) / ${2 ** 53})`;

export const PROOF_SPELLINGS: Spellings = {
  'stand-in': hashOfAll,
  'as stand-in': '$0',
  drawn: (use) => fraction(hashOfAll(use)),
  snapped: `CASE WHEN abs($0) BETWEEN 1e-280 AND 1e280 THEN ${fill(
    `floor($0 * $1 + ${SNAP_OFFSET}) / $1`,
    '$0',
    `pow(10, ${SNAPPED_DIGITS - 1} - floor(log10(abs($0))))`,
  )} ELSE $0 END`,
  nudged: `$0 * (1 + (2 * ${fraction('hash($0)')} - 1) * ${NUDGE})`,
  'in order': ({ args: [array] }) => sorted('$0', innerOf(array!), 'ASC', 'FIRST'),
};

/** Kahan's sum, whose error does not grow with the rows. It makes NaN of an infinity. */
function compensatedSum({ of }: AggregateUse): string {
  const [plain, compensated] = [of('sum', '$0'), of('fsum', '$0')];
  return `CASE WHEN isfinite(${plain}) THEN ${compensated} ELSE ${plain} END`;
}

/** The values of `$0` in the order of `$1`. Null if there are none. */
function listBy({ of, args }: AggregateUse): string {
  const pair = `struct_pack(k := ${sortable('$1', args[1]!.type)}, v := $0)`;
  const pairs = of('list', pair, '$0 IS NOT NULL');
  return `list_transform(list_sort(${pairs}), lambda pair: ${memberOf('pair', 1)})`;
}

export const PROOF_AGGREGATES: Readonly<Record<string, (use: AggregateUse) => string>> = {
  'stand-in': ({ of }) => of('sum', 'hash($0)'),
  'compensated sum': compensatedSum,
  'compensated avg': (use) => `(${compensatedSum(use)}) / ${use.of('count', '$0')}`,
  'collect_list by': (use) => `coalesce(${listBy(use)}, [])`,
  'listagg by': (use) => fill(joinedBy('$0', '$1'), listBy(use), '$2'),
  'nth_value by': ({ of, ignoresNulls }) =>
    of('nth_value', `$0, $2 ORDER BY $1${ignoresNulls ? ' IGNORE NULLS' : ''}`),
  // Among the commonest values, DuckDB takes the first that it met.
  'least mode': ({ of }) => of('mode', '$0 ORDER BY $0'),
};
