// Is the advised remedy the fastest on real Spark? Runs every strategy of each scenario in one
// local Spark process, and judges by its task times scheduled onto the scenario's cores.
import { writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { runAnalysis } from '../../src/api/analyze.js';
import { compareTimes } from '../../src/api/reports/gain.js';
import type { Driver } from '../../src/cluster/driver.js';
import type { FixOptions } from '../../src/contract/options.js';
import { sparkDefaultPlan } from '../../src/remedies/default-plans.js';
import { openOnSpark, startEngine } from '../integration/support/spark-engine.js';
import { LOOPBACK_CONF } from '../integration/support/standalone.js';
import { scenarios } from './support/scenarios.js';
import { printTable } from './support/table.js';

const RUNS = 3;
const NEAR = 1.1;

const CONF = {
  ...LOOPBACK_CONF,
  // The tests' flags trade speed for a quick start; timings need the full compiler.
  'spark.driver.extraJavaOptions': '-XX:+UseParallelGC',
  'spark.driver.memory': '4g',
  // The plans take turns, and must not push each other's generated code out.
  'spark.sql.codegen.cache.maxEntries': '2000',
};

const ms = (value: number) => value.toFixed(0);

async function measureScenario(engine: Driver, name: string, options: FixOptions) {
  const { report, ranking } = await runAnalysis(options);
  const [found, analysis] = [ranking.diagnosis, report.analyses[0]!];
  const { remedies } = ranking.choose({ strategies: 'all', salts: null });
  const unasked = sparkDefaultPlan(found);
  // The scenario says that this side cannot be broadcast, though here it could.
  const isBarred = options.conf?.['spark.sql.autoBroadcastJoinThreshold'] === '-1';
  const plans = [
    { strategy: 'nothing', plan: unasked, predicted: 1 },
    ...remedies
      .map(({ plan, speedup }) => ({ strategy: plan.strategies.join(), plan, predicted: speedup }))
      .filter(({ strategy }) => !(isBarred && strategy === 'broadcast')),
  ];
  const { backend } = await openOnSpark(engine, options);
  const measured = await backend.measure(
    plans.map(({ plan }) => plan),
    { runs: RUNS, memoryBytes: null, out: null },
  );
  const entries = plans.map(({ strategy, predicted }, at) => ({
    strategy,
    predicted,
    ...measured[at]!,
  }));
  const wrong = entries.find(({ sameResult }) => !sameResult);
  if (wrong) throw new Error(`${name}: ${wrong.strategy} changed the result on Spark`);
  const advised = analysis.plan[0]?.strategies.join() ?? 'nothing';
  return { name, options, sparkDefault: unasked.strategies, advised, entries };
}

type Result = Awaited<ReturnType<typeof measureScenario>>;

function printVerdicts(results: Result[]) {
  const row = printTable(
    ...['Scenario', 'Advised', 'Fastest', 'Advised ÷ fastest', 'Gain over doing nothing'],
    'Gain in wall time',
  );
  let [near, slower] = [0, 0];
  for (const { name, advised, entries } of results) {
    const ours = entries.find(({ strategy }) => strategy === advised)!;
    const fastest = entries.toSorted((a, b) => a.projectedMs - b.projectedMs)[0]!;
    const [ratio, gain] = [ours.projectedMs / fastest.projectedMs, compareTimes(entries[0]!, ours)];
    near += Number(ratio <= NEAR);
    slower += Number(gain.outcome === 'slower');
    const gains = [`${gain.projected.toFixed(2)} (${gain.outcome})`, gain.wall.toFixed(2)];
    row(name, advised, fastest.strategy, ratio.toFixed(2), ...gains);
  }
  console.log(
    `\nWithin 10% of the fastest in ${near} of ${results.length}; slower than doing nothing in ${slower}.`,
  );
}

/** `parts` picks the scenarios whose names hold any of these words. */
export async function run(parts: string[] = []) {
  const picked = (await scenarios()).filter(
    ({ name }) => parts.length === 0 || parts.some((part) => name.includes(part)),
  );
  const raw = join(tmpdir(), 'skewdoc-advice-spark.json');
  const results: Result[] = [];
  const engine = await startEngine(`local[${availableParallelism()}]`, CONF);
  const row = printTable(
    ...['Scenario', 'Strategy', 'Projected ms (range)', 'Wall ms', 'Slowest task ms'],
    ...['Gain', 'Predicted gain'],
  );
  try {
    for (const { name, options } of picked) {
      const result = await measureScenario(engine, name, options);
      for (const entry of result.entries) {
        const { strategy, projectedMs, projectedMsByRun: runs } = entry;
        row(
          name,
          strategy === result.advised ? `**${strategy}**` : strategy,
          `${ms(projectedMs)} (${ms(Math.min(...runs))}–${ms(Math.max(...runs))})`,
          ms(entry.wallMs),
          ms(entry.taskMs.max),
          (result.entries[0]!.projectedMs / projectedMs).toFixed(2),
          entry.predicted.toFixed(2),
        );
      }
      results.push(result);
      writeFileSync(raw, JSON.stringify(results));
    }
  } finally {
    await engine.close();
  }
  console.log();
  printVerdicts(results);
  console.log(`Every task's time is in ${raw}.`);
}
