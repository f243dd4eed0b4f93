// The tables that a query reads: where each is, and how much larger it is in production.
import type { NamedPaths } from '../../backends/backend.js';
import type { QueryOptions } from '../../contract/options.js';
import type { Dataset } from '../../data/dataset.js';
import { didYouMean, InputError } from '../../errors.js';
import { QueryError } from '../../query/span.js';
import type { Script } from '../../query/sql/script.js';
import { MAX_SCALE } from '../../spark/cluster.js';
import type { Table } from '../../spark/shuffle.js';
import { requirePositiveNumber } from '../options/resolve.js';
import { TableFinder } from './find-tables.js';
import { storedBytes } from './table-sizes.js';

type Reference = Script['tables'][number];

export interface FoundTable extends NamedPaths {
  /** The ways in which the query names it, in lower case. */
  readonly mentions: Set<string>;
  /** Its --table-scale. */
  scale?: number;
}

interface Sized {
  readonly bytes: number;
  readonly scale: number;
  /** Whether --scale is what sizes it. */
  readonly takesScale: boolean;
}

/** By the name of the table. */
export type Sizes = ReadonlyMap<string, Sized>;

function mention({ name, path }: Reference): string {
  return path ? `${path.format.toLowerCase()}.\`${path.path}\`` : name.join('.').toLowerCase();
}

function isCalled({ name, mentions }: FoundTable, called: string): boolean {
  return name.toLowerCase() === called.toLowerCase() || mentions.has(called.toLowerCase());
}

export async function findTables(script: Script, options: QueryOptions): Promise<FoundTable[]> {
  const finder = await TableFinder.open(options);
  const found = new Map<string, FoundTable>();
  for (const reference of script.tables) {
    const table = await finder.find(reference);
    if (!found.has(table.name)) found.set(table.name, { ...table, mentions: new Set() });
    const known = found.get(table.name)!;
    if (known.paths.join() !== table.paths.join()) {
      const advice = 'Give one of them a name of its own with --table NAME=PATH.';
      throw new QueryError(`Two tables are called "${table.name}". ${advice}`, reference.span);
    }
    known.mentions.add(mention(reference));
  }
  const tables = [...found.values()];
  for (const [name, scale] of Object.entries(options.tableScale ?? {})) {
    requirePositiveNumber(`--table-scale ${name}`, scale, MAX_SCALE);
    const table = tables.find((one) => isCalled(one, name));
    if (table) table.scale = scale;
    // One list of scales may serve several queries.
    else if (!(await finder.names()).some((known) => known.toLowerCase() === name.toLowerCase())) {
      const hint = didYouMean(name, [...found.keys()]);
      throw new InputError(`--table-scale: the query reads no table "${name}".${hint}`);
    }
  }
  return tables;
}

/** `tables` are those of `found`, opened. */
export function tableFor(
  reference: Reference,
  found: readonly FoundTable[],
  tables: readonly Table[],
): Table {
  const table = tables[found.findIndex(({ mentions }) => mentions.has(mention(reference)))]!;
  const [asked, { format }] = [reference.path?.format.toLowerCase(), table.source];
  if (asked === undefined || asked === format) return table;
  throw new QueryError(
    `${table.name} is ${format}, not ${asked}. Write ${format} there.`,
    reference.span,
  );
}

/** `scale` is --scale, which goes to the table with the most bytes. */
export function sizeTables(
  found: readonly FoundTable[],
  dataset: (name: string) => Dataset,
  scale: number,
): Sizes {
  const bytes = found.map(({ name }) => storedBytes(dataset(name)));
  const largest = bytes.indexOf(Math.max(...bytes));
  return new Map(
    found.map((table, at) => {
      const takesScale = at === largest && table.scale === undefined;
      const own = takesScale ? scale : (table.scale ?? 1);
      return [table.name, { bytes: bytes[at]!, scale: own, takesScale }];
    }),
  );
}

export function tableNotes(
  found: readonly FoundTable[],
  sizes: Sizes,
  { scale = 1 }: QueryOptions,
): string[] {
  const merged = found.flatMap(({ name, mentions }) => {
    const qualified = [...mentions].filter((one) => one.includes('.'));
    return qualified.length > 1 ? `${qualified.join(' and ')} were both taken to be ${name}.` : [];
  });
  const isUnused = scale !== 1 && ![...sizes.values()].some(({ takesScale }) => takesScale);
  const unused =
    found.length > 0
      ? '--scale was not used, as the largest table has a --table-scale of its own.'
      : '--scale was not used, as the query reads no table.';
  return [...merged, ...(isUnused ? [unused] : [])];
}
