import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Progress } from '../../src/contract/options.js';
import type { JoinType } from '../../src/contract/terms.js';
import type { Dataset } from '../../src/data/dataset.js';
import { openDataset } from '../../src/data/open.js';
import { sum } from '../../src/spark/statistics.js';
import {
  ADAPTIVE,
  all,
  flat,
  HASH,
  isolated,
  plan,
  salted,
  shuffle,
  sliced,
} from '../codegen/plans.js';
import { writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';
import { aggregatesOf, named, sharedDuckdb, sharedEngine, sideOf, written } from './support.js';

const scratch = scratchFolder();
const duckdb = sharedDuckdb();
const measure = sharedEngine(2);

/** Key 1 has 3,000 rows, and keys 2 to 1,001 one each. */
const SKEWED = 'SELECT greatest(1, i - 2998)::INTEGER AS k, i AS v FROM range(4000) t(i)';

const grouped = (left: Dataset, ...specs: string[]) =>
  shuffle('group', sideOf(left, ['k']), { aggregates: aggregatesOf(left, specs) });

const joined = (left: Dataset, right: Dataset, how: JoinType, keyType = 'int') =>
  shuffle('join', sideOf(left, ['k']), {
    how,
    right: sideOf(right, ['k']),
    keyTypes: [flat(keyType)],
  });

describe('measuring', () => {
  test("a row goes to Spark's partition", async () => {
    const left = await duckdb.table(
      scratch('ones'),
      'SELECT * FROM (VALUES (1), (1), (NULL)) t(k)',
    );
    const [plain] = await measure([plan(grouped(left, 'count'), all(HASH), { partitions: 200 })], {
      left,
    });
    const busy = plain!.stages[1]!.tasks.flatMap(({ rows }, at) => (rows > 0 ? [[at, rows]] : []));
    // Spark's hash() of int 1 is -559580957, and of null 42.
    expect(busy).toEqual([
      [42, 1],
      [43, 2],
    ]);
  });

  test('a spread scan is a stage of its own, which evens out the tasks that route', async () => {
    const left = await duckdb.table(scratch('uneven'), SKEWED, `${SKEWED} LIMIT 8`);
    const job = grouped(left, 'count', 'sum:v');
    const plain = plan(job, all(HASH), { partitions: 8 });
    const [before, after] = await measure([plain, { ...plain, spreadScans: ['left'] }], { left });
    expect(after!.stages.map(({ kind, wave }) => `${wave} ${kind}`)).toEqual([
      '0 scan',
      '1 scan',
      '2 work',
    ]);
    const rows = after!.stages.map(({ tasks }) => tasks.map((task) => task.rows));
    expect(rows[0]).toEqual([4000, 8]);
    expect(rows[1]).toEqual(Array(8).fill(501));
    expect(after!.shuffleBytes).toBeGreaterThan(1.8 * before!.shuffleBytes);
    expect(after!.sameResult).toBe(true);
  });

  test.each(['semi', 'anti'] as const)(
    'a deduped %s join gets each right key once',
    async (how) => {
      const left = await duckdb.table(
        scratch(`all-${how}`),
        'SELECT i::INT AS k FROM range(1500) t(i)',
      );
      const right = await duckdb.table(scratch(`repeated-${how}`), SKEWED, SKEWED);
      const plain = plan(joined(left, right, how), all(HASH), { partitions: 8 });
      const deduped = { ...plain, dedupes: ['right'] } as const;
      const [, ...after] = await measure(
        [
          plain,
          deduped,
          { ...deduped, spreadScans: ['right'] },
          { ...deduped, branches: all({ step: 'broadcast', side: 'right' }) },
          { ...deduped, shuffle: joined(left, right, how, 'long') },
        ],
        { left, right },
      );
      for (const one of after)
        expect(one).toMatchObject({ sameResult: true, resultRows: how === 'semi' ? 1001 : 499 });
      const totals = ({ stages }: (typeof after)[number]) =>
        stages.map(({ wave, name, tasks }) => [wave, name, sum(tasks.map(({ rows }) => rows))]);
      expect(totals(after[0]!)).toEqual([
        [0, 'combine other', 8000],
        [1, 'distinct other', 2002],
        [0, 'scan data', 1500],
        [3, 'join', 2501],
      ]);
      // The join hashes the cast key, so the distinct rows are shuffled again.
      expect(totals(after[3]!)).toContainEqual([2, 'route other', 1001]);
    },
  );

  test('null keys that Spark spreads are dealt over all partitions', async () => {
    const left = await duckdb.table(scratch('nulls'), 'SELECT NULL::INT AS k FROM range(800)');
    const right = await duckdb.table(scratch('partners'), 'SELECT 1 AS k WHERE false');
    const job = joined(left, right, 'left');
    const plans = [job, { ...job, left: { ...job.left, spreadsNullKeys: true } } as const].map(
      (one) => plan(one, all(HASH), { partitions: 8 }),
    );
    const [piled, spread] = await measure(plans, { left, right });
    expect([piled!.taskRows.max, spread!.taskRows.max]).toEqual([800, 100]);
    expect(spread!.sameResult).toBe(true);
  });

  test('collect-set keeps one NaN and one zero, as Spark 4.3 does', async () => {
    const left = await duckdb.table(
      scratch('sets'),
      `SELECT i // 600 AS k, i, ['-0.0', '0', 'nan', '-nan', NULL, '1'][1 + i % 6]::DOUBLE AS x,
        ['\\x00'::BLOB, ''::BLOB, NULL][1 + i % 3] AS b FROM range(601) t(i)`,
    );
    const job = grouped(left, 'collect-set:x', 'collect-set:b');
    const out = scratch('sets-out');
    const plans = [
      plan(job),
      plan(job, all(HASH), { combine: true }),
      plan(job, all(salted([['0'], 5]))),
    ];
    const measured = await measure(plans, { left }, { out });
    expect(measured.map(({ sameResult }) => sameResult)).toEqual([true, true, true]);
    const sets = `collect_set_x::VARCHAR, list_transform(collect_set_b, one -> hex(one))`;
    expect(await duckdb.query(`SELECT ${sets} FROM ${written(out)} ORDER BY k`)).toEqual([
      ['[0.0, 1.0, nan]', ['', '00']],
      ['[0.0]', ['00']],
    ]);
  });

  test('a warm-up comes first, the order alternates, and each task reports', async () => {
    const left = await duckdb.table(scratch('skewed'), SKEWED);
    const job = grouped(left, 'count', 'sum:v');
    const plans = [
      plan(job, all(HASH), { partitions: 50 }),
      plan(job, all(salted([['1'], 20])), { partitions: 50, strategies: ['salt'] }),
    ];
    const events: Progress[] = [];
    const [plain, salt] = await measure(
      plans,
      { left },
      { runs: 2, onProgress: (event) => events.push(event) },
    );
    const runs = events.flatMap((event) =>
      event.kind === 'run' ? `${event.run} ${event.label}` : [],
    );
    expect([...new Set(runs)]).toEqual([
      '0 plain',
      '0 salt',
      '1 salt',
      '1 plain',
      '2 plain',
      '2 salt',
    ]);
    const count = (kind: Progress['kind']) => events.filter((event) => event.kind === kind).length;
    expect([count('task-start'), count('task-end')]).toEqual(
      Array(2).fill((runs.length / 2) * (51 + 101)),
    );
    expect(salt!.stages.map(({ kind, wave }) => `${wave} ${kind}`)).toEqual([
      '0 scan',
      '1 work',
      '2 merge',
    ]);
    expect(plain!.wallMsByRun).toHaveLength(2);
    expect(plain!.taskRows.max).toBeGreaterThanOrEqual(3000);
    expect(salt!.taskRows.max).toBeLessThan(750);
    expect(salt).toMatchObject({
      sameResult: true,
      checksum: plain!.checksum,
      resultRows: 1001,
      notes: [],
    });
  });

  test('a second scan, a sample and a count are stages, and a union ends in one wave', async () => {
    const left = await duckdb.table(scratch('window'), SKEWED);
    const job = shuffle('window', sideOf(left, ['k']), {
      orderBy: [{ field: named(left, 'v'), descending: true }],
    });
    const [, cut] = await measure(
      [plan(job), plan(job, isolated([['1']], sliced([['1'], 10])), { partitions: 200 })],
      { left },
    );
    expect(cut!.stages.map(({ name, wave }) => `${wave} ${name}`)).toEqual([
      '0 sample (hot keys)',
      '0 scan data (the rest)',
      '1 pick bounds (hot keys)',
      '2 count slices (hot keys)',
      '3 scan data (hot keys)',
      '4 window (hot keys)',
      '4 window (the rest)',
    ]);
    expect(cut!.sameResult).toBe(true);
    expect(cut!.taskRows.max).toBeLessThan(1000);
  });

  test('adaptive execution cuts a block into its parts, and only on a side that may be split', async () => {
    const left = await duckdb.table(scratch('hot'), 'SELECT 1 AS k, i AS v FROM range(3000) t(i)');
    const right = await duckdb.table(scratch('one'), 'SELECT 1 AS k');
    const settings = { ...ADAPTIVE!.settings, skewThresholdBytes: 100, advisoryBytes: 100 };
    const rest = {
      partitions: 5,
      adaptive: { ...ADAPTIVE!, settings, tasksPerMap: { left: 4, right: 1 } },
    };
    const plans = (['left', 'right'] as const).map((how) =>
      plan(joined(left, right, how), all(HASH), rest),
    );
    const measured = await measure(plans, { left, right });
    const rows = measured.map(({ stages }) => stages.at(-1)!.tasks.map((task) => task.rows));
    expect(rows).toEqual([[751, 751, 751, 751], [3001]]);
  });

  test('row groups of one split are scanned apart, yet are one block to adaptive execution', async () => {
    const rows = 'SELECT 1 AS k, i AS v FROM range(3 * 2048) t(i)';
    const path = await writeParquet(scratch('groups.parquet'), rows, 'ROW_GROUP_SIZE 2048');
    const left = await openDataset([path], {}, { threads: 1 });
    const right = await duckdb.table(scratch('single'), 'SELECT 1 AS k');
    const settings = { ...ADAPTIVE!.settings, skewThresholdBytes: 100, advisoryBytes: 100 };
    const rest = { partitions: 5, adaptive: { ...ADAPTIVE!, settings } };
    const [measured] = await measure([plan(joined(left, right, 'left'), all(HASH), rest)], {
      left,
      right,
    });
    const taskRows = measured!.stages.map(({ tasks }) => tasks.map((task) => task.rows));
    expect(taskRows).toEqual([[2048, 2048, 2048], [1], [6145]]);
  });

  test('says when a salt spread nothing', async () => {
    const left = await duckdb.table(scratch('same'), "SELECT 1 AS k, 'x' AS s FROM range(50)");
    const [salt] = await measure([plan(grouped(left, 'count'), all(salted([['1'], 8])))], { left });
    expect(salt!.notes).toEqual([expect.stringContaining('the salt spread nothing')]);
  });

  test('a key larger than memory is sorted on disk and joined from there', async () => {
    const left = await duckdb.table(scratch('two'), 'SELECT 1 AS k, i AS a FROM range(2) t(i)');
    const right = await duckdb.table(
      scratch('many'),
      `SELECT (i % 4 > 0)::INTEGER AS k, i AS b, repeat('x', i % 9) AS s FROM range(8000) t(i)`,
    );
    // In this memory the key makes more sorted runs than are merged at once.
    const out = scratch('spilled');
    const [plain] = await measure(
      [plan(joined(left, right, 'inner'))],
      { left, right },
      { memoryBytes: 40_000, out },
    );
    expect(plain!.spilledBytes).toBeGreaterThan(2 * 6000 * 16);
    // Twice the sum of 0 to 7,999, less the multiples of 4.
    expect(
      await duckdb.query(
        `SELECT count(DISTINCT (a, b)), sum(b), bool_and(length(s) = b % 9) FROM ${written(out)}`,
      ),
    ).toEqual([['12000', String(2 * (31_996_000 - 7_996_000)), true]]);
  });
});

describe('the proof', () => {
  test('a salted window has as many rows, but not the same, and is not written', async () => {
    const left = await duckdb.table(scratch('broken'), SKEWED);
    const job = shuffle('window', sideOf(left, ['k']), {
      orderBy: [{ field: named(left, 'v'), descending: false }],
    });
    const out = scratch('never');
    const [plain, broken] = await measure(
      [plan(job), plan(job, all(salted([['1'], 4])))],
      { left },
      { out },
    );
    expect(broken).toMatchObject({ resultRows: plain!.resultRows, sameResult: false });
    expect(existsSync(out)).toBe(false);
  });

  test('copying a side whose unmatched rows are kept is caught', async () => {
    const left = await duckdb.table(scratch('left'), 'SELECT 2 AS k, 0 AS a');
    const right = await duckdb.table(scratch('right'), 'SELECT 1 AS k, 0 AS b');
    const job = joined(left, right, 'right');
    const [, broken] = await measure([plan(job), plan(job, all(salted([['1'], 4])))], {
      left,
      right,
    });
    expect(broken).toMatchObject({ resultRows: 0, sameResult: false });
  });

  test('float sums that cancel, overflow or underflow raise no alarm in another order', async () => {
    const values = `
      CASE i % 5 WHEN 0 THEN [1e16, 1.0, -1e16, 0.1][1 + i // 5 % 4]::DOUBLE
        WHEN 1 THEN [1e308, -1e308][1 + i // 5 % 2] WHEN 2 THEN 5e-324 * (i % 7)
        WHEN 3 THEN if(i = 3, 'Infinity'::DOUBLE, i) ELSE sin(i) END`;
    const left = await duckdb.table(
      scratch('floats'),
      `SELECT (i % 5)::INTEGER AS k, ${values} AS f, i FROM range(20000) t(i)`,
    );
    const job = grouped(left, 'sum:f', 'avg:f');
    const salt = salted(...['0', '1', '2', '3', '4'].map((key): [string[], number] => [[key], 13]));
    const [, reordered] = await measure([plan(job), plan(job, all(salt))], { left });
    expect(reordered!.sameResult).toBe(true);
  });

  test("one small key's wrong float sum shows beside huge ones", async () => {
    const left = await duckdb.table(
      scratch('wrong'),
      `SELECT (i // 2)::INTEGER AS k, if(i < 2, 1e-20, 1e20 * i) AS f, if(i = 0, f * 1.000001, f) AS g FROM range(100000) t(i)`,
    );
    const [right, wrong] = await measure(
      [plan(grouped(left, 'sum:f')), plan(grouped(left, 'sum:g'))],
      { left },
    );
    expect(wrong).toMatchObject({ checksum: right!.checksum, sameResult: false });
  });
});

describe("results have Spark's types and values", () => {
  async function resultOf(
    name: string,
    job: ReturnType<typeof shuffle>,
    datasets: { left: Dataset; right?: Dataset },
    options = {},
  ) {
    const out = scratch(`${name}-out`);
    const [measured] = await measure([plan(job)], datasets, { out, ...options });
    const columns = await duckdb.query(
      `SELECT column_name || ' ' || column_type FROM (DESCRIBE FROM ${written(out)})`,
    );
    const rows = await duckdb.query(`SELECT COLUMNS(*)::VARCHAR FROM ${written(out)} ORDER BY ALL`);
    return { columns: columns.flat(), rows, notes: measured!.notes };
  }

  test('a decimal mean gains four digits and rounds half away from zero', async () => {
    const left = await duckdb.table(
      scratch('means'),
      `SELECT k, (k * (i = 0)::INTEGER / 100)::DECIMAL(5,2) AS d, d::DECIMAL(20,2) AS w FROM range(32) t(i), (VALUES (1), (-1)) u(k)`,
    );
    // 0.01 / 32 is 0.0003125.
    expect(await resultOf('means', grouped(left, 'avg:d', 'avg:w'), { left })).toMatchObject({
      columns: ['k INTEGER', 'avg_d DECIMAL(9,6)', 'avg_w DECIMAL(24,6)'],
      rows: [
        ['-1', '-0.000313', '-0.000313'],
        ['1', '0.000313', '0.000313'],
      ],
    });
  });

  test('long sums are exact past 2^53 and over millions of rows', async () => {
    const left = await duckdb.table(
      scratch('longs'),
      'SELECT 1 AS k, 4398046511103 AS v FROM range(2097151)',
    );
    const { rows } = await resultOf(
      'longs',
      { ...grouped(left, 'sum:v'), operation: 'aggregate' },
      { left },
    );
    expect(rows).toEqual([['1', String(4398046511103n * 2097151n)]]);
  });

  test('an overflow wraps a long, nulls a decimal, and is noted', async () => {
    const left = await duckdb.table(
      scratch('overflow'),
      `SELECT 1 AS k, 9223372036854775807 AS v, repeat('9', 38)::DECIMAL(38,0) AS d FROM range(2)`,
    );
    const { rows, notes } = await resultOf('overflow', grouped(left, 'sum:v', 'sum:d'), { left });
    expect(rows).toEqual([['1', '-2', null]]);
    expect(notes.map((note) => note.split(' ', 2).join(' '))).toEqual([
      'sum_v overflows',
      'sum_d overflows',
    ]);
  });

  test('-0.0 and 0.0 are one key and one distinct value', async () => {
    const left = await duckdb.table(
      scratch('zeros'),
      `SELECT k::DOUBLE AS k, k::FLOAT AS f FROM (VALUES ('-0.0'), ('0.0')) t(k)`,
    );
    const { rows } = await resultOf(
      'zeros',
      grouped(left, 'count', 'count-distinct:f', 'collect:f'),
      { left },
    );
    expect(rows).toEqual([['0.0', '2', '1', '[-0.0, 0.0]']]);
  });

  test('a text key joined to an int is cast to match, and a repeated name gets a suffix', async () => {
    const left = await duckdb.table(scratch('text'), `FROM (VALUES ('007', 1), ('x', 2)) t(k, v)`);
    const right = await duckdb.table(scratch('ints'), 'FROM (VALUES (7, 3), (8, 4)) t(k, "V")');
    const spark3 = { cluster: { version: { major: 3, minor: 5 } } };
    expect(await resultOf('full', joined(left, right, 'full'), { left, right }, spark3)).toEqual({
      columns: ['k VARCHAR', 'v INTEGER', 'V_other INTEGER'],
      rows: [
        ['007', '1', '3'],
        ['8', null, '4'],
        ['x', '2', null],
      ],
      notes: [expect.stringContaining('written as "V_other"')],
    });
    const kept = await resultOf('right', joined(left, right, 'right', 'long'), { left, right });
    expect(kept.columns[0]).toBe('k INTEGER');
    expect(kept.rows).toEqual([
      ['7', '1', '3'],
      ['8', null, '4'],
    ]);
  });

  test("a write's folders are named as Spark names them", async () => {
    const left = await duckdb.table(
      scratch('names'),
      `SELECT k, 0 AS v FROM (VALUES ('a/b'), ('..'), ('50% é'), (''), (NULL)) t(k)`,
    );
    const out = scratch('names-out');
    await measure([plan(shuffle('write', sideOf(left, ['k'])))], { left }, { out });
    expect(readdirSync(out).sort()).toEqual([
      '_SUCCESS',
      'k=..',
      'k=50%25 é',
      'k=__HIVE_DEFAULT_PARTITION__',
      'k=a%2Fb',
    ]);
    expect(readdirSync(`${out}/k=__HIVE_DEFAULT_PARTITION__`)).toHaveLength(2);
  });
});
