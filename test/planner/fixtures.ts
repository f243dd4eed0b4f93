// Each fixture is a title, a query, and after `-->` the exchanges that real Spark ran for it.
// `npx tsx test/tools/record-planner-fixtures.ts` writes those.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { maximum, sum } from '../../src/spark/statistics.js';
import { lots } from '../integration/fidelity/tables.js';
import { toCase, type Case } from '../integration/queries/cases.js';
import { drawTables, writeTables } from '../support/star/tables.js';

export const FIXTURES = fileURLToPath(new URL('fixtures', import.meta.url));
export const ARROW = '--> ';
const SEED = 3;
const BROADCAST_BYTES = 20 * 1024;

export interface Fixture {
  readonly title: string;
  /** With its title. */
  readonly text: string;
  readonly exchanges: readonly string[];
}

export function readFixtures(): Map<string, Fixture[]> {
  const toFixture = (block: string): Fixture => {
    const lines = block.trim().split('\n');
    return {
      title: lines[0]!.slice('-- '.length),
      text: lines.filter((line) => !line.startsWith(ARROW)).join('\n'),
      exchanges: lines
        .filter((line) => line.startsWith(ARROW))
        .map((line) => line.slice(ARROW.length)),
    };
  };
  return new Map(
    readdirSync(FIXTURES).map((file) => [
      file,
      readFileSync(join(FIXTURES, file), 'utf8').split('\n\n').map(toFixture),
    ]),
  );
}

export const writeFixtureTables = (folder: string) =>
  writeTables(drawTables(lots(SEED)), join(folder, 'tables'));

/** A title may end in `[3.5]` or `[broadcasts]`. */
export function caseOf({ title, text }: Fixture, name: string, folder: string): Case {
  const file = join(folder, `${name}.sql`);
  writeFileSync(file, text);
  const query = {
    name: `planner/${name}`,
    file,
    tables: join(folder, 'tables'),
    broadcastBytes: BROADCAST_BYTES,
  };
  return toCase(
    query,
    title.endsWith('[3.5]') ? '3.5' : '4.3',
    title.endsWith('[broadcasts]') ? 'on' : 'off',
  );
}

/** Enough of an exchange's partitions that other keys, types or rows would show. */
export function rowsText(rows: readonly number[]): string {
  const most = maximum(rows);
  return `${sum(rows)} rows in ${rows.length} partitions, ${most} in number ${rows.indexOf(most)}`;
}
