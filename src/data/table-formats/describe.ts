// What a write needs to know of the table that it goes to. No row is read.
import type { StoredTable } from '../../spark/shuffle.js';
import { gunzipped, isGzip, readChunks } from '../storage/chunks.js';
import { baseName, childPath } from '../storage/location.js';
import type { StoreEntry } from '../storage/store.js';
import { chooseStore, withSource } from '../storage/stores.js';
import { toMap } from './delta/actions.js';
import { readMetadata } from './delta/table.js';
import { DELTA_LOG } from './detect.js';
import { storedFile } from './listing.js';

/** `v3.metadata.json` in a folder's own catalog, and `00003-<uuid>.metadata.json` in any other. */
const ICEBERG_METADATA = /^v?(\d+).*\.metadata\.json(\.gz)?$/;

interface Columns {
  readonly fields: readonly { readonly id?: number; readonly name: string }[];
}

/** Of the Iceberg specification's "Table Metadata Fields". */
interface IcebergMetadata {
  readonly schemas: readonly (Columns & { readonly 'schema-id': number })[];
  readonly 'current-schema-id': number;
  readonly 'partition-specs': readonly {
    readonly 'spec-id': number;
    readonly fields: readonly { readonly 'source-id': number; readonly transform: string }[];
  }[];
  readonly 'default-spec-id': number;
  /** 0 stands for no order. */
  readonly 'default-sort-order-id'?: number;
  readonly properties?: Record<string, string>;
}

function lowerCased(entries: Iterable<[string, string | null]>): Record<string, string> {
  return Object.fromEntries([...entries].map(([name, value]) => [name.toLowerCase(), `${value}`]));
}

async function describeDelta(folder: string, signal?: AbortSignal): Promise<StoredTable> {
  const { schemaString, partitionColumns, configuration } = await readMetadata(folder, signal);
  return {
    format: 'delta',
    properties: lowerCased(toMap(configuration)),
    columns: (JSON.parse(schemaString) as Columns).fields.map(({ name }) => String(name)),
    partitionBy: (partitionColumns ?? []).map(String),
  };
}

async function describeIceberg(newest: StoreEntry): Promise<StoredTable> {
  const chunks: Uint8Array[] = [];
  await withSource(storedFile(newest), async (source) => {
    const pieces = (await isGzip(source)) ? gunzipped(source) : readChunks(source);
    for await (const piece of pieces) chunks.push(Uint8Array.from(piece));
  });
  const table = JSON.parse(Buffer.concat(chunks).toString()) as IcebergMetadata;
  const { fields } = table.schemas.find((one) => one['schema-id'] === table['current-schema-id'])!;
  const spec = table['partition-specs'].find((one) => one['spec-id'] === table['default-spec-id'])!;
  // A field that was dropped from the partitioning stays behind as `void`.
  const columns = spec.fields
    .filter(({ transform }) => transform !== 'void')
    .map(
      (part) => part.transform === 'identity' && fields.find(({ id }) => id === part['source-id']),
    );
  return {
    format: 'iceberg',
    properties: lowerCased(Object.entries(table.properties ?? {})),
    ...(Boolean(table['default-sort-order-id']) && { isSorted: true }),
    columns: fields.map(({ name }) => String(name)),
    partitionBy: columns.every(Boolean) ? columns.flatMap((one) => (one ? one.name : [])) : null,
  };
}

/** Null for a path that is neither a Delta nor an Iceberg table. */
export async function describeTable(
  folder: string,
  signal?: AbortSignal,
): Promise<StoredTable | null> {
  const store = await chooseStore(folder);
  if ((await store.stat(folder))?.kind !== 'folder') return null;
  if (await store.stat(childPath(folder, DELTA_LOG))) return describeDelta(folder, signal);
  const metadata = await store.stat(childPath(folder, 'metadata'));
  const version = ({ location }: StoreEntry): number =>
    Number(ICEBERG_METADATA.exec(baseName(location))?.[1] ?? -1);
  const files = metadata?.kind === 'folder' ? await store.children(metadata.location) : [];
  const [newest] = files
    .filter((file) => version(file) >= 0)
    .sort((a, b) => version(b) - version(a));
  return newest ? describeIceberg(newest) : null;
}
