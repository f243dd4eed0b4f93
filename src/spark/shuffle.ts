import type { AGGREGATES, JoinType, KeyValue, Operation } from '../contract/terms.js';
import type { Field, FlatType } from './types.js';

/** A shuffle with one input has only a left side. */
export type SideName = 'left' | 'right';

export const SIDE_NAMES: readonly [SideName, SideName] = ['left', 'right'];

export interface Aggregate {
  readonly fn: (typeof AGGREGATES)[number];
  /** Null for the count of rows. */
  readonly field: Field | null;
  /** The result column: `count`, `sum_amount`. Never clashes with a key or another aggregate. */
  readonly as: string;
  /** For `collect-set`: the hot keys were seen to have few distinct values. */
  readonly isSmallSet?: true;
}

/** As in Spark, nulls come first going up and last going down. */
export interface SortField {
  readonly field: Field;
  readonly descending: boolean;
}

export interface Condition {
  readonly field: Field;
  readonly test: '=' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'not in' | 'is null' | 'is not null';
  /** Values of the field's own type, spelled as in a KeyValue. */
  readonly values: readonly string[];
  /** Spark derives it from a filter on the other side of a join. */
  readonly isInferred?: true;
}

/** How Spark would load a table. */
export interface Source {
  /** Free of credentials and URL signatures; safe to print. */
  readonly paths: readonly string[];
  /** A Spark format name (`parquet`, `csv`, `json`, `delta`, `orc`), `table`, or `arrow`. */
  readonly format: string;
  /** Options for Spark's reader, such as a CSV file's `sep`. */
  readonly options: Readonly<Record<string, string>>;
}

export interface Table {
  /** What its backend knows it by. */
  readonly name: string;
  readonly source: Source;
  /** Every top-level column. */
  readonly fields: readonly Field[];
}

/** One input of a shuffle. */
export interface Side {
  readonly table: Table;
  readonly key: readonly Field[];
  /** The columns the operation takes in, in table order: `--select`, plus those it needs itself. */
  readonly selected: readonly Field[];
  /** All must hold. They filter this input, never the operation's result. */
  readonly where: readonly Condition[];
  /** Whether rows with a null in the raw key are filtered out before the shuffle. */
  readonly dropsNullKeys: boolean;
  /** Whether Spark deals such rows out evenly instead of hashing them. */
  readonly spreadsNullKeys?: true;
  /** In a query: an earlier shuffle left its rows partitioned by the key, so they do not move. */
  readonly isInPlace?: true;
  /** In a query: the id of an earlier shuffle of the same rows, whose files Spark reads again. */
  readonly reuses?: number;
}

export type TableFormat = 'delta' | 'iceberg';

/** The table that a query writes, where its format has a say in the write. */
export interface WriteTarget {
  readonly format: TableFormat;
  /** By their names in lower case. */
  readonly properties: Readonly<Record<string, string>>;
  /** An Iceberg table with a sort order. */
  readonly isSorted?: true;
}

/** A target that exists already. */
export interface StoredTable extends WriteTarget {
  readonly columns: readonly string[];
  /** Null where a transform partitions it, such as `days(ts)`. */
  readonly partitionBy: readonly string[] | null;
}

