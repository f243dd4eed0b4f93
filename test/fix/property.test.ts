// Drawn queries give the same rows once fixed, on the data analysed and on other data.
// To hunt further: FIX_SEED=7 FIX_CASES=100 npx vitest run --project unit test/fix/property
import { beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch.js';
import { drawCases, FAMILY_NAMES } from './support/cases.js';
import { fixText } from './support/fixing.js';
import { compareOnDuckDb } from './support/results.js';
import { DAYS, lakeOn, writeDays } from './support/tables.js';

const SEED = Number(process.env.FIX_SEED ?? 1);
const CASES = Number(process.env.FIX_CASES ?? 3);
/** Some draws must be refused, such as a frame that slides. Refusing all must not pass. */
const LEAST_CHANGED = 0.5;

const folder = scratchFolder()();
beforeAll(() => writeDays(folder, SEED));

describe.each(FAMILY_NAMES)('%s', (family) => {
  const left: string[] = [];

  it.each(drawCases(family, SEED * 1000, CASES))('$name', async ({ job, request }) => {
    const analysed = { ...job, tables: lakeOn(folder, 'analysed') };
    const { fixed, reasons } = await fixText(analysed, request);
    if (fixed === job.sql) {
      left.push(`${job.sql}${reasons.join('\n')}`);
      return;
    }
    for (const day of DAYS) {
      const { differences } = await compareOnDuckDb({ ...job, tables: lakeOn(folder, day) }, fixed);
      expect(differences, `${day}:\n${job.sql}\n${fixed}`).toEqual([]);
    }
    if (request.strategy === 'auto')
      expect((await fixText({ ...analysed, sql: fixed }, request)).fixed).toBe(fixed);
  });

  it('is changed in half of the cases or more', () => {
    expect(CASES - left.length, left.join('\n\n')).toBeGreaterThanOrEqual(CASES * LEAST_CHANGED);
  });
});
