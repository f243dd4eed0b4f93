// A query's first steps: parse, find the tables, resolve and plan. The tables stay open, so that
// an edited text can be planned too.
import { withTables } from '../../backends/backend.js';
import { LocalBackend } from '../../backends/local.js';
import type { QueryOptions } from '../../contract/options.js';
import type { QueryReport } from '../../contract/query-report.js';
import { mayBeMissingColumn } from '../../data/file-formats/wrong-guess.js';
import { planQuery } from '../../planner/plan-query.js';
import { dialectOf } from '../../query/dialect.js';
import type { Relation } from '../../query/relation.js';
import { Outline } from '../../query/resolve/outline.js';
import { resolveScript } from '../../query/resolve/resolve-script.js';
import { QueryError } from '../../query/span.js';
import { parseScript, type Script, type TableReference } from '../../query/sql/script.js';
import { versionText, type Cluster } from '../../spark/cluster.js';
import type { StoredTable, Table } from '../../spark/shuffle.js';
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
import type { QueryRun } from './count-shuffles.js';
import { located, readQueryFile, type QueryFile } from './query-file.js';
import { clusterOfQuery, settingNotes } from './query-settings.js';
import { findTables, sizeTables, tableFor, tableNotes } from './query-tables.js';
import { plannerSizes } from './table-sizes.js';
import { findTarget } from './write-target.js';

/** One text of the query: the user's, or an edited one. `files.cluster` has its own settings. */
export interface QueryVersion extends QueryRun {
  readonly script: Script;
  /** Resolved, and not optimized. */
  readonly root: Relation;
  readonly outline: Outline;
  tableOf(reference: TableReference): Table;
}

export interface OpenQuery {
  readonly file: QueryFile;
  readonly original: QueryVersion;
  /** The text must read no other table. Throws QueryError. */
  read(text: string): QueryVersion;
  /** What every report of the query says. Ask last, as reading adds to it. */
  summary(
    notes: readonly string[],
  ): Pick<QueryReport, 'tables' | 'bytesFetched' | 'cluster' | 'notes'>;
}

interface Parsed {
  readonly script: Script;
  /** With the script's settings. */
  readonly options: QueryOptions;
  readonly cluster: Cluster;
}

function parsed(name: string, text: string, given: QueryOptions): Parsed {
  const conf = { ...given.conf };
  const script = parseScript(text, { variables: { ...given.var }, conf });
  const options = { ...given, conf: { ...conf, ...script.settings } };
  return { script, options, cluster: clusterOfQuery(name, options) };
}

function resolved(
  { script, cluster }: Parsed,
  tableOf: QueryVersion['tableOf'],
  outline: Outline,
  target: StoredTable | null,
): Relation {
  try {
    return resolveScript(script, tableOf, dialectOf(cluster), outline, target);
  } catch (error) {
    throw error instanceof QueryError ? mayBeMissingColumn(error) : error;
  }
}

async function openFile<T>(
  file: QueryFile,
  given: QueryOptions,
  work: (query: OpenQuery) => Promise<T>,
): Promise<T> {
  const first = parsed(file.name, file.text, given);
  const context = resolveContext(first.options);
  const found = await findTables(first.script, first.options);
  const target = await findTarget(first.script, first.options, context.signal);
  const opened = new LocalBackend(first.cluster, resolveReadOptions(first.options), context);
  return withTables(opened, found, (tables) => {
    const sizes = sizeTables(found, (name) => opened.dataset(name), first.cluster.scale);
    const tableOf: QueryVersion['tableOf'] = (name) => tableFor(name, found, tables);
    const versionOf = (own: Parsed): QueryVersion => {
      const { script, options, cluster } = own;
      const outline = new Outline();
      const [root, files] = [resolved(own, tableOf, outline, target.table), opened.on(cluster)];
      const replan: QueryRun['replan'] = (scales) =>
        planQuery(
          root,
          cluster,
          plannerSizes(files, ({ name }) => scales.get(name)!.scale),
        );
      const plan = replan(sizes);
      return {
        text: script.text,
        script,
        root,
        outline,
        tableOf,
        plan,
        replan,
        sizes,
        files,
        options,
        context,
      };
    };
    const original = versionOf(first);
    const summary: OpenQuery['summary'] = (notes) => {
      const { version, partitions, cores, scale, joinScale } = first.cluster;
      const bytesFetched = opened.bytesFetched();
      return {
        tables: tables.map(({ name, source: { paths, format } }) => {
          const { bytes, scale: own } = sizes.get(name)!;
          return {
            name,
            paths,
            format,
            files: opened.dataset(name).files.length,
            bytes,
            scale: own,
          };
        }),
        ...(bytesFetched > 0 && { bytesFetched }),
        cluster: { spark: versionText(version), partitions, cores, scale, joinScale },
        notes: [
          ...new Set([
            ...file.notes,
            ...target.notes,
            ...original.plan.notes,
            ...notes,
            ...tableNotes(found, sizes, first.options),
            ...opened.notes(),
            ...timeZoneNotes(tables, first.cluster, 'the query'),
            ...settingNotes(given, first.script.settings, first.cluster),
          ]),
        ],
      };
    };
    return work({
      file,
      original,
      read: (text) => versionOf(parsed(file.name, text, given)),
      summary,
    });
  });
}

export async function withQuery<T>(
  options: QueryOptions,
  work: (query: OpenQuery) => Promise<T>,
): Promise<T> {
  // Bad options are refused before any reading.
  const checks = [resolveCluster, resolveMemory, resolveScan, resolveThresholds, resolveTop];
  for (const check of checks) check(options);
  const file = await readQueryFile(options.query);
  try {
    return await openFile(file, options, work);
  } catch (error) {
    throw located(file, error);
  }
}