/** What the rest of a query means for one of its shuffles. */
export interface QueryContext {
  /** The sides whose map tasks read an earlier shuffle, which answers for their balance. */
  readonly derived: readonly SideName[];
  /** The sides that do not grow with any table, such as the totals of a few groups. */
  readonly bounded: readonly SideName[];
  /** A hint names its partition count, so the session's does not apply. */
  readonly hasOwnCount: boolean;
  /** Its rows are written to one folder for each key. */
  readonly makesFolders: boolean;
  /** The table that has those folders. It `ownsShuffle` where its format adds this one. */
  readonly target?: WriteTarget & { readonly ownsShuffle: boolean };
  /** The positions of the keys that stand for "the key before this one is null", as in `<=>`. */
  readonly nullFlags: readonly number[];
  /** A later step of the same stage needs all rows of a key, as a window or a collect_list does. */
  readonly feedsWholeKeys: boolean;
  /** A join that marks each left row with whether it matched, as EXISTS under an OR does. */
  readonly marksMatches: boolean;
  /** The semi or anti join of an INTERSECT or an EXCEPT, whose result has no duplicates. */
  readonly isSetOperation: boolean;
  /** The sides whose rows hold nothing but the key. */
  readonly keyOnly: readonly SideName[];
  /** The functions of an aggregate, by name. */
  readonly aggregates: readonly string[];
  /** The join of a MERGE's target and source. */
  readonly isMerge: boolean;
  /** With no key it has one partition, and would have this many if a remedy gave it one. */
  readonly sessionPartitions?: number;
}

interface Exchange {
  readonly left: Side;
  /** Set for every shuffle of a query, and never for flags. */
  readonly context?: QueryContext;
  /**
   * The types that are hashed: the key's own, or what Spark casts both sides of a join to. In a
   * query there may be none: all rows then meet in one task, or a join compares every pair.
   */
  readonly keyTypes: readonly FlatType[];
}

/**
 * Gives the key columns, then each aggregate. An `aggregate` combines before the shuffle, a `group`
 * could, and an `apply` cannot: its aggregates only stand in for work on the whole group.
 */
export interface AggregateShuffle extends Exchange {
  readonly operation: 'group' | 'aggregate' | 'apply';
  readonly aggregates: readonly Aggregate[];
}

export interface JoinContext {
  /** The side that Spark's planner broadcasts, by its size or by a hint. */
  readonly broadcast: SideName | null;
  /** A hint asks for a shuffle, so neither the planner nor AQE broadcasts. */
  readonly isShuffleHinted: boolean;
  /** A later operator in the same stage relies on its partitioning, which a split would break. */
  readonly isPartitioningReused: boolean;
  /** A side passes another operator between its exchange and this join, or has no exchange. */
  readonly hasIndirectSide: boolean;
  /** What it tests beside its keys. A `range` holds a value of one side between two of the other. */
  readonly condition: 'range' | 'other' | null;
  /** The range's intervals are on a side that the join may not copy. */
  readonly keepsIntervals?: true;
  /** Its keys stand for `<=>`, so that what was null matches. */
  readonly isNullSafe: boolean;
}

/** Gives the columns of `left.join(right, keys, how)`, with the right keys renamed to the left's. */
export interface JoinShuffle extends Exchange {
  readonly operation: 'join';
  readonly how: JoinType;
  readonly right: Side;
  /** What the plan of a whole query shows. Flags cannot tell. */
  readonly inQuery?: JoinContext;
}

/** How one key of a window can be divided among tasks. */
export type Division =
  /** Every function is an aggregate of the whole key, which a group can compute. */
  | { readonly kind: 'totals' }
  /** Ranges of the order are worked on apart, and each is told what the others hold. */
  | { readonly kind: 'slices' }
  /** Whole sentences, with what to do instead. They name functions, and quote no value. */
  | { readonly kind: 'refused'; readonly reason: string };

export interface WindowContext {
  /** The names of its functions. */
  readonly functions: readonly string[];
  /** How many rows of a key each map task sends at most. */
  readonly limit: number | null;
  readonly division: Division;
}

/** Gives the selected columns, then `rowNumberAs`. The other flat columns break ties, ascending. */
export interface WindowShuffle extends Exchange {
  readonly operation: 'window';
  readonly orderBy: readonly SortField[];
  readonly rowNumberAs: string;
  /** What the plan of a whole query shows. */
  readonly inQuery?: WindowContext;
}

/** Gives the selected columns, in one folder for each key. */
export interface WriteShuffle extends Exchange {
  readonly operation: 'write';
  /** In a query: how it was asked for. Only a `rebalance` can be split by AQE. */
  readonly inQuery?: { readonly method: 'hash' | 'rebalance' };
}

