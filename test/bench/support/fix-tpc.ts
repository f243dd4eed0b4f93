// A remedy forced on every TPC-H and TPC-DS query, and whether any result changes.
import { compareOnDuckDb } from '../../fix/support/results.js';
import { compareOnSpark } from '../../integration/fix/spark.js';
import { forceRemedy, pairOf, type Forced } from '../../integration/fix/tpc.js';
import { tpcQueries } from '../../integration/queries/tpc.js';
import { printTable } from './table.js';

async function forceAll(starts: readonly string[]): Promise<Forced[]> {
  const queries = [...(await tpcQueries('tpch')), ...(await tpcQueries('tpcds'))];
  const forced: Forced[] = [];
  for (const [turn, query] of queries.entries()) {
    if (starts.length > 0 && !starts.some((start) => query.name.startsWith(start))) continue;
    forced.push(await forceRemedy(query, turn));
    const { name, fix, refusals } = forced.at(-1)!;
    const why = [...new Set(refusals)].join(' ') || 'It has no shuffle.';
    if (!fix) console.log(`- ${name}: nothing forced. ${why}`);
  }
  return forced;
}

export async function printTpc(judge: 'spark' | 'duckdb', starts: readonly string[]) {
  const all = await forceAll(starts);
  const forced = all.filter(({ fix }) => fix);
  const onDuckDb = [];
  for (const one of forced) {
    const { before, after } = pairOf(one);
    onDuckDb.push(await compareOnDuckDb({ ...one.job, sql: before }, after));
  }
  const differences =
    judge === 'spark'
      ? await compareOnSpark('4.3', forced.map(pairOf))
      : onDuckDb.map((comparison) => comparison.differences);
  const results = forced.map(({ name, fix }, at) => ({
    name,
    remedy: fix!.remedy,
    isEmpty: onDuckDb[at].rows === 0,
    differences: differences[at],
  }));
  for (const { name, remedy, differences } of results)
    for (const difference of differences) console.log(`- ${name}, ${remedy}: ${difference}`);
  console.log(`\nA remedy was forced on ${forced.length} of ${all.length} queries.\n`);
  const row = printTable('Remedy', 'Queries', 'With an empty result', `Changed, by ${judge}`);
  for (const remedy of new Set(results.map((result) => result.remedy))) {
    const own = results.filter((result) => result.remedy === remedy);
    const changed = own.filter((result) => result.differences.length > 0);
    row(remedy, own.length, own.filter(({ isEmpty }) => isEmpty).length, changed.length);
  }
}
