// The cases as questions, which both Spark and skewdoc answer.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { functionKind } from '../../../src/query/builtins/index.js';
import type { CaseFamily } from './case-family.js';

export const SESSIONS = {
  '4.3 with ANSI': { environment: 'spark4', version: { major: 4, minor: 3 }, ansi: true },
  '4.3 without ANSI': { environment: 'spark4', version: { major: 4, minor: 3 }, ansi: false },
  '3.5': { environment: 'spark3', version: { major: 3, minor: 5 }, ansi: false },
} as const;

export type SessionName = keyof typeof SESSIONS;
export const SESSION_NAMES = Object.keys(SESSIONS) as SessionName[];

export interface Question {
  readonly id: string;
  readonly text: string;
  readonly form: 'scalar' | 'random' | 'aggregate' | 'window' | 'generator';
  readonly zone: string;
  /** Its rows are every combination of these columns' values, the last column changing fastest. */
  readonly columns: readonly string[];
}

/** Spark's cast of a value to a string; binary is in hex and an interval is its count. False is an error. */
export type Cell = string | null | false;

/** Null where the expression is refused. Only a scalar's rows are in order. */
export type Answer = { readonly type: string; readonly rows: readonly Cell[] } | null;

/** By the question's id. */
export type Answers = Record<string, Answer>;

export interface Family {
  readonly name: string;
  readonly columns: CaseFamily['columns'];
  readonly questions: readonly Question[];
}

function wholeForm(text: string): Question['form'] {
  const name = text.split('(')[0]!.replace(/_outer$/, '');
  if (functionKind(name) === 'generator') return 'generator';
  return / over ?\(/i.test(text) ? 'window' : 'aggregate';
}

function questionsOf({ columns, cases, zoned, random, whole }: CaseFamily): Question[] {
  const ask = (text: string, form: Question['form'], zone = 'UTC'): Question => {
    const words = new Set(text.replace(/'(\\.|[^'\\])*'/g, '').match(/(?<![\w.])\w+\b(?!\()/g));
    const id = zone === 'UTC' ? text : `${text} in ${zone}`;
    return {
      id,
      text,
      form,
      zone,
      columns: Object.keys(columns).filter((name) => words.has(name)),
    };
  };
  return [
    ...(cases ?? []).map((text) => ask(text, 'scalar')),
    ...(zoned ?? []).map((text) => ask(text, 'scalar', 'America/Los_Angeles')),
    ...(random ?? []).map((text) => ask(text, 'random')),
    ...(whole ?? []).map((text) => ask(text, wholeForm(text))),
  ];
}

/** All of them, unless some are named. */
export function loadFamilies(names: readonly string[] = []): Promise<Family[]> {
  const all = readdirSync(new URL('cases', import.meta.url)).map((file) => file.slice(0, -3));
  return Promise.all(
    (names.length > 0 ? names : all).map(async (name) => {
      const { CASES } = (await import(`./cases/${name}.ts`)) as { CASES: CaseFamily };
      return { name, columns: CASES.columns, questions: questionsOf(CASES) };
    }),
  );
}

const answersFile = (family: string) => new URL(`answers/${family}.json.gz`, import.meta.url);

export function readAnswers(family: string, session: SessionName): Answers {
  if (!existsSync(answersFile(family))) return {};
  const text = gunzipSync(readFileSync(answersFile(family))).toString();
  const byQuestion = JSON.parse(text) as [string, Answer[]][];
  const at = SESSION_NAMES.indexOf(session);
  return Object.fromEntries(byQuestion.map(([id, answers]) => [id, answers[at]!]));
}

/** One question's answers go side by side, where they compress to almost nothing if they agree. */
export function writeAnswers(family: string, answers: Record<SessionName, Answers>): void {
  const byQuestion = Object.keys(answers['3.5'])
    .sort()
    .map((id) => [id, SESSION_NAMES.map((session) => answers[session][id])]);
  writeFileSync(answersFile(family), gzipSync(JSON.stringify(byQuestion), { level: 9 }));
}
