// Two results as multisets of rows: exactly by sums of hashes, or by pairing their doubles.
import { combinedHash, doublesIn, valueHash } from '../../../codegen/duckdb/comparable.js';
import type { SqlType } from '../../../query/sql-type.js';
import type { Database } from '../database.js';
import type { ResultSql } from './results.js';

/** A double holds every whole number below this. */
const MODULUS = 2 ** 53;
/** Doubles that agree to this share are equal. A compensated sum is right to far less. */
const CLOSE = 1e-13;

export interface Digest {
  readonly rows: number;
  readonly ofRows: number;
  readonly ofColumns: readonly number[];
}

/** In one pass and no memory. */
export async function digestOf(
  database: Database,
  { sql, columns }: ResultSql,
  types: readonly SqlType[],
): Promise<Digest> {
  const names = columns.map((_, at) => `h${at}`);
  const hashes = columns.map((column, at) => `${valueHash(column, types[at]!)} AS ${names[at]}`);
  const sums = [combinedHash(names), ...names].map(
    (hash) => `coalesce(sum(${hash}), 0) % ${MODULUS}`,
  );
  const [[rows, ofRows, ...ofColumns] = []] = await database.numbers(
    `SELECT count(*), ${sums.join(', ')} FROM (SELECT ${hashes.join(', ')} FROM (${sql}))`,
  );
  return { rows: rows!, ofRows: ofRows!, ofColumns };
}

/** Each row as a hash, and apart from it the doubles of the columns that are `rounded`. */
export async function storeRounded(
  database: Database,
  table: string,
  { sql, columns }: ResultSql,
  types: readonly SqlType[],
  rounded: readonly number[],
): Promise<void> {
  const hashes = columns.map((column, at) => valueHash(column, types[at]!, rounded.includes(at)));
  const doubles = rounded.map((at) => `${doublesIn(columns[at]!, types[at]!)} AS d${at}`);
  const items = [`${combinedHash(hashes)} AS exact`, ...doubles].join(', ');
  await database.run(`CREATE OR REPLACE TEMPORARY TABLE ${table} AS SELECT ${items} FROM (${sql})`);
}

/** The rows that one stored result has and the other lacks, their doubles aside. */
export function unmatchedRows(database: Database, a: string, b: string): Promise<number> {
  const signed = `SELECT exact, 1 AS sign FROM ${a} UNION ALL SELECT exact, -1 FROM ${b}`;
  const excess = `SELECT abs(sum(sign)) AS excess FROM (${signed}) GROUP BY exact`;
  return database.number(`SELECT coalesce(sum(excess), 0) FROM (${excess})`);
}

/** Among rows that are otherwise alike, doubles are paired in order. 0 if each pair is close. */
export function widestGap(
  database: Database,
  a: string,
  b: string,
  column: number,
): Promise<number> {
  const ranked = (table: string): string =>
    `SELECT *, row_number() OVER (PARTITION BY exact, place ORDER BY x) AS nth FROM (SELECT exact, unnest(d${column}) AS x, unnest(range(len(d${column}))) AS place FROM ${table})`;
  const gap = `CASE WHEN isfinite(a.x) AND isfinite(b.x) THEN abs(a.x - b.x) ELSE 'inf' END`;
  const isClose = `isfinite(a.x) AND abs(a.x - b.x) <= ${CLOSE} * abs(a.x)`;
  return database.number(
    `SELECT coalesce(max(${gap}), 0) FROM (${ranked(a)}) a JOIN (${ranked(b)}) b USING (exact, place, nth) WHERE a.x <> b.x AND NOT (${isClose})`,
  );
}
