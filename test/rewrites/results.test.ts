// The original's rows come from DuckDB's own joins and aggregates.
import { beforeAll, describe, expect, it } from 'vitest';
import type { Plan } from '../../src/remedies/plan.js';
import { writeParquet } from '../support/duckdb.js';
import { prove } from '../support/prove.js';
import { scratchFolder } from '../support/scratch.js';
import { AGGREGATES, apart, JOINS, LAYOUTS, salted, whole, writeTables } from './cases.js';
import { rewritten, type RewriteCase } from './rewritten.js';

const at = scratchFolder();
const SALTED = whole(salted(4));

beforeAll(() => writeTables(at()));

const rewrite = (sql: string, plan: Partial<Plan>) => rewritten(at(), { sql, plan });

async function expectSame({ sql, plan }: Omit<RewriteCase, 'name'>, conf = {}) {
  const proof = await prove(sql, (await rewrite(sql, plan)).sql, at('lake'), { conf });
  expect(proof, proof.notes.join(' ')).toMatchObject({ outcome: 'same' });
}

describe('a join', () => {
  it.each(JOINS)('keeps its rows: $name', (one) => expectSame(one));

  it.each([
    ['anti JOIN b ON k = j OR (k = j) IS NULL', SALTED, /NOT IN.*write NOT EXISTS/],
    ['semi JOIN b ON k = j', whole(salted(1, 4)), /cannot copy its left side/],
    ['JOIN b ON k = j', { dedupes: ['right'] }, /Each duplicate gives a row/],
    ["semi JOIN b ON k = j AND x = pairs['m']", { dedupes: ['right'] }, /cannot compare maps/],
    ['semi JOIN b ON tag = CAST(level AS STRING)', { dedupes: ['right'] }, /-0\.0/],
  ] as const)('refuses a %s', async (join, plan, reason) => {
    await expect(rewrite(`SELECT id FROM a ${join}`, plan)).rejects.toThrow(reason);
  });
});

describe('a group', () => {
  it.each(AGGREGATES)('keeps $name', (one) => expectSame(one));

  it("gives null when one salt's sum overflows", async () => {
    await writeParquet(
      at('lake/huge.parquet'),
      `SELECT i AS id, 1 AS k, (CASE WHEN i < 6 THEN repeat('9', 38) ELSE '0' END)::DECIMAL(38, 0) AS d,
        CASE WHEN i < 6 THEN 9223372036854775807 ELSE 0 END AS n FROM range(400) t(i)`,
    );
    const sql = 'SELECT k, try_sum(n) AS total FROM huge GROUP BY k';
    await expectSame({ sql, plan: whole(salted(5)) });
  });

  it.each([
    ['median(x)', /median.*Use percentile_approx/],
    ['percentile(x, 0.9)', /percentile.*Use percentile_approx/],
    ['mode(x)', /mode.*max_by/],
    ['approx_count_distinct(x)', /approx_count_distinct.*leave it unsalted/],
  ])('refuses to salt %s', async (call, reason) => {
    await expect(rewrite(`SELECT ${call} FROM a GROUP BY k`, SALTED)).rejects.toThrow(reason);
  });

  it('refuses to evaluate a random key twice', async () => {
    const sql = 'SELECT count(*) FROM a GROUP BY CAST(rand() * 3 AS INT)';
    for (const plan of [SALTED, apart(salted(4))])
      await expect(rewrite(sql, plan)).rejects.toThrow(/nondeterministic/);
  });

  it.each([
    ['sum(x), sum(price), count(DISTINCT score)', []],
    ['sum(score), avg(score)', [/last digits/]],
    ['collect_list(x), first(x)', [/another order/, /another row may be picked/]],
  ])('says what may differ in %s', async (calls, expected) => {
    const { caveats } = await rewrite(`SELECT ${calls} FROM a GROUP BY k`, SALTED);
    expect(caveats).toEqual(expected.map((text): unknown => expect.stringMatching(text)));
  });
});

describe('a repartition', () => {
  it.each(LAYOUTS)('keeps its rows: $name', (one) => expectSame(one));
});
