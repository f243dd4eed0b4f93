import { readFileSync } from 'node:fs';

/** Queries of the tables in tables.ts, valid and not. The file does not say which: Spark does. */
export const STATEMENTS = readFileSync(new URL('statements.txt', import.meta.url), 'utf8')
  .split('\n')
  .filter((line) => line !== '' && !line.startsWith('#'));
