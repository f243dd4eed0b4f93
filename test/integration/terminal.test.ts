import { beforeAll, expect, test } from 'vitest';
import { BIN } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { openTerminal } from './support/terminal.js';
import { writeFileSync } from 'node:fs';

const scratch = scratchFolder();
const skewdoc = `'${process.execPath}' '${BIN}'`;
const inScratch = { cwd: scratch() };

// Of 20,000 rows, half have one customer; the rest have one of 100.
beforeAll(() => {
  const rows = Array.from({ length: 20_000 }, (_, row) => ({
    customer: row % 2 === 0 ? '東京\x1b[2J' : `c${row % 200}`,
    store: row % 5000,
  }));
  writeFileSync(scratch('orders.jsonl'), rows.map((row) => JSON.stringify(row)).join('\n'));
});

test('a report is coloured and fits the window; under NO_COLOR, CI or a pipe it is plain', async () => {
  const analyze = `${skewdoc} analyze orders.jsonl --key customer`;
  const coloured = openTerminal(analyze, { ...inScratch, columns: 60, rows: 80 });
  await coloured.shows('exit 0');
  expect(coloured.screen('-e')).toContain('\x1b[31m');
  expect(coloured.screen()).toMatch(/^"東京\\x1b\[2J" +10,000 +50\.0% .* hot$/m);

  const plain = openTerminal(`NO_COLOR=1 ${analyze}; CI=true ${analyze}; ${analyze} | cat`, {
    ...inScratch,
    rows: 200,
  });
  await plain.shows('exit 0');
  expect(plain.screen().match(/SEVERE/g)).toHaveLength(3);
  expect(plain.screen('-e')).not.toContain('\x1b');
});

test('a fixed query reaches the screen with its control characters as text', async () => {
  writeFileSync(scratch('model.sql'), 'SELECT\tstore -- \x1b[2J\r\nFROM orders\r\n');
  const terminal = openTerminal(`${skewdoc} fix model.sql --tables . --emit sql`, inScratch);
  await terminal.shows('exit 0');
  expect(terminal.screen()).toMatch(/^SELECT\s+store -- \\x1b\[2J\nFROM orders$/m);
});

test('the explorer follows the keys, and gives the terminal back', async () => {
  const terminal = openTerminal(
    `echo earlier output; ${skewdoc} analyze orders.jsonl --interactive`,
    inScratch,
  );
  await terminal.shows(/Key 1 of 2: customer.*\n200 partitions · remedy: none/);
  await terminal.shows(/^> \d+ +10,\d00 .*"東京\\x1b\[2J"$/m);
  terminal.press('Enter');
  await terminal.shows(/Keys of partition \d+.*\n"東京\\x1b\[2J" +10,000/);
  terminal.press('Enter', '+');
  await terminal.shows('400 partitions');
  terminal.type('1\r');
  await terminal.shows(/1 partition ·[^]*^> 0 +~?20,000 +100%/m);
  terminal.type('200\rr');
  await terminal.shows(/200 partitions · remedy: (?!none)[^]*^> \d+ +~?[\d,]{1,5} /m);
  terminal.press('Right');
  await terminal.shows(/Key 2 of 2: store.*\n200 partitions · remedy: none/);
  terminal.resize(40, 16);
  await terminal.shows(/^Key 2 of 2[^]*partition.*\n.*q quit/);
  terminal.press('q');
  await terminal.shows(/earlier output\s+exit 0/);
  expect(terminal.isRestored()).toBe(true);
});

test('fix shows its tasks, and Ctrl-C stops it', async () => {
  const fix = `${skewdoc} fix orders.jsonl --key customer --strategy salt --runs 100`;
  const terminal = openTerminal(fix, inScratch);
  await terminal.shows(/run \d+ of 100\n.* of \d+ tasks?.*\ntask \d+ +█/);
  terminal.press('C-c');
  await terminal.shows('exit 130');
  expect(terminal.screen()).not.toContain('task');
  expect(terminal.isRestored()).toBe(true);
});
