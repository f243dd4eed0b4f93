// A query's steps in order: parse, find the tables, resolve, plan, count, diagnose.
import { withTables } from '../../backends/backend.js';
import { LocalBackend } from '../../backends/local.js';
import type { QueryOptions } from '../../contract/options.js';
import type { QueryReport } from '../../contract/query-report.js';
import { mayBeMissingColumn } from '../../data/file-formats/wrong-guess.js';
import { planQuery } from '../../planner/plan-query.js';
import { dialectOf } from '../../query/dialect.js';
import type { Relation } from '../../query/relation.js';
import { resolveScript } from '../../query/resolve/resolve-script.js';
import { QueryError } from '../../query/span.js';
import { parseScript, type Script } from '../../query/sql/script.js';
import { versionText } from '../../spark/cluster.js';
import type { Table } from '../../spark/shuffle.js';
import {
  resolveCluster,
  resolveContext,
  resolveMemory,
  resolveReadOptions,
  resolveScan,
  resolveThresholds,
  resolveTop,
} from '../options/resolve.js';
import { timeZoneNotes } from '../session.js';
import { analyseShuffles } from './analyse-shuffles.js';
import type { QueryRun } from './count-shuffles.js';
import { located, readQueryFile, type QueryFile } from './query-file.js';
import { clusterOfQuery, settingNotes } from './query-settings.js';
import { findTables, sizeTables, tableFor, tableNotes, type FoundTable } from './query-tables.js';
import { plannerSizes } from './table-sizes.js';

function resolved(
  script: Script,
  found: readonly FoundTable[],
  tables: readonly Table[],
  { cluster }: LocalBackend,
): Relation {
  try {
    return resolveScript(script, (name) => tableFor(name, found, tables), dialectOf(cluster));
  } catch (error) {
    throw error instanceof QueryError ? mayBeMissingColumn(error) : error;
  }
}

async function analyseFile(file: QueryFile, given: QueryOptions): Promise<QueryReport> {
  const conf = { ...given.conf };
  const script = parseScript(file.text, { variables: { ...given.var }, conf });
  const options = { ...given, conf: { ...conf, ...script.settings } };
  const cluster = clusterOfQuery(file.name, options);
  const context = resolveContext(options);
  const found = await findTables(script, options);
  const files = new LocalBackend(cluster, resolveReadOptions(options), context);
  return withTables(files, found, async (tables) => {
    const root = resolved(script, found, tables, files);
    const sizes = sizeTables(found, (name) => files.dataset(name), cluster.scale);
    const replan: QueryRun['replan'] = (scales) =>
      planQuery(
        root,
        cluster,
        plannerSizes(files, ({ name }) => scales.get(name)!.scale),
      );
    const plan = replan(sizes);
    const run = { text: file.text, plan, replan, sizes, files, options, context };
    const { shuffles, unanalysed, notes } = await analyseShuffles(run);
    const { version, partitions, cores, scale, joinScale } = cluster;
    const bytesFetched = files.bytesFetched();
    return {
      schemaVersion: 1,
      command: 'analyze',
      engine: 'local',
      query: { file: file.name, text: file.text },
      tables: tables.map(({ name, source: { paths, format } }) => {
        const { bytes, scale: own } = sizes.get(name)!;
        return { name, paths, format, files: files.dataset(name).files.length, bytes, scale: own };
      }),
      ...(bytesFetched > 0 && { bytesFetched }),
      cluster: { spark: versionText(version), partitions, cores, scale, joinScale },
      shuffles,
      unanalysed,
      notes: [
        ...new Set([
          ...file.notes,
          ...plan.notes,
          ...notes,
          ...tableNotes(found, sizes, options),
          ...files.notes(),
          ...timeZoneNotes(tables, cluster, 'the query'),
          ...settingNotes(given, script.settings, cluster),
        ]),
      ],
    };
  });
}

export async function runQuery(options: QueryOptions): Promise<QueryReport> {
  // Bad options are refused before any reading.
  const checks = [resolveCluster, resolveMemory, resolveScan, resolveThresholds, resolveTop];
  for (const check of checks) check(options);
  const file = await readQueryFile(options.query);
  try {
    return await analyseFile(file, options);
  } catch (error) {
    throw located(file, error);
  }
}
