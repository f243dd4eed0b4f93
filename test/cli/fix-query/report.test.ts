import { readFileSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { marked } from 'marked';
import { beforeAll, expect, test } from 'vitest';
import { fix, fixQuery } from '../../../dist/js/index.js';
import type { QueryFixReport } from '../../../src/index.js';
import { FORMATS } from '../../../src/report/formats.js';
import { renderReport } from '../../../src/report/render.js';
import { faultsIn } from '../../schemas/validate.js';
import { scratchFolder } from '../../support/scratch.js';
import { HOT_KEY, ORDERS, QUERY } from './shop.js';
import { initRepository, nextLine, save, shell, writeShop } from './shop.js';

const path = scratchFolder();
const page = { columns: 100, color: false };
const MARKUP = '``` </pre><script>alert(1)</script> \x1b[2J';
const options = () => ({ tables: path('lake'), strategy: 'salt', runs: 1 });
let report: QueryFixReport;

beforeAll(async () => {
  await writeShop(path('lake'));
  save(path('model.sql'), QUERY.replace('café', MARKUP));
  report = await fixQuery({ ...options(), query: path('model.sql') });
});

test('the report counts, times and proves the fix, and fits its schema', () => {
  expect(faultsIn('query-fix-report', JSON.parse(JSON.stringify(report)))).toEqual([]);
  expect(report.proof).toMatchObject({ outcome: 'same', rowsBefore: ORDERS, rowsAfter: ORDERS });
  const [{ at, before, after, timing }] = report.fixes;
  expect(at.line).toBe(6);
  expect(before.fullestTaskRows).toBeGreaterThan(ORDERS / 2);
  expect(after.fullestTaskRows).toBeLessThan(ORDERS / 6);
  expect(timing!.before.wallMsByRun).toHaveLength(1);
});

test.each(FORMATS)('%s has the place and the remedy, and no control character', async (format) => {
  const text = await renderReport(report, format, page);
  expect(text).toMatch(/line 6|"line": 6/);
  expect(text).toContain('salt');
  expect(text).not.toContain('\x1b');
});

test.each(['html', 'markdown'] as const)(
  'in %s the diff stays text, tabs and all',
  async (format) => {
    const text = await renderReport(report, format, page);
    const { document } = parseHTML(format === 'html' ? text : await marked.parse(text));
    const shown = document.querySelector('pre.diff, code.language-diff')!.textContent;
    expect(shown).toBe(report.diff!.replace('\x1b', '\\x1b'));
  },
);

test('a harmful shuffle that is left is named at once, with its reason', async () => {
  const reason = 'Filter the key first.';
  const unfixed = [{ ...report.fixes[0], label: 'window', reason }];
  const text = await renderReport({ ...report, unfixed }, 'text', { ...page });
  expect(text.replaceAll('\n', ' ')).toMatch(/PARTLY FIXED.*No remedy mends the window on line 6/);
  expect(text).toContain(reason);
});

test('redaction hides the keys and the SQL, also through fix()', async () => {
  const redacted = await fix({ ...options(), data: `${path('model')}.sql`, redact: true });
  expect(JSON.stringify(report)).toContain(HOT_KEY);
  expect(redacted.fixes[0].remedy.keys).toHaveLength(1);
  for (const format of FORMATS)
    expect(await renderReport(redacted, format, page)).not.toMatch(/東京|région|SELECT/);
});

test('the Next lines lead from a failing check to a passing one, with every flag kept', () => {
  const cwd = path('repo');
  initRepository(cwd);
  save(path('repo/model.sql'), QUERY.replace('>= 0', '>= ${least}'));
  const flags = `--tables ../lake --var least=0 --scale 100000 --table-scale shops=100000 --partitions 100`;
  const check = () => shell(`skewdoc check model.sql ${flags}`, cwd).code;
  expect(check()).toBe(1);
  const toFix = nextLine(shell(`skewdoc analyze model.sql ${flags}`, cwd).stdout);
  expect(toFix.split(' ').sort()).toEqual(`skewdoc fix model.sql ${flags}`.split(' ').sort());
  const toApply = nextLine(shell('skewdoc fix --runs 1', cwd).stdout);
  expect(toApply).toBe(`${toFix} --emit diff | git apply`);
  expect(shell(toApply, cwd).code).toBe(0);
  expect(readFileSync(path('repo/model.sql'), 'utf8')).toContain('${least}');
  expect(check()).toBe(0);
  expect(shell(toFix, cwd).stdout.toString()).toContain('NOTHING TO FIX');
});
