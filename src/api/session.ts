// Opens a job's tables on the engine that was asked for, and closes them whatever happens.
import { withTables, type Backend, type NamedPaths } from '../backends/backend.js';
import { LocalBackend } from '../backends/local.js';
import type { JobOptions } from '../contract/options.js';
import { InputError, requireChoice } from '../errors.js';
import type { Context } from '../pool/context.js';
import { toArray } from '../query/flags/lists.js';
import { resolveOperation } from '../query/flags/operation.js';
import { parseWhere } from '../query/flags/where.js';
import type { Cluster } from '../spark/cluster.js';
import { resolveSettings, TIME_ZONE } from '../spark/settings.js';
import type { Table } from '../spark/shuffle.js';
import { isUtc, UTC } from '../spark/time-zone.js';
import { confNotes } from './options/conf-notes.js';
import { resolveCluster, resolveContext, resolveReadOptions } from './options/resolve.js';
import { unionWarnings } from './warnings.js';

export interface Session {
  readonly backend: Backend;
  /** The left side's and, for a join, the right's. */
  readonly tables: readonly Table[];
  readonly context: Context;
  /** Why the tables may not be the job that the user meant. */
  readonly warnings: readonly string[];
  /** The warnings, and what was assumed in reading the tables and the settings. */
  readonly notes: readonly string[];
}

/** `place` is where the user writes timestamps. */
export function timeZoneNotes(tables: readonly Table[], cluster: Cluster, place: string): string[] {
  const hasTimestamps = tables.some(({ fields }) =>
    fields.some(({ type }) => type.kind === 'timestamp'),
  );
  if (!hasTimestamps || isUtc(resolveSettings(cluster).timeZone ?? UTC)) return [];
  return [
    `Timestamps are shown in UTC. Those in ${place} are read in ${TIME_ZONE}, unless they end in Z or an offset.`,
  ];
}

function describeJob(
  backend: Backend,
  tables: readonly Table[],
  { conf = {} }: JobOptions,
): Pick<Session, 'warnings' | 'notes'> {
  const { cluster, engine } = backend;
  const warnings = tables.flatMap((table) =>
    unionWarnings(table, backend instanceof LocalBackend ? backend.dataset(table.name) : undefined),
  );
  const notes = [
    ...warnings,
    ...backend.notes(),
    ...timeZoneNotes(tables, cluster, '--where'),
    ...confNotes(conf, cluster, engine),
  ];
  return { warnings, notes };
}

/** The tables that the flags name, by side. */
export function namedPaths({ data, join }: JobOptions): NamedPaths[] {
  const left = { name: 'left', paths: toArray(data) };
  return toArray(join).length > 0 ? [left, { name: 'right', paths: toArray(join) }] : [left];
}

async function inSession<T>(
  options: JobOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const engine = requireChoice('--engine', options.engine ?? 'local', ['local', 'spark']);
  if (engine === 'local' && options.master !== undefined)
    throw new InputError('--master goes with --engine spark.');
  if (toArray(options.data).length === 0)
    throw new InputError('Name the data: a file, a folder, a glob or a URL.');
  resolveOperation(options);
  // Refused before Spark takes its time to start.
  if (engine === 'spark') toArray(options.where).forEach(parseWhere);
  const [cluster, read, context] = [
    resolveCluster(options),
    resolveReadOptions(options),
    resolveContext(options),
  ];
  const backend =
    engine === 'local'
      ? new LocalBackend(cluster, read, context)
      : await (await import('../backends/spark.js')).startSpark(options, cluster, read, context);
  return withTables(backend, namedPaths(options), (tables) =>
    work({ backend, tables, context, ...describeJob(backend, tables, options) }),
  );
}

/** `work` may be run twice, should a text file's later rows change its column types. */
export async function withSession<T>(
  options: JobOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  try {
    return await inSession(options, work);
  } catch (error) {
    if (!options.redact || !(error instanceof InputError)) throw error;
    throw (await import('./reports/redact.js')).redactError(error);
  }
}
