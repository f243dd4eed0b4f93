// What `fix` gains on Spark. Which stages are harmful is read from Spark's tasks, not from skewdoc.
import { ADVISED, fixText } from '../../fix/support/fixing.js';
import { askSpark } from '../../integration/fix/spark.js';
import { CORES, harmfulQueries, type HarmfulQuery } from './harmful-queries.js';
import { printTable } from './table.js';

/** A stage is harmful when one task reads this many even shares, and this many rows. */
const HARMFUL_SHARES = 5;
const HARMFUL_ROWS = 100_000;
const TARGET_SHRINK = 3;
/** `fix:noise` times each query against itself. A projected time within this factor is no worse. */
const NOISE = 1.3;

interface Task {
  /** Records, from shuffles and from files. */
  readonly shuffled: number;
  readonly scanned: number;
  readonly ms: number;
}
type Stage = readonly Task[];
type Runs = readonly (readonly Stage[])[];

const total = (values: readonly number[]) => values.reduce((a, b) => a + b, 0);
const median = (values: readonly number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];
const fullest = (tasks: Stage) => Math.max(...tasks.map((task) => task.shuffled + task.scanned));

function isHarmful(stage: Stage): boolean {
  const rows = stage.map(({ shuffled }) => shuffled);
  return Math.max(...rows) >= Math.max(HARMFUL_ROWS, (HARMFUL_SHARES * total(rows)) / CORES);
}

/** Each task goes to the core that is free first. */
function stageMs(stage: Stage): number {
  const cores = new Array<number>(CORES).fill(0);
  for (const { ms } of stage) cores[cores.indexOf(Math.min(...cores))] += ms;
  return Math.max(...cores);
}

/** Stages are taken one after another, which counts against a fix that adds some. */
const projectedMs = (runs: Runs) => median(runs.map((stages) => total(stages.map(stageMs))));
const longestMs = (runs: Runs) =>
  median(runs.map((stages) => Math.max(...stages.flat().map(({ ms }) => ms))));

function timeOnSpark(queries: readonly HarmfulQuery[], texts: readonly string[]) {
  const pairs = queries.map(({ sql, tables, conf }, at) => ({
    before: sql,
    after: texts[at],
    tables,
    // AQE would otherwise merge partitions for the two cores that it sees.
    conf: { ...conf, 'spark.sql.adaptive.coalescePartitions.minPartitionNum': String(CORES) },
  }));
  return askSpark<{ before: Runs; after: Runs }>('time_pairs.py', '4.3', pairs);
}

async function queriesOf(seeds: readonly number[]): Promise<HarmfulQuery[]> {
  const queries = [];
  for (const seed of seeds) queries.push(...(await harmfulQueries(seed)));
  return queries;
}

export async function printNoise(seeds: readonly number[]) {
  const queries = await queriesOf(seeds);
  const timed = await timeOnSpark(
    queries,
    queries.map(({ sql }) => sql),
  );
  const row = printTable('Query', 'Projected, ms', 'Again', 'Larger ÷ smaller');
  for (const [at, { before, after }] of timed.entries()) {
    const times = [before, after].map(projectedMs);
    row(queries[at].name, ...times, (Math.max(...times) / Math.min(...times)).toFixed(2));
  }
}

export async function printGains(seeds: readonly number[]) {
  const queries = await queriesOf(seeds);
  const outcomes = [];
  for (const query of queries) outcomes.push(await fixText(query, ADVISED));
  const timed = await timeOnSpark(
    queries,
    outcomes.map(({ fixed }) => fixed),
  );
  const row = printTable(
    'Query',
    'Fix',
    'Fullest task of each harmful stage',
    'Of any stage, after',
    'Longest task, ms',
    'Projected, ms',
  );
  let [harmful, shrunk, slower] = [0, 0, 0];
  for (const [at, { before, after }] of timed.entries()) {
    const hot = before[0].filter(isHarmful).map(fullest);
    const left = fullest(after[0].flat());
    const isSlower = projectedMs(after) > NOISE * projectedMs(before);
    harmful += hot.length;
    shrunk += hot.filter((rows) => rows >= TARGET_SHRINK * left).length;
    slower += Number(isSlower);
    row(
      queries[at].name,
      outcomes[at].fixes.map(({ strategy }) => strategy).join('; ') || 'none',
      hot.map((rows) => rows.toLocaleString('en-US')).join('; ') || 'none',
      left.toLocaleString('en-US'),
      `${longestMs(before)} → ${longestMs(after)}`,
      `${projectedMs(before)} → ${projectedMs(after)}${isSlower ? ', worse' : ''}`,
    );
  }
  console.log(`\n${TARGET_SHRINK} times smaller: ${shrunk} of ${harmful} harmful stages.`);
  console.log(`Over ${NOISE} times the projected time: ${slower} of ${queries.length} queries.`);
  for (const [at, { reasons }] of outcomes.entries())
    for (const reason of reasons) console.log(`- ${queries[at].name}: ${reason}`);
}
