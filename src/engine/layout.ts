// Which columns a side's rows have, and where. Joining on an int key cast to long, salted, with a
// filter on `day` that is not pushed down, a shuffled row is: key, amount | key as long | salt | day.
import { filtersLate } from '../remedies/plan-facts.js';
import type { Branch, Plan } from '../remedies/plan.js';
import { isFilterJoin } from '../spark/join-rules.js';
import { fieldId, getSide, operands, type SideName } from '../spark/shuffle.js';
import { sameType, type Field, type SparkType } from '../spark/types.js';
import { INT, positions } from './rows/rows.js';

export interface Layout {
  /** What the operation takes in, the key first. */
  readonly used: readonly Field[];
  /** The key columns that Spark casts, by their place in the key. Their casts follow `used`. */
  readonly casts: readonly number[];
  /** Where the keys are that are hashed and compared. */
  readonly keys: readonly number[];
  /** Where the columns are that a task groups its rows by: the key, and the salt or slice. */
  readonly grouping: readonly number[];
  /** Of `used` and the casts. */
  readonly types: readonly SparkType[];
  /** A row as a scan gives it, before routing adds to it. */
  readonly scannedTypes: readonly SparkType[];
  readonly shuffledTypes: readonly SparkType[];
  /** A row as the operation gets it from the shuffle. */
  readonly deliveredTypes: readonly SparkType[];
  /** Whether `where` and the choice of columns wait until the shuffle has delivered the rows. */
  readonly isLate: boolean;
  /** Columns that cross the shuffle, last in the row, only because of that. */
  readonly extras: readonly Field[];
}

/** `shuffled` rows go to a shuffle or a broadcast, `streamed` ones do not, `sampled` ones give bounds. */
type Purpose = 'shuffled' | 'streamed' | 'sampled';

export function findPosition(field: Field, fields: readonly Field[]): number {
  const identity = fieldId(field);
  return fields.findIndex((candidate) => fieldId(candidate) === identity);
}

/** Each of `fields` once, unless it is among `known`. */
export function besides(known: readonly Field[], fields: readonly Field[]): Field[] {
  const seen = new Set(known.map(fieldId));
  return fields.filter((field) => !seen.has(fieldId(field)) && seen.add(fieldId(field)));
}

/** What routing adds to a row: a salt, or a slice and the rows in the slices before it. */
function routingTypes({ routing: { step } }: Branch): SparkType[] {
  return step === 'salted' ? [INT] : step === 'sliced' ? [INT, INT] : [];
}

/** The branch whose rows have the most columns; those of the others are among them. */
export function widestBranch(plan: Plan, side: SideName): Branch {
  const width = (branch: Branch): number => layOut(plan, branch, side, 'shuffled').used.length;
  return plan.branches.reduce((widest, one) => (width(one) > width(widest) ? one : widest));
}

export function layOut(plan: Plan, branch: Branch, name: SideName, purpose: Purpose): Layout {
  const { shuffle } = plan;
  const side = getSide(shuffle, name);
  const { step } = branch.routing;
  // Of the side that a semi or anti join tests against, Spark reads only what the condition does.
  const isTested =
    name === 'right' &&
    shuffle.operation === 'join' &&
    isFilterJoin(shuffle.how) &&
    !shuffle.inQuery;
  const inputs = (): readonly Field[] => {
    const needed = operands(shuffle);
    if (purpose === 'sampled') return step === 'sliced' ? needed.slice(0, 1) : [];
    return plan.combine && step !== 'salted' ? needed : [...side.selected, ...needed];
  };
  const used = [...side.key, ...besides(side.key, isTested ? [] : inputs())];
  const casts = positions(side.key.length).filter(
    (at) => !sameType(side.key[at]!.type, shuffle.keyTypes[at]!),
  );
  const isLate = purpose === 'shuffled' && filtersLate(plan);
  const unused = [...(isTested ? [] : side.table.fields), ...side.where.map(({ field }) => field)];
  const keys = side.key.map((_, at) => (casts.includes(at) ? used.length + casts.indexOf(at) : at));
  const types = [...used.map(({ type }) => type), ...casts.map((at) => shuffle.keyTypes[at]!)];
  const extras = isLate ? besides(used, unused) : [];
  const extraTypes = extras.map(({ type }) => type);
  const routed = routingTypes(branch);
  return {
    used,
    casts,
    keys,
    grouping: routed.length > 0 ? [...keys, types.length] : keys,
    types,
    scannedTypes: [...types, ...extraTypes],
    shuffledTypes: [...types, ...routed, ...extraTypes],
    deliveredTypes: [...types, ...routed],
    isLate,
    extras,
  };
}
