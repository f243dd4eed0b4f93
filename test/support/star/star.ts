// A seeded generator of skewed star schemas, and of Spark SQL queries on them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lots } from '../../integration/fidelity/tables.js';
import { drawChain } from './chains.js';
import { SHAPES } from './shapes.js';
import { drawTables, writeTables, type StarTable } from './tables.js';

const CHAINS = 12;

export interface Star {
  readonly tables: readonly StarTable[];
  readonly queries: Readonly<Record<string, string>>;
}

export function drawStar(seed: number): Star {
  const draw = lots(seed);
  const tables = drawTables(draw);
  const chains = Array.from({ length: CHAINS }, (_, at) => [`chain-${at + 1}`, drawChain] as const);
  const queries = [...Object.entries(SHAPES), ...chains].map(([name, shape]) => [
    name,
    `${shape(draw).replaceAll('\n    ', '\n').trim()}\n`,
  ]);
  return { tables, queries: Object.fromEntries(queries) };
}

/** Writes `tables/` and `queries/` into the folder. */
export async function writeStar({ tables, queries }: Star, folder: string) {
  await writeTables(tables, join(folder, 'tables'));
  mkdirSync(join(folder, 'queries'));
  for (const [name, text] of Object.entries(queries))
    writeFileSync(join(folder, 'queries', `${name}.sql`), text);
}
