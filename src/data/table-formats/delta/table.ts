// Replays a Delta table's log, so that only its live files are read:
//   0.json  add a, add b        1.json  remove a, add c        leaves b and c.
import { errorMessage, InputError } from '../../../errors.js';
import { distribute } from '../../../pool/distribute.js';
import type { Field, FlatType } from '../../../spark/types.js';
import { counted } from '../../../words.js';
import type { ReadOptions } from '../../dataset.js';
import { childPath, printablePath, urlScheme } from '../../storage/location.js';
import type { StoreEntry } from '../../storage/store.js';
import { chooseStore, withSource } from '../../storage/stores.js';
import { respelled } from '../plain/folder-values.js';
import { storedFile, type ListedFile, type Listing } from '../listing.js';
import { DELTA_LOG } from '../detect.js';
import { chosenType, fieldNamed } from '../../schema/merge.js';
import {
  readActions,
  toMap,
  type Action,
  type AddFile,
  type Metadata,
  type Protocol,
} from './actions.js';
import { logSegment } from './log-files.js';
import { checkFeatures, declaredFields, unsupported } from './schema.js';

interface Snapshot {
  readonly version: number;
  readonly live: Map<string, AddFile>;
  metaData?: Metadata;
  protocol?: Protocol;
}

interface Access {
  readonly fetched: BigInt64Array;
  readonly signal: AbortSignal | undefined;
}

const LOG_FILES_AT_ONCE = 8;

/** Paths in the log are URIs, relative to a folder unless the table is a shallow clone. */
function locate(folder: string, path: string): string {
  const decoded = decodeURIComponent(path);
  if (!/^([a-z][a-z\d+.-]*:)?\//i.test(path)) return childPath(folder, decoded);
  const location = decoded.replace(/^file:\/+/, '/');
  // A table is not allowed to send its reader to another kind of store.
  if (urlScheme(location)?.slice(0, 2) === urlScheme(folder)?.slice(0, 2)) return location;
  throw unsupported(printablePath(folder), `files elsewhere (${printablePath(location)})`);
}

async function replay(folder: string, { fetched, signal }: Access): Promise<Snapshot> {
  const log = childPath(folder, DELTA_LOG);
  const entries = await (await chooseStore(folder)).children(log);
  const { checkpoint, commits, version } = logSegment(printablePath(folder), entries);
  const snapshot: Snapshot = { version, live: new Map() };
  const sidecars: StoreEntry[] = [];
  const apply = (actions: readonly Action[]): void => {
    // One commit may remove a file and add it again, with a deletion vector, in either order.
    for (const { remove } of actions) if (remove) snapshot.live.delete(locate(folder, remove.path));
    for (const { add, metaData, protocol, sidecar } of actions) {
      if (add) {
        const { path, size, partitionValues, deletionVector } = add;
        snapshot.live.set(locate(folder, path), { path, size, partitionValues, deletionVector });
      }
      snapshot.metaData = metaData ?? snapshot.metaData;
      snapshot.protocol = protocol ?? snapshot.protocol;
      if (!sidecar) continue;
      const location = locate(childPath(log, '_sidecars'), sidecar.path);
      sidecars.push({ location, kind: 'file', bytes: sidecar.sizeInBytes });
    }
  };
  for (const group of [checkpoint, sidecars, commits]) {
    for (let at = 0; at < group.length; at += LOG_FILES_AT_ONCE) {
      signal?.throwIfAborted();
      const next = group.slice(at, at + LOG_FILES_AT_ONCE);
      const read = await distribute(next, next, (_, entry) => {
        const file = { ...storedFile(entry), fetched };
        return withSource(file, (source) => readActions(source, file));
      });
      read.forEach(apply);
    }
  }
  return snapshot;
}

/** Its columns and properties, also where its rows cannot be read. */
export async function readMetadata(folder: string, signal?: AbortSignal): Promise<Metadata> {
  const { metaData } = await replay(folder, { fetched: new BigInt64Array(1), signal });
  if (!metaData) throw new InputError(`${printablePath(folder)}: the Delta log has no schema.`);
  return metaData;
}

function listedFile(
  location: string,
  add: AddFile,
  columns: readonly Field[],
  zone?: string,
): ListedFile {
  if (!(add.size > 0)) throw new Error(`${add.path} has no size`);
  const values = toMap(add.partitionValues);
  const constants = columns.map(({ name, type }) => {
    const text = values.get(name) || null;
    const bytes = type.kind === 'binary' && text && `0x${Buffer.from(text).toString('hex')}`;
    const value = text === null ? null : respelled(bytes || text, type as FlatType, zone);
    if (value === undefined) throw new Error(`"${text}" in column "${name}" is no ${type.kind}`);
    return [name, value] as const;
  });
  return {
    ...storedFile({ location, kind: 'file', bytes: add.size }),
    constants: new Map(constants),
  };
}

async function listSnapshot(
  folder: string,
  options: ReadOptions,
  access: Access,
): Promise<Listing> {
  const table = printablePath(folder);
  const { version, live, metaData, protocol } = await replay(folder, access);
  if (!metaData || !protocol) throw new Error('it has no schema or no protocol');
  checkFeatures(table, protocol, metaData);
  const masked = [...live.values()].filter((add) => add.deletionVector).length;
  if (masked > 0) throw unsupported(table, `deletion vectors (on ${counted(masked, 'file')})`);
  const fields = declaredFields(table, metaData);
  const constantFields = (metaData.partitionColumns ?? []).map((column) => {
    const field = fieldNamed(fields, column)!;
    const type = chosenType(options, field.name);
    return type ? { name: field.name, type } : field;
  });
  const locations = [...live.keys()].sort();
  return {
    files: locations.map((location) =>
      listedFile(location, live.get(location)!, constantFields, options.timeZone),
    ),
    constantFields,
    declared: { format: 'delta', fields },
    sparkOptions: {},
    notes: [`Read version ${version} of the Delta table ${table}.`],
  };
}

export async function listDeltaTable(
  folder: string,
  options: ReadOptions,
  access: Access,
): Promise<Listing> {
  try {
    return await listSnapshot(folder, options, access);
  } catch (error) {
    access.signal?.throwIfAborted();
    if (error instanceof InputError) throw error;
    // The log is JSON of any shape, so whatever breaks on it is the log's fault.
    throw new InputError(
      `${printablePath(folder)}: cannot read the Delta log (${errorMessage(error)}). Restore _delta_log, or try --engine spark.`,
    );
  }
}
