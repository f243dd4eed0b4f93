// Does `fix query.sql` keep the result, and does it help?
//
//   fix                       tpc, then held-out
//   fix:tpc                   a remedy forced on every TPC query, judged by Spark
//   fix:tpc-duckdb,tpch/q1    judged by DuckDB alone, on the queries whose names start so
//   fix:held-out              the gains on Spark, on seeds that nothing was tuned on
//   fix:1,2                   the gains on those seeds
//   fix:noise                 each query of seed 1 against itself
import { printGains, printNoise } from './support/fix-gains.js';
import { printTpc } from './support/fix-tpc.js';

const HELD_OUT_SEEDS = [9201, 9202];
const PARTS = ['tpc', 'tpc-duckdb', 'held-out', 'noise'];

export async function run(parts: string[]) {
  const chosen = parts.length > 0 ? parts : ['tpc', 'held-out'];
  const starts = chosen.filter((part) => part.includes('/'));
  const seeds = chosen.filter((part) => /^\d+$/.test(part));
  const unknown = chosen.find((part) => ![...PARTS, ...starts, ...seeds].includes(part));
  if (unknown) throw new Error(`No part "${unknown}". There are: ${PARTS.join(', ')}.`);

  if (chosen.includes('tpc-duckdb')) await printTpc('duckdb', starts);
  else if (chosen.includes('tpc') || starts.length > 0) await printTpc('spark', starts);
  if (chosen.includes('noise')) await printNoise([1]);
  if (seeds.length > 0) await printGains(seeds.map(Number));
  if (chosen.includes('held-out')) await printGains(HELD_OUT_SEEDS);
}
