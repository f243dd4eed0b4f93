// Steps as the common table expressions of one query.
import type { Setting } from '../../contract/terms.js';
import { commaLines, comment, paragraphs, surround, WIDTH } from '../layout.js';
import { cacheAdvice } from '../settings.js';
import { identifier } from '../sql-text.js';
import { heading, type Groups, type PrintedProgram, type Program } from './program.js';
import { commentedQuery, definitionLines } from './sql-steps.js';
import type { Step } from './steps.js';

function statement(steps: readonly Step[]): string[] {
  const named = steps.slice(0, -1).map((step) => definitionLines(step, WIDTH));
  return [
    ...surround('WITH ', commaLines(named), ''),
    ...surround('', commentedQuery(steps.at(-1)!, WIDTH), ';'),
  ];
}

function setStatements(settings: readonly Setting[]): string[] {
  const word = (text: string): string => (/^[\w.-]+$/.test(text) ? text : identifier(text));
  return settings.flatMap(({ name, value, why }) => [
    ...comment('--', why),
    `SET ${word(name)}=${word(value)};`,
  ]);
}

const WRITE_NOTE =
  'To write the rows, put CREATE TABLE <name> USING parquet PARTITIONED BY (<key>) AS before ' +
  'the query.';

function groupsNote({ helpers }: Groups): string {
  const by = helpers.length > 0 ? 'the key and their last column' : 'the key';
  return (
    `The query only lays the rows out. Group them by ${by} for your own work, as in ` +
    'spark.sql(query).groupBy(...).applyInPandas(...): that adds no shuffle.'
  );
}

export function printSql(program: Program): PrintedProgram {
  const views = program.isJoin ? 'views named `data` and `other`' : 'a view named `data`';
  const notes = (texts: readonly string[]): string[] =>
    texts.flatMap((text) => comment('--', text));
  const body = ({ settings, steps }: Program['excerpt']): string[] =>
    paragraphs([setStatements(settings), statement(steps)]);
  // The notes lead, because some clients take a comment after the last semicolon for a statement.
  const source = paragraphs([
    heading('--', program),
    notes([
      `It reads ${views}.`,
      program.folders ? WRITE_NOTE : '',
      program.groups ? groupsNote(program.groups) : '',
      cacheAdvice(program.rereads, (input) => `CACHE TABLE ${input}`),
    ]),
    notes(program.notes),
    body(program),
  ]);
  return { source, excerpt: body(program.excerpt) };
}
