import { notebookJob } from '../cluster/notebook.js';
import { PROFILING_SETTINGS, tableRequest, type SideRequest } from '../cluster/requests.js';
import type { AnalyzeOptions, List, ShuffleOptions } from '../contract/options.js';
import { printablePath } from '../data/storage/location.js';
import { InputError } from '../errors.js';
import { unquoted } from '../query/flags/columns.js';
import { splitEntries, toArray } from '../query/flags/lists.js';
import { resolveOperation } from '../query/flags/operation.js';
import { parseWhere } from '../query/flags/where.js';
import { isFilterJoin, keepsUnmatched } from '../spark/join-rules.js';
import { modelledConf, resolveSettings } from '../spark/settings.js';
import type { SideName } from '../spark/shuffle.js';
import { resolveCluster, resolveReadOptions } from './options/resolve.js';
import { refuseQuery } from './query/query-options.js';

const namesIn = (list: List | undefined): string[] => splitEntries(list).map(unquoted);

/** The notebook's own settings stand, except where the options describe another cluster. */
function sessionSettings(options: AnalyzeOptions): Record<string, string> {
  const { ansi, minSplits } = resolveSettings(resolveCluster(options));
  const given = Object.entries(modelledConf(options.conf ?? {}));
  return {
    ...Object.fromEntries(
      given.filter(([name]) => /^spark\.sql\.(files|ansi|session|sources)\./.test(name)),
    ),
    ...(options.spark !== undefined && { 'spark.sql.ansi.enabled': String(ansi) }),
    ...(options.cores !== undefined && { 'spark.sql.files.minPartitionNum': String(minSplits) }),
    ...PROFILING_SETTINGS,
  };
}

/** The names of the columns that cross the shuffle besides the key; null for all. */
function carriedColumns(options: ShuffleOptions, side: SideName): string[] | null {
  if (side === 'right' && isFilterJoin(options.how ?? 'inner')) return [];
  const inputs = [
    ...splitEntries(options.agg).flatMap((entry) => entry.split(/:(.*)/s)[1] ?? []),
    ...splitEntries(options.orderBy).map((entry) => entry.replace(/[: ]\s*(asc|desc)$/i, '')),
  ].map(unquoted);
  if (options.op === 'aggregate' && options.agg !== undefined) return inputs;
  return options.select === undefined ? null : [...namesIn(options.select), ...inputs];
}

/** PySpark that profiles the data where it lives. Nothing is read here. */
export function profilingJob(options: AnalyzeOptions): string {
  refuseQuery('job', options);
  const { key, op, agg, orderBy, joinKey, where, select } = options;
  const how = resolveOperation(options) === 'join' ? (options.how ?? 'inner') : null;
  if (how && key === undefined)
    throw new InputError('skewdoc job cannot see the columns, so a join needs --key.');
  if (namesIn(joinKey ?? key).length !== namesIn(key).length)
    throw new InputError('--key and --join-key are matched in pairs; give as many of each.');

  const read = resolveReadOptions(options);
  const [data, other] = [options.data, options.join].map((paths) =>
    toArray(paths).map(printablePath),
  );
  // The job hands each condition and column to the table that turns out to have it.
  const sideRequest = (side: SideName, names: string[]): SideRequest => {
    const carried = carriedColumns(options, side);
    return {
      keys: names.length > 0 ? [names] : [],
      where: toArray(where)
        .flatMap(parseWhere)
        .map((condition) => ({ ...condition, column: unquoted(condition.column) })),
      weighed: options.weigh ? carried && [...names, ...carried] : [],
      dropsNullKeys: how !== null && !keepsUnmatched(how, side),
    };
  };
  return notebookJob({
    tables: { data: tableRequest(data!, read), ...(how && { other: tableRequest(other!, read) }) },
    scan: {
      partitions: resolveCluster(options).partitions,
      how,
      data: sideRequest('left', namesIn(key)),
      other: how && sideRequest('right', namesIn(joinKey ?? key)),
    },
    session: sessionSettings(options),
    workload: {
      op,
      agg,
      orderBy,
      joinKey,
      where,
      select,
      how: options.how,
      ...(how && { join: other }),
    },
  });
}
