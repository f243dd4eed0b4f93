// From the names in a query to paths. `db.orders` matches `db.orders`, then `db/orders`, then
// `orders`. A name is only ever compared with a folder's entries, so it cannot lead out of one.
import type { NamedPaths } from '../../backends/backend.js';
import type { TableOptions } from '../../contract/options.js';
import { formatByExtension } from '../../data/file-formats/formats.js';
import { baseName, printablePath } from '../../data/storage/location.js';
import { isHidden } from '../../data/storage/names.js';
import type { StoreEntry } from '../../data/storage/store.js';
import { chooseStore } from '../../data/storage/stores.js';
import { findRoots } from '../../data/table-formats/listing.js';
import { didYouMean, InputError } from '../../errors.js';
import { toArray } from '../../query/flags/lists.js';
import { QueryError } from '../../query/span.js';
import type { Script } from '../../query/sql/script.js';

type Reference = Script['tables'][number];

const LISTED_TABLES = 12;
const PLAIN_EXTENSIONS = /\.(delta|txt|dat|tbl)$/i;

const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** `orders.csv.gz` is `orders`; a folder named `db.orders` keeps all of that. */
function tableName({ location }: StoreEntry): string {
  const name = baseName(location).replace(/\.(gz|gzip)$/i, '');
  return formatByExtension(name) || PLAIN_EXTENSIONS.test(name) ? name.replace(/\.\w+$/, '') : name;
}

function looksLikeTable(entry: StoreEntry): boolean {
  return entry.kind === 'folder' || tableName(entry) !== baseName(entry.location);
}

/** `a.b.c`, `b.c` and `c`. */
function endings(parts: readonly string[]): (readonly string[])[] {
  return parts.map((_, at) => parts.slice(at));
}

export class TableFinder {
  private readonly listings = new Map<string, Promise<StoreEntry[]>>();
  private readonly given: readonly NamedPaths[];

  private constructor(
    private readonly folder: string | null,
    table: TableOptions['table'] = {},
  ) {
    this.given = Object.entries(table).map(([name, paths]) => ({ name, paths: toArray(paths) }));
    const repeated = this.given.find(
      ({ name }, at) => this.given.findIndex((other) => isSame(other.name, name)) < at,
    );
    if (repeated)
      throw new InputError(
        `--table names ${repeated.name} twice, as the case of letters is ignored.`,
      );
  }

  static async open({ tables, table }: TableOptions): Promise<TableFinder> {
    if (tables === undefined) return new TableFinder(null, table);
    const [root, ...others] = await findRoots(tables);
    if (root?.kind === 'folder' && others.length === 0)
      return new TableFinder(root.location, table);
    throw new InputError(
      `--tables ${printablePath(tables)} is not one folder. For a single table, use --table NAME=PATH.`,
    );
  }

  /** The tables that a query could name, without those in folders below --tables. */
  async names(): Promise<string[]> {
    const entries = this.folder === null ? [] : await this.entries(this.folder);
    return [
      ...new Set([
        ...this.given.map(({ name }) => name),
        ...entries.filter(looksLikeTable).map(tableName),
      ]),
    ];
  }

  async find(reference: Reference): Promise<NamedPaths> {
    const { name: parts, path, span } = reference;
    // Alone, a dash would be standard input.
    if (path) return { name: printablePath(path.path), paths: [path.path.replace(/^-$/, './-')] };
    const given = endings(parts).flatMap((ending) =>
      this.given.filter(({ name }) => isSame(name, ending.join('.'))),
    );
    const found = given[0] ?? (await this.inFolder(reference));
    if (found) return found;
    const [written, known] = [parts.join('.'), await this.names()];
    const listed = `${known.slice(0, LISTED_TABLES).join(', ')}${known.length > LISTED_TABLES ? ' and more' : ''}`;
    const hint =
      didYouMean(parts.at(-1)!, known) ||
      `${known.length > 0 ? ` The tables are ${listed}.` : ''} Say where it is with --table ${written}=PATH${this.folder === null ? ', or name a folder of tables with --tables' : ''}.`;
    throw new QueryError(`There is no table "${written}".${hint}`, span);
  }

  private async inFolder({ name: parts, span }: Reference): Promise<NamedPaths | undefined> {
    if (this.folder === null) return undefined;
    for (const ending of endings(parts)) {
      for (const steps of ending.length > 1 ? [[ending.join('.')], ending] : [ending]) {
        const matches = await this.follow(this.folder, steps);
        if (matches.length === 1) return matches[0];
        if (matches.length === 0) continue;
        const paths = matches.map(({ paths: [path] }) => printablePath(path!));
        throw new QueryError(
          `"${parts.join('.')}" could be ${paths.join(' or ')}. Choose with --table ${parts.join('.')}=PATH.`,
          span,
        );
      }
    }
    return undefined;
  }

  private async follow(folder: string, [step, ...rest]: readonly string[]): Promise<NamedPaths[]> {
    const matches: NamedPaths[] = [];
    for (const entry of await this.entries(folder)) {
      const name = tableName(entry);
      // A Hive warehouse keeps the database db in a folder named db.db.
      const isDatabase = rest.length > 0 && isSame(name, `${step}.db`);
      if (!isSame(name, step!) && !isDatabase) continue;
      if (rest.length === 0) matches.push({ name, paths: [entry.location] });
      else if (entry.kind === 'folder') {
        const within = await this.follow(entry.location, rest);
        const prefix = isDatabase ? name.slice(0, step!.length) : name;
        matches.push(...within.map((one) => ({ ...one, name: `${prefix}.${one.name}` })));
      }
    }
    return matches;
  }

  private entries(folder: string): Promise<StoreEntry[]> {
    const list = async (): Promise<StoreEntry[]> =>
      (await (await chooseStore(folder)).children(folder)).filter(
        ({ location, kind }) =>
          kind !== 'pipe' && !isHidden(baseName(location)) && !/\.(sql|md)$/i.test(location),
      );
    if (!this.listings.has(folder)) this.listings.set(folder, list());
    return this.listings.get(folder)!;
  }
}
