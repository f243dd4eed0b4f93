import { describe, expect, it } from 'vitest';
import { exprsOf, listParts, listRelations } from '../../../src/query/walk.js';
import { ALL_FAMILIES } from '../../tools/function-reference.js';
import { columnsOf, dialectFor, differences, tryResolve } from './compare.js';
import { loadFamilies, readAnswers, SESSION_NAMES } from './questions.js';

const families = await loadFamilies();

describe.each(SESSION_NAMES)('the answers recorded from Spark %s', (session) => {
  it.each(families)('are ours for $name', async (family) => {
    expect(await differences(family, session, readAnswers(family.name, session))).toEqual([]);
  });
});

it('has a case that runs each function', () => {
  const dialect = dialectFor('4.3 with ANSI');
  const used = new Set<string>();
  for (const family of families) {
    const fields = columnsOf(family);
    for (const { text } of family.questions) {
      const root = tryResolve(text, fields, dialect);
      if (!root) continue;
      for (const name of text.match(/\w+(?=\()/g) ?? []) used.add(name.toLowerCase());
      const parts = listRelations(root)
        .flatMap(exprsOf)
        .flatMap((expr) => listParts(expr));
      for (const part of parts) if (part.kind === 'call') used.add(part.fn);
    }
  }
  const untested = Object.values(ALL_FAMILIES)
    .flatMap((family) => Object.entries(family))
    .filter(([name, { synonyms = [] }]) => ![name, ...synonyms].some((word) => used.has(word)));
  expect(untested.map(([name]) => name)).toEqual([]);
});
