import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import stringWidth from 'string-width';
import { describe, expect, test } from 'vitest';
import { renderReport, type Report } from '../../src/report/render.js';
import {
  analysis,
  analyzeReport,
  checkReport,
  fixReport,
  HOSTILE,
  logReport,
  measurement,
  remedyRun,
} from './samples.js';

const text = (report: Report, columns = 80, color = false) =>
  renderReport(report, 'text', { columns, color });
const prose = async (report: Report) => (await text(report)).replace(/\s+/g, ' ');

describe('analyze', () => {
  test('gives the verdict, both ratios, the keys, the plan and the next command', async () => {
    const nextCommand = 'skewdoc fix --strategy salt';
    const output = await renderReport(analyzeReport(), 'text', {
      columns: 80,
      color: false,
      nextCommand,
    });
    expect(output).toMatch(
      /SEVERE: Grouping by customer puts 40.3% of the rows in partition 7\s\(key\sacme\)/,
    );
    expect(output).toMatch(/Skew ratio +80\.60 +severe.*\nKey ratio +2,000 +severe/);
    expect(output).toMatch(/^customer \(string\) /m);
    expect(output).toMatch(/^acme +400,000 +40\.0% +█{20} +7 +hot$/m);
    expect(output).toContain('▲ partition 7: 403,000 rows');
    expect(output).toMatch(/^Plan +1\. salt/m);
    expect(output).toMatch(/^Next +skewdoc fix --strategy salt$/m);
    expect(output.split('\n').length).toBeLessThan(32);
  });

  test("a join's spread of rows is that of the side in the picture", async () => {
    const { keys, partitions, decidedBy } = analysis();
    const right = { ...partitions, max: 777_777 };
    const join = {
      how: 'inner',
      otherKey: ['id'],
      outputRows: 0,
      top: [],
      other: { keys, partitions: right },
    };
    const of = (load: string) =>
      prose(analyzeReport([{ ...analysis(), join, decidedBy: { ...decidedBy, load } } as never]));
    expect(await of('other rows')).toMatch(/have right rows: [^A-Z]* max 777,777/);
    expect(await of('output rows')).toMatch(/have left rows: [^A-Z]* max 403,000/);
  });

  test('tells null, the empty string and the text "null" apart', async () => {
    const output = await text(analyzeReport());
    expect(output).toMatch(/^null +20,000 .*\n"" +10,000 .*\n"null" +6,667 /m);
  });

  test('keeps the one spike among 10,000 partitions, and points at it', async () => {
    const lines = (await text(analyzeReport([analysis(['a'], {}, 10_000)]))).split('\n');
    const pointer = lines.findIndex((line) => line.includes('▲'));
    const at = lines[pointer]!.indexOf('▲');
    expect(lines.slice(pointer - 3, pointer).map((line) => line[at])).toEqual(['█', '█', '█']);
  });

  test('marks estimates with their error', async () => {
    const { keys } = analysis();
    const top = [{ ...keys.top[0]!, rowsBounds: { low: 390_000, high: 412_000 } }];
    const sampled = analysis(undefined, {
      skewRatioBounds: { low: 78, high: 83 },
      uncertain: true,
      keys: { ...keys, top },
    });
    const output = await prose(analyzeReport([sampled], { sample: { fraction: 0.1 } }));
    for (const part of ['10.0% sample', '~80.60 (78.00–83.00)', '~400,000 ±12,000', 'uncertain'])
      expect(output).toContain(part);
  });

  test('spares the terminal tiny keys, unless more were asked for', async () => {
    const { keys } = analysis();
    const listing = (length: number) => {
      const top = Array.from({ length }, (_, rank) => ({
        value: [`k${rank}`],
        rows: 10,
        share: 1e-5,
        partition: 0,
        hot: false,
      }));
      return analyzeReport([analysis(undefined, { keys: { ...keys, top } })]);
    };
    expect(await text(listing(10))).toMatch(/^k2 .*\nEvery other key has under 0\.1%/m);
    expect((await text(listing(90))).match(/^k\d+ +10 /gm)).toHaveLength(90);
    expect(await renderReport(listing(10), 'markdown', { columns: 80, color: false })).toContain(
      '`k9`',
    );
  });

  test('says from which scale small data hurts', async () => {
    expect(await prose(analyzeReport([analysis(undefined, { hurtsFromScale: 300 })]))).toContain(
      'starts to hurt from --scale 300',
    );
  });

  test('reports an empty table as empty', async () => {
    const dataset = { ...analyzeReport().dataset, rows: 0 };
    const keyed = analysis(undefined, { keys: { ...analysis().keys, rows: 0, top: [] } });
    for (const analyses of [[], [keyed]]) {
      expect(await text(analyzeReport(analyses, { dataset }))).toContain(
        'EMPTY: The data has no rows',
      );
    }
  });

  test('answers for AQE on a join, and draws the load that decided', async () => {
    const { keys, partitions } = analysis();
    const joined = analysis(undefined, {
      operation: 'join',
      decidedBy: { load: 'output rows', partition: 1, amount: 9e6, share: 0.9 },
      aqe: { answer: 'no', reason: 'The partition is too small', settings: { 'spark.x': '1m' } },
      join: {
        how: 'left',
        otherKey: ['id'],
        outputRows: 1e7,
        partitionOutputRows: [1e6, 9e6],
        other: { keys, partitions },
        top: [{ value: ['both'], partition: 1, dataRows: 3000, otherRows: 3000, outputRows: 9e6 }],
      },
    });
    const output = await prose(analyzeReport([joined]));
    expect(output).toContain('partition 1: 9,000,000 output rows');
    expect(output).toContain('both 3,000 3,000 9,000,000 1');
    expect(output).toMatch(/by itself\? No\. .*too small\..*spark\.x=1m/);
  });
});

