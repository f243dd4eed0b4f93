import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { toSpread } from '../../../src/spark/statistics.js';
import { BIN } from '../../support/cli.js';

export interface Measured {
  wallMs: number;
  cpuMs: number;
  peakBytes: number;
  stdout: string;
}

const beside = (file: string) => fileURLToPath(new URL(file, import.meta.url));

/** Times a whole Node process, from its start to its exit. */
export function measureNode(args: string[]): Measured {
  const start = performance.now();
  const child = spawnSync(process.execPath, ['--require', beside('usage.cjs'), ...args], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    // Extra certificates slow every start of Node alike, which would pull each ratio towards 1.
    env: {
      ...process.env,
      NODE_EXTRA_CA_CERTS: undefined,
      XDG_CACHE_HOME: join(tmpdir(), 'skewdoc-test-cache'),
    },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  const wallMs = performance.now() - start;
  if (child.status !== 0) throw new Error(`node ${args.join(' ')} failed: ${child.stderr}`);
  return { wallMs, stdout: child.stdout, ...JSON.parse(child.output[3]!) };
}

export const measureSkewdoc = (args: string[]) => measureNode([BIN, ...args]);

/** One process runs the queries on two threads, and prints each one's rows as a JSON array. */
export const measureDuckdb = (queries: string[]) => measureNode([beside('duckdb.js'), ...queries]);

/** Runs both `pairs` times, swapping who goes first, after a pair that only warms the file cache. */
export function inPairs<T>(pairs: number, first: () => T, second: () => T, warmUp = true) {
  const runs: [T[], T[]] = [[], []];
  for (let pair = warmUp ? -1 : 0; pair < pairs; pair++) {
    for (const side of pair % 2 === 0 ? [0, 1] : [1, 0]) {
      const run = (side === 0 ? first : second)();
      if (pair >= 0) runs[side]!.push(run);
    }
  }
  return runs;
}

export const median = (values: number[]) => toSpread(values).median;

/** `0.52 (0.50–0.57)`: the median, then the least and the most. */
export function withSpread(values: number[], digits = 2): string {
  const { median, min, max } = toSpread(values);
  return `${median.toFixed(digits)} (${min.toFixed(digits)}–${max.toFixed(digits)})`;
}

export const seconds = (runs: Measured[]) => withSpread(runs.map((run) => run.wallMs / 1000));

export const peakMib = (runs: Measured[]) =>
  Math.round(Math.max(...runs.map((run) => run.peakBytes)) / 2 ** 20);

/** The ratio within each pair, so that a slow minute hurts both sides alike. */
export const ratios = (ours: Measured[], theirs: Measured[], of: 'wallMs' | 'cpuMs' = 'wallMs') =>
  ours.map((run, pair) => run[of] / theirs[pair]![of]);
