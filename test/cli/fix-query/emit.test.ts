import { readFileSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { shellQuote } from '../../../src/quoting.js';
import { scratchFolder } from '../../support/scratch.js';
import { EVEN_QUERY, HOT_KEY, QUERY } from './shop.js';
import { initRepository, nextLine, save, shell, writeShop } from './shop.js';

const path = scratchFolder();
const fix = (file: string, flags: string) =>
  `skewdoc fix ${shellQuote(file)} --tables ${shellQuote(path('lake'))} --strategy salt ${flags}`;

/** The fix of the plainest file. Any other must be the same, but for how it is stored. */
let fixed: string;

beforeAll(async () => {
  await writeShop(path('lake'));
  initRepository(path('repo'));
  save(path('plain.sql'), QUERY);
  fixed = shell(fix('plain.sql', '--emit sql'), path()).stdout.toString();
});

test('only the join is edited, and the file is left alone', () => {
  const lines = fixed.split('\n');
  expect(QUERY.split('\n').filter((line) => !lines.includes(line))).toEqual([
    'LEFT JOIN shops s ON o.shop = s.name',
  ]);
  expect(fixed).toContain(HOT_KEY);
  expect(readFileSync(path('plain.sql'), 'utf8')).toBe(QUERY);
});

describe('bytes', () => {
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');
  const latin1 = (text: string) =>
    Buffer.from(text.replaceAll(HOT_KEY, String.raw`\u6771\u4eac\ud83d\ude00`), 'latin1');

  test.each<[string, (text: string) => string | Buffer]>([
    ['CRLF and a byte-order mark', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['CR alone', (text) => text.replaceAll('\n', '\r')],
    ['mixed line ends', (text) => text.replace('-1;\n', '-1;\r').replace('café\n', 'café\r\n')],
    ['emoji and no final newline', (text) => text.replace('région', '👩‍👩‍👧').trimEnd()],
    ['Latin-1, which cannot hold the hot key', latin1],
  ])('%s: the file and both patch tools keep them', (_, stored) => {
    const [cwd, wanted] = [path('repo'), Buffer.from(stored(fixed))];
    save(path('repo/model.sql'), stored(QUERY));
    expect(shell(fix('model.sql', '--emit sql'), cwd).stdout).toEqual(wanted);
    expect(shell(fix('model.sql', '--emit diff --output fix.patch'), cwd).code).toBe(0);
    for (const tool of ['git apply', 'patch -p1']) {
      save(path('repo/model.sql'), stored(QUERY));
      expect(shell(`${tool} < fix.patch`, cwd).code).toBe(0);
      expect(readFileSync(path('repo/model.sql'))).toEqual(wanted);
    }
  });

  test('UTF-16 takes no patch, so the next command saves the whole file', () => {
    save(path('wide.sql'), utf16(QUERY));
    expect(shell(fix('wide.sql', '--emit diff'), path())).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/utf-16le.*Use --emit sql/),
    });
    shell(nextLine(shell(fix('wide.sql', '--runs 1'), path()).stdout), path());
    expect(readFileSync(path('fixed-wide.sql'))).toEqual(utf16(fixed));
  });

  test.each([
    ['half a character', utf16(`-- \ud83d\n${QUERY}`), /Save it as UTF-8/],
    ['gzip', gzipSync(QUERY), /Unpack it/],
  ])('a file that cannot be written back as it was is refused: %s', (_, bytes, message) => {
    save(path('odd.sql'), bytes);
    const { code, stdout, stderr } = shell(fix('odd.sql', '--emit sql'), path());
    expect([code, stdout.length]).toEqual([2, 0]);
    expect(stderr).toMatch(message);
  });
});

