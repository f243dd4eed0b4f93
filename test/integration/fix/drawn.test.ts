// The drawn queries of test/fix/property.test.ts, judged by Spark. It takes the same variables.
import { beforeAll, describe, expect, it } from 'vitest';
import { drawCases, FAMILY_NAMES, type FamilyName } from '../../fix/support/cases.js';
import { fixText } from '../../fix/support/fixing.js';
import { lakeOn, writeDays } from '../../fix/support/tables.js';
import { scratchFolder } from '../../support/scratch.js';
import { compareOnSpark, type Pair, type SparkVersion } from './spark.js';

const SEED = Number(process.env.FIX_SEED ?? 1);
/** Of each family. Refused draws are passed over, up to as many again and two more. */
const CASES = Number(process.env.FIX_CASES ?? 2);
const DAYS = ['analysed', 'other keys'] as const;
/** Compiling a stage takes longer than running it on so few rows. */
const QUICK = { 'spark.sql.codegen.wholeStage': 'false', 'spark.sql.shuffle.partitions': '3' };

const folder = scratchFolder()();
beforeAll(() => writeDays(folder, SEED));

async function pairsOf(family: FamilyName, spark: SparkVersion): Promise<Pair[]> {
  const pairs: Pair[] = [];
  // Each version gets other draws.
  const first = SEED * 1000 + (spark === '3.5' ? CASES : 0);
  for (const { job, request } of drawCases(family, first, 2 * CASES + 2, spark)) {
    const { fixed } = await fixText({ ...job, tables: lakeOn(folder, 'analysed') }, request);
    if (fixed === job.sql) continue;
    const conf = { ...QUICK, ...job.options.conf };
    for (const day of DAYS)
      pairs.push({ before: job.sql, after: fixed, tables: lakeOn(folder, day), conf });
    if (pairs.length === CASES * DAYS.length) break;
  }
  return pairs;
}

describe.each(['3.5', '4.3'] as const)('on Spark %s', (spark) => {
  const drawn: (Pair & { family: FamilyName })[] = [];
  let answers: string[][];

  beforeAll(async () => {
    for (const family of FAMILY_NAMES)
      drawn.push(...(await pairsOf(family, spark)).map((pair) => ({ ...pair, family })));
    const tables = lakeOn(folder, 'analysed');
    const controls = [
      ['SELECT k FROM facts', 'SELECT DISTINCT k FROM facts'],
      ['SELECT k FROM facts', 'SELECT CAST(k AS BIGINT) AS k FROM facts'],
    ].map(([before, after]) => ({ before, after, tables, conf: QUICK }));
    answers = await compareOnSpark(spark, [...drawn, ...controls]);
  });

  it.each(FAMILY_NAMES)('%s: the columns and the rows stay the same', (family) => {
    const own = drawn
      .map((pair, at) => ({ ...pair, differences: answers[at] }))
      .filter((pair) => pair.family === family);
    expect(own.filter(({ differences }) => differences.length > 0)).toEqual([]);
    expect(own).toHaveLength(CASES * DAYS.length);
  });

  it('a lost duplicate and a wider type are both seen', () => {
    const [rows, type] = answers.slice(drawn.length);
    expect(rows[0]).toMatch(/^lost/);
    expect(type[0]).toMatch(/^columns/);
  });
});