describe('fix', () => {
  test('sets before beside after, with spread, proof and code', async () => {
    const output = await prose(fixReport());
    for (const part of [
      'FASTER: salt is 10.0× faster than the plain shuffle, projected on 64 cores.',
      'Task time, max 780 ms 60 ms',
      'Wall time, measured 1.78 s 1.06 s over 3 runs 1.77–1.83 s 1.05–1.11 s',
      'Projected on 64 cores 800 ms 80 ms',
      'Same result: 5,000 rows, checksum 5f3a9c01d2e4b677',
      'data.withColumn("salt", salt)',
    ])
      expect(output).toContain(part);
  });

  test('long code is cut short, and says so', async () => {
    const heart = Array.from({ length: 30 }, (_, line) => `step_${line + 1}()`).join('\n');
    const output = await prose(fixReport({ code: { strategy: 'salt', heart, pyspark: heart } }));
    expect(output).toContain('step_18() … and 12 more lines; --emit pyspark');
  });

  test('says when a remedy loses', async () => {
    const output = await prose(fixReport({ after: [remedyRun('salt', 1580)], winner: null }));
    expect(output).toContain('SLOWER: salt loses: it is 2.0× slower than the plain shuffle');
  });

  test("takes no credit for Spark's own work", async () => {
    const gainOverSparkDefault = {
      projected: 0.5,
      slowestTask: 0.3,
      wall: 1,
      outcome: 'slower',
    } as const;
    const sparkDefault = { ...measurement(20), strategies: ['broadcast'] as const };
    const output = await prose(
      fixReport({
        sparkDefault,
        after: [remedyRun('salt', 60, { gainOverSparkDefault })],
        winner: null,
      }),
    );
    expect(output).toMatch(
      /SLOWER: .* 2\.0× slower than what Spark does by itself \(a broadcast\).* 10\.0× faster than the plain/,
    );
    expect(output).toContain('Task time, max 780 ms 20 ms 60 ms');
  });

  test('ranks several strategies and names the winner', async () => {
    const output = await text(
      fixReport({ after: [remedyRun('range', 1580), remedyRun('salt', 60)] }),
    );
    expect(output).toMatch(
      /^plain shuffle +800 ms.*\nsalt \(winner\) +80 ms.*\nrange +1\.60 s.*2\.0× slower/m,
    );
  });

  test('a changed result comes first, and gets no code', async () => {
    const wrong = remedyRun('range', 10, { sameResult: false, checksum: 'bad' });
    const output = await prose(fixReport({ after: [remedyRun('salt', 60), wrong] }));
    expect(output).toContain('WRONG: range changed the result');
    expect(output).not.toMatch(/Same result|withColumn/);
  });
});

test('check says which key broke which limit, and hides no other result', async () => {
  const output = await prose(checkReport());
  expect(output).toContain('orders: customer = acme holds 40% of the rows; the limit is 10%.');
  expect(output).toContain('clicks: No file matches acme.');
  expect(output).toMatch(/not gated orders status .* pass returns customer 1\.25/);
});

test('log names the stage and its cause, and never wraps the command', async () => {
  const report = logReport();
  expect(await prose(report)).toContain(
    'stage 3 took 30.0× the median, from data skew on customer',
  );
  expect(await text(report, 40)).toContain(`${report.stages[0]!.next!.command}\n`);
});

describe('whatever the keys and the window', () => {
  async function expectTidy(values: string[], columns: number) {
    const name = values[0]!;
    for (const report of [
      analyzeReport([analysis(values, { key: [name] })]),
      checkReport(name, name),
      logReport(name),
      fixReport({ key: [name], code: undefined }),
    ]) {
      const plain = await text(report, columns);
      expect(plain.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/u);
      const tooWide = plain
        .split('\n')
        .filter((line) => stringWidth(line) > columns && !line.includes('deep/deep'));
      expect(tooWide).toEqual([]);
    }
  }

  test.each([20, 33, 60, 80])('nothing raw, and nothing past %i columns', (columns) =>
    expectTidy(HOSTILE, columns),
  );

  test('nor for random text', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.string({ unit: 'grapheme', maxLength: 60 }), { minLength: 1, maxLength: 4 }),
        fc.integer({ min: 20, max: 100 }),
        expectTidy,
      ),
      { seed: 7, numRuns: 12 },
    ));

  test('the figures stay in line', async () => {
    const rows = (await text(analyzeReport([analysis(HOSTILE)])))
      .split('\n')
      .flatMap((line) => /^.*\d%(?= +[█-▏])/.exec(line) ?? []);
    expect(rows).toHaveLength(HOSTILE.length);
    expect(new Set(rows.map((row) => stringWidth(row))).size).toBe(1);
  });

  test('colour adds only colour', async () => {
    const report = analyzeReport([analysis(HOSTILE)]);
    const [plain, coloured] = [await text(report), await text(report, 80, true)];
    expect(coloured).toContain('\x1b[31m');
    const words = (output: string) => output.replace('SEVERE:', 'SEVERE').split(/\s+/);
    expect(words(stripVTControlCharacters(coloured))).toEqual(words(plain));
    // eslint-disable-next-line no-control-regex
    expect(coloured).not.toMatch(/\x1b(?!\[\d+m)/);
  });
});
