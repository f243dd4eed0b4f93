// Node 20 has no zstd, so the path through node:zlib needs a newer Node to be tested at all.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { BIN, skewdoc } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const VERSION = '24.16.0';
// What the `node` package would fetch from its install script.
const isAppleSilicon = process.platform === 'darwin' && process.arch === 'arm64';
const PACKAGE = `node-${isAppleSilicon ? 'bin-' : ''}${process.platform}-${process.arch}`;

const scratch = scratchFolder();
const node = scratch('node_modules', PACKAGE, 'bin', 'node');
const run = (...args: string[]) =>
  spawnSync(node, args, { encoding: 'utf8', timeout: 600_000, maxBuffer: 1 << 26 });

beforeAll(() => {
  const flags = ['--prefix', scratch(), '--ignore-scripts', '--no-audit', '--no-fund'];
  execFileSync('npm', ['install', ...flags, `${PACKAGE}@${VERSION}`], { stdio: 'pipe' });
  expect(run('-p', '"zstd" in process.versions && process.version').stdout).toBe(`v${VERSION}\n`);
});

it('passes the tests of everything that reads zstd', () => {
  // The project's own settings would rebuild dist under the other integration tests.
  const include = [
    'test/data/codecs/zstd.test.ts',
    'test/data/file-formats/parquet/{read,damage}.test.ts',
    'test/eventlog/containers.test.ts',
  ];
  const config = scratch('vitest.config.mjs');
  const test = { include, maxWorkers: 1, testTimeout: 120_000, hookTimeout: 120_000 };
  writeFileSync(config, `export default ${JSON.stringify({ test })};`);
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--root', '.', '--config', config];
  const { status, stdout, stderr } = run(...vitest);
  expect(status, stdout + stderr).toBe(0);
});

const LOG = readFileSync('test/eventlog/samples/short.zstd');
/** Longer than the one piece of output that damage takes with it. */
const LONG_LOG = Buffer.concat(Array(20).fill(LOG));
const TABLE = readFileSync('fixtures/orders.parquet');
const MAGIC = LOG.subarray(0, 4);
const BAD_FRAME = Buffer.concat([MAGIC, Buffer.from('0000150000ffff', 'hex')]);

/** The table with the start of every frame overwritten, whichever columns are read. */
function damagedTable() {
  const bytes = Buffer.from(TABLE);
  for (let at = 0; (at = bytes.indexOf(MAGIC, at + 1)) >= 0;) bytes.set(BAD_FRAME, at);
  return bytes;
}

it.each([
  ['a whole log', 'log', LOG, 0, /"warnings": \[\]/],
  ['two logs in a row', 'log', Buffer.concat([LOG, LOG]), 0, /"complete": true/],
  ['a cut log', 'log', LOG.subarray(0, -200), 0, /cut off or damaged/],
  [
    'a log with a damaged end',
    'log',
    Buffer.concat([LONG_LOG, BAD_FRAME]),
    0,
    /cut off or damaged/,
  ],
  ['a log with a damaged start', 'log', Buffer.concat([BAD_FRAME, LOG]), 2, /a block is invalid/],
  ['a whole table', 'analyze', TABLE, 0, /"rows": 337084/],
  ['a damaged table', 'analyze', damagedTable(), 2, /is damaged \(zstd cannot decompress it/],
])('answers for %s as the Node of this run does', async (_, command, bytes, code, expected) => {
  const path = scratch(command === 'log' ? 'log.zstd' : 'table.parquet');
  writeFileSync(path, bytes);
  const args = [command, path, '--format', 'json'];
  const { status, stdout, stderr } = spawnSync(node, [BIN, ...args], {
    encoding: 'utf8',
    env: { ...process.env, XDG_CACHE_HOME: scratch('cache') },
    timeout: 60_000,
  });
  expect(status, stderr).toBe(code);
  expect(stdout + stderr).toMatch(expected);
  expect({ code: status, stdout, stderr }).toEqual(await skewdoc(args));
});