/** One shuffle and the operation that it feeds, with every name resolved. */
export type Shuffle = AggregateShuffle | JoinShuffle | WindowShuffle | WriteShuffle;

export function isAggregation(shuffle: Shuffle): shuffle is AggregateShuffle {
  return 'aggregates' in shuffle;
}

/** For code that only these operations reach. */
export function expectOperation<Name extends Operation>(
  shuffle: Shuffle,
  ...names: Name[]
): Shuffle & { readonly operation: Name } {
  if (names.includes(shuffle.operation as Name)) return shuffle as Shuffle & { operation: Name };
  throw new Error(`A ${shuffle.operation} is not a ${names.join(' or ')}.`);
}

export function sideNames({ operation }: Shuffle): readonly SideName[] {
  return operation === 'join' ? SIDE_NAMES : ['left'];
}

export function getSide(shuffle: Shuffle, name: SideName): Side {
  return name === 'left' ? shuffle.left : expectOperation(shuffle, 'join').right;
}

export function listSides(shuffle: Shuffle): Side[] {
  return sideNames(shuffle).map((name) => getSide(shuffle, name));
}

export function listAggregates(shuffle: Shuffle): readonly Aggregate[] {
  return isAggregation(shuffle) ? shuffle.aggregates : [];
}

/** The columns that it aggregates or orders by. */
export function operands(shuffle: Shuffle): Field[] {
  if (isAggregation(shuffle)) return shuffle.aggregates.flatMap(({ field }) => field ?? []);
  return shuffle.operation === 'window' ? shuffle.orderBy.map(({ field }) => field) : [];
}

export function usesAggregate(shuffle: Shuffle, name: Aggregate['fn']): boolean {
  return listAggregates(shuffle).some(({ fn }) => fn === name);
}

/** Whether partial aggregation shrinks a key to one row for each map task. */
export function collapsesKeys(shuffle: Shuffle): boolean {
  return listAggregates(shuffle).every(
    ({ fn, isSmallSet }) => fn !== 'collect' && (fn !== 'collect-set' || isSmallSet),
  );
}

/** The same for two fields that read the same column or struct member. */
export function fieldId({ name, path }: Field): string {
  return JSON.stringify(path ?? [name]);
}

/** False for a DISTRIBUTE BY whose rows are not written by that key. */
export function makesFolders({ operation, context }: Shuffle): boolean {
  return operation === 'write' && (context?.makesFolders ?? true);
}

export function isKeyless({ keyTypes }: Shuffle): boolean {
  return keyTypes.length === 0;
}

export function joinContext(shuffle: Shuffle): JoinContext | undefined {
  return shuffle.operation === 'join' ? shuffle.inQuery : undefined;
}

/** A window from flags numbers its rows, which slices can do. */
export function windowDivision(shuffle: Shuffle): Division | undefined {
  if (shuffle.operation !== 'window') return undefined;
  return shuffle.inQuery?.division ?? { kind: 'slices' };
}

/** The join whose rows are this one's work. A semi or anti join tests a range pair by pair too. */
export function workedAs({ how, inQuery }: JoinShuffle): JoinType {
  if (inQuery?.condition !== 'range') return how;
  return how === 'semi' ? 'inner' : how === 'anti' ? 'left' : how;
}

export function isRebalance(shuffle: Shuffle): boolean {
  return shuffle.operation === 'write' && shuffle.inQuery?.method === 'rebalance';
}

/** Equal for equal keys. */
export function keyId(value: KeyValue): string | null {
  return value.length === 1 ? (value[0] as string | null) : JSON.stringify(value);
}

/** The table's own columns that hold any of `fields`, in table order. */
export function columnsHolding(table: Table, fields: readonly Field[]): Field[] {
  const names = new Set(fields.map((field) => field.path?.[0] ?? field.name));
  return table.fields.filter(({ name }) => names.has(name));
}
