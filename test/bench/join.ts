// One warm run of a shuffle join, 10 million × 1 million rows, on two threads each. All three read
// the same files and make every column of the result; none stores it. `join:duckdb` leaves out Spark.
import { openDataset } from '../../src/data/open.js';
import { measurePlans } from '../../src/engine/measure.js';
import { DEFAULT_CLUSTER } from '../../src/spark/cluster.js';
import { all, HASH, plan, side, shuffle } from '../codegen/plans.js';
import { runPython } from '../integration/support/spark.js';
import { duckdb, sqlText } from '../support/duckdb.js';
import { median, withSpread } from './support/measure.js';
import { customersFile, ordersFile } from './support/shop.js';
import { printTable } from './support/table.js';

const ROWS = 10_000_000;
const RUNS = 5;

const SPARK = `
import json, sys, time
from pyspark.sql import SparkSession

spark = (
    SparkSession.builder.master("local[2]")
    .config("spark.driver.memory", "4g")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.autoBroadcastJoinThreshold", "-1")
    .getOrCreate()
)
joined = spark.read.parquet(sys.argv[1]).join(spark.read.parquet(sys.argv[2]), "customer_id")
times = []
for _ in range(2 + ${RUNS}):
    start = time.perf_counter()
    joined.write.format("noop").mode("overwrite").save()
    times.append(1000 * (time.perf_counter() - start))
print(json.dumps({"rows": joined.count(), "times": times[2:]}))
`;

async function onEngine(paths: string[]) {
  const context = { threads: 2 };
  const [data, other] = await Promise.all(paths.map((path) => openDataset([path], {}, context)));
  const join = { how: 'inner', other: side(other!.fields, ['customer_id']) } as const;
  const job = shuffle('join', side(data!.fields, ['customer_id']), { join });
  const [measured] = await measurePlans(
    [plan(job, all(HASH), { partitions: 200 })],
    { data: data!, other },
    DEFAULT_CLUSTER,
    { runs: RUNS, memoryBytes: null, out: null },
    context,
  );
  return { rows: measured!.resultRows, times: [...measured!.wallMsByRun] };
}

async function onDuckdb([orders, customers]: string[]) {
  const query = `SELECT count(*) AS n, max(customer_id), max(order_id), max(cents), max(strlen(name)),
    max(region) FROM ${sqlText(orders!)} JOIN ${sqlText(customers!)} USING (customer_id)`;
  const times: number[] = [];
  let rows = 0;
  for (let run = 0; run <= RUNS; run++) {
    const start = performance.now();
    rows = Number((await duckdb(query))[0]!['n']);
    times.push(performance.now() - start);
  }
  return { rows, times: times.slice(1) };
}

export async function run(parts: string[] = []) {
  const paths = [await ordersFile(ROWS, false), await customersFile()];
  const row = printTable('Join of 10 million × 1 million rows', 'Seconds', 'skewdoc ÷ this');
  const ours = await onEngine(paths);
  const report = (name: string, { rows, times }: typeof ours) => {
    if (rows !== ROWS) throw new Error(`${name} made ${rows} rows, not ${ROWS}.`);
    const ratio = median(ours.times) / median(times);
    row(name, withSpread(times.map((ms) => ms / 1000)), ratio.toFixed(2));
  };
  report('skewdoc, sort-merge, 200 partitions', ours);
  report('DuckDB, hash join', await onDuckdb(paths));
  if (parts.includes('duckdb')) return;
  report('Spark local[2], sort-merge, AQE on', JSON.parse(await runPython('spark4', SPARK, paths)));
}
