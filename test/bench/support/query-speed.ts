// The 22 TPC-H queries with default settings: one whole skewdoc process for each, and a warm Spark.
import { fileURLToPath } from 'node:url';
import { sum } from '../../../src/spark/statistics.js';
import type { Query } from '../../integration/queries/cases.js';
import { tpcQueries } from '../../integration/queries/tpc.js';
import { runPythonFile } from '../../integration/support/spark.js';
import { measureSkewdoc, peakMib } from './measure.js';
import { printTable } from './table.js';

const SCRIPT = fileURLToPath(new URL('../../integration/queries/time_spark.py', import.meta.url));

function analyse({ name, file, tables }: Query) {
  const measured = measureSkewdoc(['analyze', file, '--tables', tables, '--format', 'json']);
  if (JSON.parse(measured.stdout).unanalysed.length > 0)
    throw new Error(`${name} was not analysed whole, so its time means nothing.`);
  return measured;
}

async function timeSpark(queries: readonly Query[]): Promise<number[]> {
  const files = queries.map(({ file }) => file);
  const printed = await runPythonFile('spark4', SCRIPT, [queries[0]!.tables, ...files]);
  return JSON.parse(printed.trim().split('\n').at(-1)!);
}

export async function printSpeed() {
  const [tenths, queries] = [await tpcQueries('tpch', 0.1), await tpcQueries('tpch', 1)];
  // The first run fills Node's compile cache.
  analyse(tenths[0]!);
  const [small, large] = [tenths.map(analyse), queries.map(analyse)];
  const sparkMs = await timeSpark(queries);
  const row = printTable(
    'TPC-H at scale 1',
    'skewdoc, s',
    'Warm Spark, s',
    'skewdoc ÷ Spark',
    'Peak MiB',
    '÷ time at scale 0.1',
  );
  const printRow = (name: string, places: number[]) => {
    const ours = sum(places.map((at) => large[at]!.wallMs));
    const spark = sum(places.map((at) => sparkMs[at]!));
    const growth = ours / sum(places.map((at) => small[at]!.wallMs));
    const figures = [ours / 1000, spark / 1000, ours / spark].map((figure) => figure.toFixed(2));
    row(name, ...figures, peakMib(places.map((at) => large[at]!)), growth.toFixed(1));
  };
  queries.forEach(({ name }, at) => printRow(name, [at]));
  printRow('all', [...queries.keys()]);
}
