import { mkdirSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { marked } from 'marked';
import stringWidth from 'string-width';
import { describe, expect, test } from 'vitest';
import type { QueryReport, ShuffleAnalysis } from '../../src/contract/query-report.js';
import { FORMATS, type ReportFormat } from '../../src/report/formats.js';
import { renderReport } from '../../src/report/render.js';
import { scratchFolder } from '../support/scratch.js';
import {
  EVEN,
  input,
  joining,
  largeQuery,
  placeOf,
  queryReport,
  shuffle,
  smallQuery,
  SQL,
} from './query-samples.js';
import { HOSTILE } from './samples.js';

const inScratch = scratchFolder();
const render = (report: QueryReport, format: ReportFormat = 'text', columns = 80) =>
  renderReport(report, format, { columns, color: false });
const prose = async (report: QueryReport) => (await render(report)).replace(/\s+/g, ' ');
const grouping = placeOf(SQL, 'GROUP BY c.region');
const oneShuffle = (changes: Partial<ShuffleAnalysis>) =>
  queryReport([shuffle(1, grouping, changes)], SQL);
const unseen = (id: number) => ({
  id,
  shuffleAt: grouping,
  label: 'group by',
  after: [],
  at: placeOf(SQL, 'count'),
  reason: 'my_udf is not a Spark function. Compute it into a column.',
});

test('gives the verdict, a line for each shuffle, then the worst under its clause', async () => {
  const report = smallQuery();
  expect(await prose(report)).toContain(
    'SEVERE, and it hurts: The join on line 4, keyed by region, puts 40.3% of the rows in partition 7 (key null)',
  );
  const output = await render(report);
  expect(output).toContain(`
#  Line  Shuffle     Key       Hottest  Share  Severity  Impact
2     4  join        region    null     40.0%  severe    straggler
1     3  left join*  customer  acme     40.0%  severe    handled
3     6  group by+   region    acme     40.0%  none      none
* broadcast, so no rows are shuffled; + uses an earlier shuffle

model.sql:4:1: shuffle 2, join
4 | JOIN regions r
  | ^^^^^^^^^^^^^^
5 |   ON r.name = c.region
  |   ^^^^^^^^^^^^^^^^^^^^
`);
  expect(output).toContain('From   null: made by the left join on line 3.');
});

test('60 shuffles take 60 lines of 80 columns', async () => {
  const lines = (await render(largeQuery())).split('\n');
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  const rows = lines.filter((line) => /^ ?\d+ +\d+ .* (straggler|handled|none)$/.test(line));
  expect(rows).toHaveLength(60);
  expect(rows[0]).toMatch(/^47 /);
});

describe('the excerpt', () => {
  async function excerptOf(text: string, clause: string, columns = 80) {
    const report = queryReport([shuffle(1, placeOf(text, clause))], text);
    const lines = (await render(report, 'text', columns)).split('\n');
    return lines.filter((line) => /^[ \d…]+ \|/.test(line));
  }

  test.each([
    ['tabs', '\tFROM t\tGROUP BY k', 14],
    ['wide characters', "WHERE a = '東京' GROUP BY k", 17],
    ['emoji and accents', "WHERE a = '🫠e\u0301' GROUP BY k", 16],
    ['control characters', "WHERE a = '\x1b[2J' GROUP BY k", 20],
  ])('is underlined in the right cells after %s', async (_, text, cells) => {
    const [code, underline] = await excerptOf(text, 'GROUP BY k');
    expect(code).not.toMatch(/\p{Cc}/u);
    expect(underline).toBe(`  | ${' '.repeat(cells)}^^^^^^^^^^`);
  });

  test('shows no carriage return', async () => {
    expect(await excerptOf('SELECT 1\r\nGROUP BY\r\n  東京\r\n', 'GROUP BY\r\n  東京')).toEqual([
      '2 | GROUP BY',
      '  | ^^^^^^^^',
      '3 |   東京',
      '  |   ^^^^',
    ]);
  });

  test.each([20, 40, 80])(
    'cuts a very long line around the clause, at %i columns',
    async (width) => {
      const text = `${'東 a, '.repeat(50_000)}BY k${' b,'.repeat(50_000)}`;
      const [code, underline] = await excerptOf(text, 'BY k', width);
      expect(stringWidth(code!)).toBeLessThanOrEqual(width);
      expect(code).toMatch(/^1 \| ….*BY k.*…$/);
      expect(underline).toBe(`${'  |'.padEnd(stringWidth(code!.split('BY k')[0]!))}^^^^`);
    },
  );

  test('leaves out the middle of a long clause', async () => {
    const text = `GROUP BY\n${'k,\n'.repeat(10)}z`;
    const code = (await excerptOf(text, text)).filter((line) => !line.includes('^'));
    expect(code).toEqual([' 1 | GROUP BY', ' 2 | k,', ' 3 | k,', ' … |', '12 | z']);
  });

  test.each(FORMATS)('is only a place in %s when the text is withheld', async (format) => {
    const output = await render({ ...smallQuery(), query: { file: 'model.sql' } }, format);
    expect(output).toContain('model.sql');
    expect(output).not.toMatch(/JOIN|\^\^|undefined/);
  });
});

describe('the first sentence', () => {
  test.each(FORMATS.filter((format) => format !== 'json'))(
    'in %s, tells what was not analysed and the way forward',
    async (format) => {
      const output = await render(queryReport([], SQL, [unseen(1)]), format);
      expect(output).toContain('Compute it into a column.');
    },
  );

  test('never says no skew of a query that was not seen whole', async () => {
    const output = await prose({ ...oneShuffle(EVEN), unanalysed: [unseen(2), unseen(3)] });
    expect(output).toContain('INCOMPLETE: 2 of 3 shuffles could not be analysed');
    expect(output).not.toMatch(/no skew/i);
    expect(output).toContain('model.sql:1:18: shuffles 2, 3 were not analysed');
    expect(await prose({ ...oneShuffle({}), unanalysed: [unseen(2)] })).toMatch(
      /SEVERE, and it hurts: .* 1 of 2 shuffles could not be analysed, and may be worse\./,
    );
  });

  test('says when there is no shuffle, or no skew', async () => {
    expect(await prose(queryReport([], 'SELECT 1'))).toContain('NO SHUFFLE: ');
    const even = [1, 2].map((id) => shuffle(id, grouping, EVEN));
    expect(await prose(queryReport(even, SQL))).toContain(
      "NO SKEW: None of the query's 2 shuffles",
    );
  });

  test('gives no ratio for a shuffle with no key', async () => {
    const output = await prose(oneShuffle({ key: [], label: 'window', operation: 'window' }));
    expect(output).toContain('The window on line 6 has no key, so one task gets all its input');
    expect(output).not.toMatch(/ratio/i);
  });

  test('is not set by a shuffle of a few rows', async () => {
    const few = shuffle(2, grouping, { negligible: true, impact: 'none' });
    const output = await prose(queryReport([shuffle(1, grouping, EVEN), few], SQL));
    expect(output).toContain('NO SKEW: ');
    expect(output).toContain('severe few rows');
  });

  test('labels an estimate', async () => {
    const output = await prose(oneShuffle({ estimated: 'The key comes from rand().' }));
    expect(output).toMatch(/These counts are estimated\..* ~40.0% .*The key comes from rand\(\)\./);
  });
});

test('tells how each side of a join arrives, and pairs compared from rows returned', async () => {
  const sides = [input(['a'], { delivery: 'in place' }), input(['b'], { reuses: 4 })];
  const join = joining('join', ...sides);
  const output = await prose(oneShuffle({ ...join, join: { ...join.join!, comparedPairs: 9e9 } }));
  expect(output).toContain('gives 1,000,000 rows, after comparing 9,000,000,000 pairs.');
  expect(output).toContain('Left: 1,000,000 rows from a, already partitioned');
  expect(output).toContain('Right: 5,000 rows from b, reused from shuffle 4');
});

test('names the table whose growth would hurt', async () => {
  const small = { impact: 'none', hurtsFromScale: 100, hurtsFromTable: 'orders' } as const;
  expect(await prose(oneShuffle(small))).toContain('hurt from --table-scale orders=100');
});

test('GitHub gets the path from the root of the repository, and the clause', async () => {
  mkdirSync(inScratch('repo/.git'), { recursive: true });
  const query = { file: inScratch('repo/sql/a,b.sql'), text: SQL };
  expect(await render({ ...oneShuffle({}), query }, 'github')).toMatch(
    /^::warning file=sql\/a%2Cb.sql,line=6,endLine=6,col=1,endColumn=17,title=/,
  );
  expect(await render({ ...smallQuery(), query }, 'github')).toMatch(
    /^::warning file=sql\/a%2Cb.sql,line=4,endLine=5,title=/,
  );
});

test.each([...HOSTILE, '\n```\n<img src=x>'])('hostile SQL stays text: %#', async (word) => {
  const text = `SELECT '${word}' GROUP BY ${word}`;
  const changes = { key: [word], inputs: [input([word])] };
  const report = queryReport([shuffle(1, placeOf(text, text), changes, [word])], text);
  const lines = (await render(report)).split('\n');
  expect(lines.filter((line) => /[\p{Cc}\p{Bidi_Control}]|^::/u.test(line))).toEqual([]);
  expect(lines.filter((line) => stringWidth(line) > 80)).toEqual([]);
  for (const html of [await render(report, 'html'), await marked(await render(report, 'markdown'))])
    expect(parseHTML(html).document.querySelectorAll('img, a')).toHaveLength(0);
});

test('the graph draws a table only where it is read', async () => {
  const { document } = parseHTML(await render(smallQuery(), 'html'));
  const texts = (selector: string) =>
    Array.from(document.querySelectorAll(selector), (node) => node.textContent);
  expect(texts('.graph .table')).toEqual(['orders', 'customers', 'regions']);
  expect(texts('.graph path')).toHaveLength(5);
  expect(texts('mark.in-2')).toEqual(['JOIN regions r', 'ON r.name = c.region']);
});
