// What the bins of a range join are chosen from: a sample of each side's keys and intervals.
import { columnName, merged, WEIGHT } from '../../codegen/duckdb/rows-sql.js';
import type { QueryShuffle, ShuffleInput } from '../../planner/planned-query.js';
import { rangeFacts, type RangeSample } from '../../profile/joins/binnings.js';
import { named, projected } from '../../query/build.js';
import { copyChoices, findRange, type JoinRange } from '../../query/ranges/find-range.js';
import { hasWholePositions, marginsOf, positionOf, unitOf } from '../../query/ranges/positions.js';
import type { RelationOf } from '../../query/relation.js';
import type { RangeFacts } from '../../spark/bins.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import type { Workbench } from './workbench.js';

const SAMPLED_ROWS = 8192;
/** A hash is cut to this many bits, which a double holds. */
const HASH_BITS = 52;

/** A row as [key, from, to, weight, priority]. */
type Drawn = readonly number[];

/**
 * Priority sampling (Duffield, Lund and Thorup) of the distinct rows, by a hash. It gives the same
 * sample on every run, and the exact weight of any row that is common.
 */
async function draw(
  { rows, keys }: ShuffleInput,
  range: JoinRange,
  side: SideName,
  { evaluator, database }: Workbench,
): Promise<Drawn[]> {
  const { axis, [side]: interval } = range;
  const ends = [interval.from, interval.to];
  const positions = ends.map(({ value }) => positionOf(value, axis, evaluator.printing.dialect));
  const columns = [...positions, ...keys].map((value) => named('part', value));
  const needs = new Set(columns.map(({ as }) => as.id));
  const { sql } = merged(await evaluator.rows(projected(rows, columns), needs), needs);
  const names = [...needs].map(columnName);
  const [from, to] = ends.map(({ isOpen }, at) => {
    const isUnlimited = !interval.isPoint && (isOpen || axis === 'string');
    const missing = isUnlimited ? ['-inf', 'inf'][at] : 'nan';
    const value = `${names[at]}::DOUBLE`;
    return `CASE WHEN ${value} IS NULL THEN '${missing}'::DOUBLE WHEN isnan(${value}) THEN 'inf'::DOUBLE ELSE ${value} END`;
  });
  const hashOf = (parts: readonly string[]): string =>
    `(hash(${parts.join(', ')}) >> ${64 - HASH_BITS})::DOUBLE`;
  const keyNames = names.slice(ends.length);
  // A key with a null meets nothing on the other side.
  const hasNull = keyNames.map((name) => `${name} IS NULL`).join(' OR ') || 'false';
  const key = hashOf([`CASE WHEN ${hasNull} THEN '${side}' END`, ...keyNames]);
  const priority = `${WEIGHT} * ${2 ** HASH_BITS}e0 / (1 + ${hashOf([hashOf([`'${side}'`, ...names])])})`;
  return database.numbers(
    `SELECT ${key}, ${from}, ${to}, ${WEIGHT}, ${priority} AS priority FROM (${sql}) ORDER BY priority DESC LIMIT ${SAMPLED_ROWS + 1}`,
  );
}

function toSample(drawn: readonly Drawn[], keyNumbers: Map<number, number>): RangeSample {
  const rows = drawn.slice(0, SAMPLED_ROWS);
  const threshold = drawn[SAMPLED_ROWS]?.[4] ?? 0;
  for (const [key] of rows) if (!keyNumbers.has(key!)) keyNumbers.set(key!, keyNumbers.size);
  rows.sort((a, b) => keyNumbers.get(a[0]!)! - keyNumbers.get(b[0]!)! || a[1]! - b[1]!);
  return {
    keys: Int32Array.from(rows, (row) => keyNumbers.get(row[0]!)!),
    from: Float64Array.from(rows, (row) => row[1]!),
    to: Float64Array.from(rows, (row) => row[2]!),
    // Whole weights add up and cancel exactly.
    weights: Float64Array.from(rows, (row) => Math.round(Math.max(row[3]!, threshold))),
  };
}

/** Null for a join that cannot be binned. */
export async function sampleRange(
  planned: QueryShuffle,
  join: RelationOf<'join'>,
  bench: Workbench,
): Promise<RangeFacts | null> {
  const range = findRange(join);
  const choices = range ? copyChoices(range, join.how) : [];
  if (!range || choices.length === 0) return null;
  const keyNumbers = new Map<number, number>();
  const left = toSample(await draw(planned.left, range, 'left', bench), keyNumbers);
  const right = toSample(await draw(planned.right!, range, 'right', bench), keyNumbers);
  return rangeFacts({
    unit: unitOf(range.axis),
    isWhole: hasWholePositions(range),
    sides: { left, right },
    points: SIDE_NAMES.filter((side) => range[side].isPoint),
    choices,
    hasStrays: range.axis === 'string' && choices[0]!.length === 1,
    margins: (side, copied, bins) => marginsOf(range, side, copied, bins),
  });
}
