import { readdirSync } from 'node:fs';
import { DuckDBInstance, type DuckDBConnection } from '@duckdb/node-api';
import { afterAll, beforeAll, expect } from 'vitest';
import type { Dataset, Datasets } from '../../src/data/dataset.js';
import { openDataset } from '../../src/data/open.js';
import { withEngine, type Engine } from '../../src/engine/engine.js';
import { measureOn } from '../../src/engine/measure.js';
import { PlanRunner, type RunResult } from '../../src/engine/plan-runner.js';
import { resultShape } from '../../src/engine/results/shape.js';
import { saveResult } from '../../src/engine/save.js';
import type { Context } from '../../src/pool/context.js';
import type { Plan } from '../../src/remedies/plan.js';
import { DEFAULT_CLUSTER, type Cluster } from '../../src/spark/cluster.js';
import { resolveSettings } from '../../src/spark/settings.js';
import type { Aggregate, Side } from '../../src/spark/shuffle.js';
import { side } from '../codegen/plans.js';
import { sqlText } from '../support/duckdb.js';

/** One DuckDB for a whole test file: these tests ask it thousands of small questions. */
export function sharedDuckdb() {
  let instance: DuckDBInstance;
  let connection: DuckDBConnection;
  beforeAll(async () => {
    instance = await DuckDBInstance.create(':memory:', {
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      threads: '1',
    });
    connection = await instance.connect();
  });
  afterAll(() => {
    connection.closeSync();
    instance.closeSync();
  });
  const query = async (sql: string) => (await connection.runAndReadAll(sql)).getRowsJson();
  return {
    query,
    /** Writes each query to a file of its own, and opens them as one table. */
    async table(path: string, ...parts: string[]): Promise<Dataset> {
      const paths = parts.map((_, at) => `${path}-${at}.parquet`);
      await query(parts.map((part, at) => `COPY (${part}) TO ${sqlText(paths[at]!)}`).join(';'));
      return openDataset(paths, {}, { threads: 1 });
    },
  };
}

export const written = (folder: string) => `read_parquet(${sqlText(`${folder}/*.parquet`)})`;

export const sideOf = ({ fields }: Dataset, key: string[], rest: Partial<Side> = {}) =>
  side(fields, key, rest);

export const named = ({ fields }: Dataset, name: string) =>
  fields.find((field) => field.name === name)!;

/** `count` or `sum:amount`. */
export function aggregatesOf(left: Dataset, specs: string[]): Aggregate[] {
  return specs.map((spec) => {
    const [fn, column] = spec.split(':') as [Aggregate['fn'], string?];
    return { fn, field: column ? named(left, column) : null, as: spec.replace(/\W/g, '_') };
  });
}

interface Options extends Partial<Context> {
  runs?: number;
  memoryBytes?: number | null;
  out?: string;
  cluster?: Partial<Cluster>;
}

/** Workers that a whole test file shares, since starting them costs the most. */
function sharedWorkers(mostThreads: number) {
  let engine: Engine;
  beforeAll(async () => {
    let release: () => void;
    let stopped: Promise<void>;
    const released = new Promise<void>((resolve) => (release = resolve));
    engine = await new Promise((started) => {
      stopped = withEngine({ threads: mostThreads }, (running) => (started(running), released));
    });
    return () => (release(), stopped);
  });
  return async <T>(threads: number, work: (engine: Engine) => Promise<T>) => {
    const pool = engine.pool.slice(0, threads);
    const result = await work({ ...engine, pool, stop: async () => {} });
    expect(readdirSync(engine.folder)).toEqual([]);
    return result;
  };
}

/** `measurePlans` on shared workers. */
export function sharedEngine(mostThreads: number) {
  const onWorkers = sharedWorkers(mostThreads);
  return (plans: Plan[], datasets: Datasets, options: Options = {}) => {
    const { runs = 1, memoryBytes = null, out = null, threads = mostThreads, onProgress } = options;
    const cluster = { ...DEFAULT_CLUSTER, ...options.cluster };
    const measuring = { runs, memoryBytes, out };
    return onWorkers(threads, (engine) =>
      measureOn(engine, plans, datasets, cluster, measuring, { threads, onProgress }),
    );
  };
}

/** Proves each plan and saves the last one's result, without the timed runs that would double the cost. */
export function sharedProver(mostThreads: number) {
  const onWorkers = sharedWorkers(mostThreads);
  return (plans: Plan[], datasets: Datasets, options: Options & { out: string }) => {
    const { memoryBytes = null, threads = mostThreads, out } = options;
    return onWorkers(threads, async (engine) => {
      const job = await PlanRunner.start(engine, plans, datasets, DEFAULT_CLUSTER, memoryBytes, {
        threads,
      });
      const outcomes: RunResult[] = [];
      for (const index of plans.keys()) outcomes.push(await job.run(index, { kind: 'prove' }));
      const last = plans.length - 1;
      const shape = resultShape(plans[last]!.shuffle, resolveSettings(DEFAULT_CLUSTER).ansi);
      const save = (draft: string) => job.run(last, { kind: 'save', folder: draft });
      await saveResult(engine, save, outcomes[last]!, shape, out);
      return outcomes;
    });
  };
}
