// Asks Spark about texts before and after a fix.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runPythonFile } from '../support/spark.js';

export type SparkVersion = '3.5' | '4.3';

export interface Pair {
  readonly before: string;
  readonly after: string;
  readonly tables: string;
  readonly conf: Readonly<Record<string, string>>;
}

const ENVIRONMENTS = { '3.5': 'spark3', '4.3': 'spark4' } as const;

/** Runs a script of this folder on the pairs, and gives its answer for each. */
export async function askSpark<Answer>(
  script: string,
  spark: SparkVersion,
  pairs: readonly Pair[],
): Promise<Answer[]> {
  const folder = mkdtempSync(join(tmpdir(), 'skewdoc-pairs-'));
  try {
    const file = join(folder, 'pairs.json');
    writeFileSync(file, JSON.stringify(pairs));
    const path = fileURLToPath(new URL(script, import.meta.url));
    const printed = await runPythonFile(ENVIRONMENTS[spark], path, [file]);
    return JSON.parse(printed.trim().split('\n').at(-1)!);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** For each pair, how the names, types and rows of its results differ, by `exceptAll` both ways. */
export const compareOnSpark = (spark: SparkVersion, pairs: readonly Pair[]) =>
  askSpark<string[]>('compare.py', spark, pairs);
