import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import {
  readAnswers,
  type Answer,
  SESSION_NAMES,
  SESSIONS,
  type Answers,
  type Family,
  type SessionName,
} from '../../query/differential/questions.js';
import { runPythonFile } from '../support/spark.js';

const SCRIPT = fileURLToPath(new URL('answer_cases.py', import.meta.url));

/** The cases that failed as a whole when last recorded. Asked apart, they spoil no batch. */
function failingIds({ name, questions }: Family, sessions: readonly SessionName[]): string[] {
  const recorded = sessions.map((session) => readAnswers(name, session));
  const fails = (answer?: Answer) => answer === null || isDeepStrictEqual(answer?.rows, [false]);
  return questions.map(({ id }) => id).filter((id) => recorded.some((all) => fails(all[id])));
}

/** Each family's answers in each session. The two versions of Spark run side by side. */
export async function askSpark(
  families: readonly Family[],
  run = runPythonFile,
): Promise<Record<SessionName, Answers>[]> {
  const answers = families.map(() => ({}) as Record<SessionName, Answers>);
  const folder = mkdtempSync(join(tmpdir(), 'skewdoc-functions-'));
  const ask = async (environment: 'spark3' | 'spark4') => {
    const sessions = SESSION_NAMES.filter((name) => SESSIONS[name].environment === environment);
    const [request, reply] = [
      join(folder, `${environment}.in`),
      join(folder, `${environment}.out`),
    ];
    writeFileSync(
      request,
      JSON.stringify({
        families: families.map((family) => ({ ...family, failing: failingIds(family, sessions) })),
        modes: sessions.map((name) => SESSIONS[name].ansi),
      }),
    );
    await run(environment, SCRIPT, [request, reply]);
    (JSON.parse(readFileSync(reply, 'utf8')) as Answers[][]).forEach((byMode, family) =>
      sessions.forEach((name, mode) => (answers[family]![name] = byMode[mode]!)),
    );
  };
  try {
    await Promise.all([ask('spark3'), ask('spark4')]);
    return answers;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
