// The rows of a query's tables as SQL, and the map tasks that Spark reads them in.
import { join } from 'node:path';
import type { Needs } from '../../codegen/duckdb/needs.js';
import { printScan, type FileGroup } from '../../codegen/duckdb/print-scan.js';
import type { DataFile } from '../../data/dataset.js';
import { planMapTasks, type MapTaskInput } from '../../data/map-tasks.js';
import type { Context } from '../../pool/context.js';
import type { MapTask } from '../../profile/profile.js';
import type { Attribute, Relation } from '../../query/relation.js';
import type { Table } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import type { Field } from '../../spark/types.js';
import type { LocalBackend } from '../local.js';
import type { Database } from './database.js';
import { folderFilter, type FileScan } from './file-scan.js';
import { parquetGroups } from './parquet-groups.js';

export interface ScannedFiles {
  readonly files: readonly DataFile[];
  readonly mapTasks: readonly MapTask[];
}

/** The files of a table that some scans read. */
interface FileSet {
  readonly table: Table;
  readonly files: readonly DataFile[];
  readonly tasks: readonly MapTaskInput[];
  /** Null until text files have been read. */
  taskRows: readonly number[] | null;
  readonly readings: { readonly fields: readonly Field[]; readonly groups: readonly FileGroup[] }[];
}

export interface ScanSurroundings {
  readonly files: LocalBackend;
  readonly database: Database;
  readonly context: Context;
  /** The names of the table's columns that any shuffle needs. */
  neededColumns(table: Table): ReadonlySet<string>;
  listValues(rows: Relation, column: Attribute): Promise<number[]>;
}

export class TableScans {
  /** Whether DuckDB has read a user's file, and whether it still may. */
  hasReadDirectly = false;
  private mayReadDirectly = true;
  private readonly byFiles = new Map<string, FileSet>();
  private readonly byScan = new Map<FileScan, FileSet>();
  private copies = 0;

  constructor(private readonly around: ScanSurroundings) {}

  async sql(scan: FileScan, needs: Needs): Promise<string> {
    const { output } = scan.node;
    const names = output.filter(({ id }) => needs.has(id)).map(({ name }) => name);
    return printScan(await this.groups(await this.fileSet(scan), names), output, needs);
  }

  async scanned(scan: FileScan): Promise<ScannedFiles> {
    const set = await this.fileSet(scan);
    if (!set.taskRows) await this.groups(set, []);
    const mapTasks = set.tasks.map(({ bytes }, at) => ({ bytes, rows: set.taskRows![at]! }));
    return { files: set.files, mapTasks };
  }

  /** From now on every file goes through skewdoc's own readers. */
  stopReadingDirectly(): void {
    this.hasReadDirectly = this.mayReadDirectly = false;
    for (const { readings } of this.byFiles.values()) readings.length = 0;
  }

  private async fileSet(scan: FileScan): Promise<FileSet> {
    if (this.byScan.has(scan)) return this.byScan.get(scan)!;
    const { table } = scan.node;
    const dataset = this.around.files.dataset(table.name);
    const files = await this.pruned(scan, dataset.files);
    const id = JSON.stringify([table.name, ...files.map(({ location }) => location)]);
    if (!this.byFiles.has(id)) {
      const tasks = planMapTasks({ ...dataset, files }, this.around.files.cluster);
      const rows = tasks.map(({ slices }) => sum(slices.map(({ block }) => block.rows ?? NaN)));
      const taskRows = rows.some(Number.isNaN) ? null : rows;
      this.byFiles.set(id, { table, files, tasks, taskRows, readings: [] });
    }
    this.byScan.set(scan, this.byFiles.get(id)!);
    return this.byFiles.get(id)!;
  }

  private async pruned(scan: FileScan, files: readonly DataFile[]): Promise<readonly DataFile[]> {
    const filter = folderFilter(scan, files);
    if (!filter) return files;
    const indices = await this.around.listValues(filter.rows, filter.index);
    const kept = new Set(indices.flatMap((at) => filter.folders[at]!));
    return files.filter((file) => kept.has(file));
  }

  /** A table is read or copied once, with the columns of all its scans. */
  private async groups(set: FileSet, names: readonly string[]): Promise<readonly FileGroup[]> {
    const has = (fields: readonly Field[], name: string): boolean =>
      fields.some((field) => field.name === name);
    const known = set.readings.find(({ fields }) => names.every((name) => has(fields, name)));
    if (known) return known.groups;
    const { table, files, tasks } = set;
    const wanted = new Set([...names, ...this.around.neededColumns(table)]);
    const fields = table.fields.filter(({ name }) => wanted.has(name));
    const direct =
      this.mayReadDirectly && (await parquetGroups(files, tasks, fields, this.around.database));
    if (direct) this.hasReadDirectly = true;
    const groups = direct || (await this.copy(set, fields));
    set.readings.push({ fields, groups });
    return groups;
  }

  private async copy(set: FileSet, fields: readonly Field[]): Promise<readonly FileGroup[]> {
    const { copyTable } = await import('./table-copy.js');
    const { database, context } = this.around;
    const { source, fields: all } = set.table;
    const path = join(database.folder, `${this.copies++}.parquet`);
    const written = fields.length > 0 ? fields : all.slice(0, 1);
    const copy = await copyTable(source.paths.join(', '), set.tasks, written, path, context);
    set.taskRows = copy.taskRows;
    return copy.groups;
  }
}