describe('paths', () => {
  test.each([
    ['./ from the root', 'repo', './models/a.sql', 'repo/models/a.sql'],
    ['a subfolder', 'repo/models', 'b.sql', 'repo/models/b.sql'],
    ['../ that leads back', 'repo/models', '../models/c.sql', 'repo/models/c.sql'],
    ['an absolute path', 'repo/models', '', 'repo/models/deep/d.sql'],
    ['spaces, and no repository', '', 'my models/e f.sql', 'my models/e f.sql'],
    ['quotes and accents', 'repo', `l'été "x".sql`, `repo/l'été "x".sql`],
  ])('%s', (_, folder, typed, file) => {
    save(path(file), QUERY);
    const cwd = path(folder);
    const patch = shellQuote(path('fix.patch'));
    expect(shell(fix(typed || path(file), `--emit diff > ${patch}`), cwd).stderr).not.toContain(
      'git -C',
    );
    for (const tool of ['git apply', 'patch -p1']) {
      save(path(file), QUERY);
      expect(shell(`${tool} < ${patch}`, cwd).code).toBe(0);
      expect(readFileSync(path(file), 'utf8')).toBe(fixed);
    }
  });

  test.each([
    ['a file above', 'repo/models', '../up.sql', 'repo/up.sql'],
    ['a file outside the repository', 'repo', '../else where/x.sql', 'else where/x.sql'],
    ['a folder named as its parent', 'repo/models', 'models/m.sql', 'repo/models/models/m.sql'],
  ])('%s: the next command applies it from where git can', (_, folder, typed, file) => {
    save(path(file), QUERY);
    const cwd = path(folder);
    const { code, stderr } = shell(nextLine(shell(fix(typed, '--runs 1'), cwd).stdout), cwd);
    expect([code, stderr]).toEqual([0, expect.stringContaining('git -C')]);
    expect(readFileSync(path(file), 'utf8')).toBe(fixed);
  });

  test('a link is followed to its file', () => {
    save(path('repo/real/g.sql'), QUERY);
    symlinkSync('real/g.sql', path('repo/link.sql'));
    expect(shell(`${fix('link.sql', '--emit diff')} | git apply`, path('repo')).code).toBe(0);
    expect(readFileSync(path('repo/real/g.sql'), 'utf8')).toBe(fixed);
  });
});

test.each([
  ['sql', EVEN_QUERY],
  ['diff', ''],
  ['pyspark', ''],
])('with nothing to fix, --emit %s says so and exits 0', (language, printed) => {
  save(path('even.sql'), EVEN_QUERY);
  const run = shell(`skewdoc fix even.sql --tables lake --emit ${language}`, path());
  expect([run.code, run.stdout.toString()]).toEqual([0, printed]);
  expect(run.stderr).toMatch(/even.sql: nothing to fix/);
});

test('an unproven fix is printed, with a warning', () => {
  save(path('udf.sql'), QUERY.replace('o.id >= 0', 'my_udf(o.id, s.region) >= 0'));
  const { code, stdout, stderr } = shell(fix('udf.sql', '--emit diff'), path());
  expect([code, stdout.toString()]).toEqual([0, expect.stringContaining(HOT_KEY)]);
  expect(stderr).toMatch(/warning: the fix is unproven.*my_udf/);
});

test.each([
  ['pyspark', 'def apply_fix('],
  ['scala', 'def applyFix('],
])('--emit %s gives the one operation as a function', (language, signature) => {
  const code = shell(fix('plain.sql', `--emit ${language}`), path()).stdout.toString();
  expect(code).toContain(signature);
  expect(code).toContain('plain.sql');
});

test.each([
  ['the query', 'plain.sql', /would replace the query/],
  ['a table', 'lake/orders/fixed.sql', /would be read as data/],
])('--output onto %s is refused', (_, output, message) => {
  const { code, stderr } = shell(fix('plain.sql', `--emit sql --output ${output}`), path());
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(readFileSync(path('plain.sql'), 'utf8')).toBe(QUERY);
});

test.each(['--emit diff', '--shuffle 1', '--tables lake'])('%s needs a query', (flags) => {
  const { code, stderr } = shell(`skewdoc fix lake/orders --key shop ${flags}`, path());
  expect([code, stderr]).toEqual([2, expect.stringContaining('goes with a query')]);
});
