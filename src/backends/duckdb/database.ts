// A DuckDB in this process that can read the given files and its own temporary folder, and no more.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { DuckDBInstance, type DuckDBConnection, type DuckDBDataChunk } from '@duckdb/node-api';
import { quoteText } from '../../codegen/duckdb/literals.js';
import { errorMessage, InputError } from '../../errors.js';
import type { Context } from '../../pool/context.js';
import { MIB } from '../../spark/settings.js';
import { registerSparkFunctions } from './functions/register.js';

export interface DatabaseOptions {
  readonly memoryBytes: number;
  /** Absolute. */
  readonly readablePaths: ReadonlySet<string>;
}

/** DuckDB's own message. Anything else that is thrown is a fault of the input or of skewdoc. */
export class DatabaseError extends Error {
  override readonly name = 'DatabaseError';
}

type Look = (chunk: DuckDBDataChunk) => 'enough' | void;

/** A result that is held whole lies outside DuckDB's limit, so it may take only this share of it. */
const WHOLE_RESULT_SHARE = 1 / 8;
/** With less than this for each thread, DuckDB runs out of memory before it can spill. */
const THREAD_BYTES = 128 * MIB;
/** How often a running statement is checked for an interruption, and its progress shown. */
const POLL_MS = 100;

const SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  allow_community_extensions: 'false',
  allow_persistent_secrets: 'false',
  // It would hold a second copy of what the operating system caches.
  enable_external_file_cache: 'false',
};

function makeFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'skewdoc-query-'));
  } catch (error) {
    throw new InputError(
      `Cannot make a temporary folder (${errorMessage(error)}). Set TMPDIR to a writable one.`,
    );
  }
}

export class Database {
  /** Told the share of the running statement that is done. */
  onProgress: (done: number) => void = () => {};
  /** For copies of tables. */
  readonly folder: string;
  private readonly root = makeFolder();
  private instance: DuckDBInstance | undefined;
  private connection!: DuckDBConnection;

  private constructor(
    private readonly options: DatabaseOptions,
    private readonly context: Context,
  ) {
    this.folder = join(this.root, 'tables');
    // A second Ctrl-C ends the process without waiting for `close`.
    process.on('exit', this.removeFolder);
  }

  static async open(options: DatabaseOptions, context: Context): Promise<Database> {
    const database = new Database(options, context);
    try {
      await database.connect();
      return database;
    } catch (error) {
      database.close();
      throw error;
    }
  }

  async run(sql: string): Promise<void> {
    await this.watched(() => this.connection.run(sql));
  }

  /** For small results of numbers. */
  async numbers(sql: string): Promise<number[][]> {
    const result = await this.watched(() => this.connection.runAndReadAll(sql));
    return result.getRows().map((row) => row.map(Number));
  }

  async number(sql: string): Promise<number> {
    return (await this.numbers(sql))[0]![0]!;
  }

  async columnTypes(sql: string): Promise<string[]> {
    const statement = await this.watched(() => this.connection.prepare(sql));
    const { columnCount: length } = statement;
    const types = Array.from({ length }, (_, at) => statement.columnType(at).toString());
    statement.destroySync();
    return types;
  }

  /** As `stream`, but faster for a result of at most `mostBytes` that fits in memory whole. */
  async read(sql: string, mostBytes: number, look: Look): Promise<void> {
    if (mostBytes > this.options.memoryBytes * WHOLE_RESULT_SHARE) return this.stream(sql, look);
    const result = await this.watched(() => this.connection.run(sql));
    for (let at = 0, { chunkCount } = result; at < chunkCount; at++)
      if (look(result.getChunk(at)) === 'enough') return;
  }

  /** Shows `look` the result as it comes, until it answers `enough`. */
  async stream(sql: string, look: Look): Promise<void> {
    // A stream that fails halfway only ends early. What tells is that its transaction has failed.
    await this.run('BEGIN');
    try {
      const result = await this.watched(() => this.connection.stream(sql));
      for (;;) {
        const chunk = await this.watched(() => result.fetchChunk());
        if (!chunk || chunk.rowCount === 0) break;
        if (look(chunk) === 'enough') return;
      }
      await this.run('SELECT 1');
    } finally {
      await this.connection.run('ROLLBACK');
    }
  }

  canRead(path: string | null): boolean {
    return path !== null && this.options.readablePaths.has(path);
  }

  close(): void {
    this.connection?.closeSync();
    this.instance?.closeSync();
    this.removeFolder();
  }

  private readonly removeFolder = (): void => {
    process.off('exit', this.removeFolder);
    rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  };

  private async connect(): Promise<void> {
    const { memoryBytes, readablePaths } = this.options;
    mkdirSync(this.folder);
    this.instance = await DuckDBInstance.create(':memory:', {
      ...SETTINGS,
      threads: String(
        Math.max(1, Math.min(this.context.threads, Math.floor(memoryBytes / THREAD_BYTES))),
      ),
      memory_limit: `${Math.round(memoryBytes)}B`,
      temp_directory: join(this.root, 'spill'),
    });
    this.connection = await this.instance.connect();
    await registerSparkFunctions(this.connection);
    const settings = [
      `allowed_paths = [${[...readablePaths].map(quoteText).join(', ')}]`,
      `allowed_directories = [${quoteText(this.folder + sep)}]`,
      `TimeZone = 'UTC'`,
      'parquet_metadata_cache = true',
      'max_expression_depth = 100000',
      'enable_progress_bar = true',
      'enable_progress_bar_print = false',
      'enable_external_access = false',
      'lock_configuration = true',
    ];
    await this.run(settings.map((setting) => `SET ${setting}`).join('; '));
  }

  private async watched<T>(work: () => Promise<T>): Promise<T> {
    const { signal } = this.context;
    signal?.throwIfAborted();
    // An interruption that comes just before a statement starts is lost, so it is repeated.
    const timer = setInterval(() => {
      if (signal?.aborted) this.connection.interrupt();
      else this.onProgress(Math.max(0, this.connection.progress.percentage) / 100);
    }, POLL_MS);
    try {
      return await work();
    } catch (error) {
      signal?.throwIfAborted();
      throw new DatabaseError(errorMessage(error));
    } finally {
      clearInterval(timer);
    }
  }
}
