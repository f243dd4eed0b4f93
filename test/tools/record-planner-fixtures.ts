// Asks real Spark for the exchanges of each query in test/planner/fixtures, and writes them there.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { judge, type Truth } from '../integration/queries/judge.js';
import {
  ARROW,
  caseOf,
  FIXTURES,
  readFixtures,
  rowsText,
  writeFixtureTables,
} from '../planner/fixtures.js';

function exchangeLines({ exchanges }: Truth): string[] {
  const listed = exchanges.filter(
    ({ partitioning, reused, feeds }) =>
      !reused && (partitioning === 'hash' || (partitioning === 'single' && feeds === 'Window')),
  );
  const lines = listed.map(
    ({ keys, rows }) => `by (${keys.map(({ text }) => text).join(', ')}): ${rowsText(rows)}`,
  );
  return (lines.length > 0 ? lines : ['none']).map((line) => ARROW + line);
}

const folder = mkdtempSync(join(tmpdir(), 'skewdoc-fixtures-'));
try {
  await writeFixtureTables(folder);
  const files = [...readFixtures()];
  const truths = await judge(
    files.flatMap(([file, fixtures]) =>
      fixtures.map((fixture, at) => caseOf(fixture, `${file}-${at}`, folder)),
    ),
  );
  for (const [file, fixtures] of files) {
    const blocks = fixtures.map(({ text }) => [text, ...exchangeLines(truths.shift()!)].join('\n'));
    writeFileSync(join(FIXTURES, file), `${blocks.join('\n\n')}\n`);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
