import { isDeepStrictEqual } from 'node:util';
import { expect, it } from 'vitest';
import { differences } from '../../query/differential/compare.js';
import { loadFamilies, readAnswers, SESSION_NAMES } from '../../query/differential/questions.js';
import { askSpark } from './ask-spark.js';

// `npm test` holds skewdoc to the recorded answers, so only those that have changed are run again.
it('gives the types, values and errors that Spark gives', async () => {
  const families = await loadFamilies();
  const answers = await askSpark(families);
  const found: string[] = [];
  for (const [at, family] of families.entries()) {
    for (const session of SESSION_NAMES) {
      const [live, recorded] = [answers[at]![session], readAnswers(family.name, session)];
      const questions = family.questions.filter(
        ({ id }) => !isDeepStrictEqual(live[id], recorded[id]),
      );
      if (questions.length === 0) continue;
      const lines = await differences({ ...family, questions }, session, live);
      found.push(...lines.map((line) => `Spark ${session}: ${line}`));
    }
  }
  expect(found).toEqual([]);
});
