// The one pass that every shuffle takes: the rows of each key, on each side.
import { blindSpotOfExprs, SLOT } from '../../codegen/duckdb/needs.js';
import { printKeyCounts, type CountedSide } from '../../codegen/duckdb/print-key-counts.js';
import { columnName, countSql } from '../../codegen/duckdb/rows-sql.js';
import type { QueryShuffle, ShuffleInput } from '../../planner/planned-query.js';
import { named, passed, projected } from '../../query/build.js';
import type { Attribute, RelationOf, TypedExpr } from '../../query/relation.js';
import { storedType } from '../../query/sql-type.js';
import { outputOf } from '../../query/walk.js';
import { joinedRowsOf } from '../../spark/join-rules.js';
import { fixedRowBytes, meanVariableBytes } from '../../spark/row-size.js';
import { expectOperation, workedAs, type JoinShuffle } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import { wordsPerValue } from '../../spark/types.js';
import { chunkNumbers } from './chunk-columns.js';
import { chunkKeys } from './chunk-keys.js';
import { countDensely, type CountingRoom } from './dense-counts.js';
import type { KeyedRows } from './hot-rows.js';
import { KeyTally, type JoinRule } from './key-tally.js';
import type { Workbench } from './workbench.js';

/** What a key of text is taken to weigh. */
const TEXT_BYTES = 128;

/** Casts that can lose a key, or make two into one. */
function beforeCast(key: TypedExpr): TypedExpr {
  if (key.kind !== 'cast') return key;
  const mayLose = key.args[0].type.kind === 'string' || ['float', 'double'].includes(key.type.kind);
  return mayLose ? key.args[0] : key;
}

export interface KeyedSide extends KeyedRows {
  /** A join's keys before they are cast, if that can change their number. */
  readonly rawKeys?: readonly Attribute[];
}

export function keyedSide({ operator }: QueryShuffle, { rows, keys }: ShuffleInput): KeyedSide {
  const selected = outputOf(rows);
  const isCast = operator.kind === 'join' && keys.some((key) => beforeCast(key) !== key);
  const [hashed, raw] = [keys, isCast ? keys.map(beforeCast) : []].map((values) =>
    values.map((value) => named('key', value)),
  );
  return {
    rows: projected(rows, [...selected.map(passed), ...hashed!, ...raw!]),
    keys: hashed!.map(({ as }) => as),
    selected,
    ...(isCast && { rawKeys: raw!.map(({ as }) => as) }),
  };
}

/** A column that cannot be evaluated is taken at its assumed width. */
async function weighing(side: KeyedSide, bench: Workbench): Promise<CountedSide['weighed']> {
  const { rows, selected } = side;
  const widths = await bench.widths.columns(rows);
  const columns = selected.filter((column) => !blindSpotOfExprs(rows, [column]));
  const assumed = selected.map((column, at) =>
    columns.includes(column) && column.type.kind !== 'decimal' ? 0 : meanVariableBytes(widths[at]!),
  );
  return { columns, otherBytes: fixedRowBytes(selected.length) + sum(assumed) };
}

async function countedSide(
  side: KeyedSide,
  tasks: readonly number[] | undefined,
  weighs: boolean,
  bench: Workbench,
): Promise<CountedSide> {
  const { keys, rawKeys } = side;
  const weighed = weighs ? await weighing(side, bench) : undefined;
  const ids = [...keys, ...(rawKeys ?? []), ...(weighed?.columns ?? [])].map(({ id }) => id);
  const rows = await bench.evaluator.rows(side.rows, new Set(tasks ? [...ids, SLOT] : ids));
  return { rows, keys, tasks, weighed, rawKeys };
}

async function joinRule(
  { exists, choice }: RelationOf<'join'>,
  shuffle: JoinShuffle,
  right: CountedSide,
  { database }: Workbench,
): Promise<JoinRule> {
  const how = workedAs(shuffle);
  if (exists && how === shuffle.how) return (leftRows) => leftRows;
  if (!choice?.isNullAware) return joinedRowsOf(how);
  const { rows, keys } = right;
  const nulls = `SELECT * FROM (${rows.sql}) WHERE ${columnName(keys[0]!.id)} IS NULL`;
  if ((await database.number(countSql({ ...rows, sql: nulls }))) > 0) return () => 0;
  const isEmpty = (await database.number(countSql(rows))) === 0;
  return (left, others, canMatch) => (isEmpty || (canMatch && others === 0) ? left : 0);
}

/** With `tasks`, the task of each slot, it also counts the tasks that hold each key. */
export async function countKeys(
  { operator, shuffle, partitions }: QueryShuffle,
  sides: readonly KeyedSide[],
  options: CountingRoom & { readonly tasks?: readonly number[]; readonly weighs: boolean },
  bench: Workbench,
): Promise<KeyTally> {
  const counted: CountedSide[] = [];
  for (const side of sides)
    counted.push(await countedSide(side, options.tasks, options.weighs, bench));
  const rule =
    operator.kind === 'join'
      ? await joinRule(operator, expectOperation(shuffle, 'join'), counted[1]!, bench)
      : null;
  const { sql, measures } = printKeyCounts(counted, bench.evaluator.printing);
  const { keys } = sides[0]!;
  const tally = new KeyTally(measures, keys.length === 0 ? 1 : partitions, rule);
  if (await countDensely(counted, tally, options, bench.database)) return tally;
  const keyBytes = sum(keys.map(({ type }) => (wordsPerValue(storedType(type)) ? 8 : TEXT_BYTES)));
  const mostBytes = sum(options.mostRows) * (keyBytes + 8 * measures.length);
  await bench.database.read(sql, mostBytes, (chunk) => {
    const hashed = chunkKeys(chunk, keys);
    tally.add(
      hashed,
      measures.map((_, at) => chunkNumbers(chunk, hashed.next + at)),
    );
  });
  return tally;
}
