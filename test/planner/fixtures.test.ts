import { beforeAll, describe, expect, it } from 'vitest';
import { reportOn } from '../integration/queries/answer.js';
import { scratchFolder } from '../support/scratch.js';
import { caseOf, readFixtures, rowsText, writeFixtureTables } from './fixtures.js';

const inScratch = scratchFolder();

beforeAll(() => writeFixtureTables(inScratch()));

describe.each([...readFixtures()])('%s', (_, fixtures) => {
  it.each(fixtures)('$title', async (fixture) => {
    const { shuffles, unanalysed } = await reportOn(caseOf(fixture, 'query', inScratch()));
    const ours = shuffles
      .filter(({ key, operation }) => key.length > 0 || operation === 'window')
      .flatMap(({ inputs, partitions, partialRows, join }) =>
        [partialRows ?? partitions.rows, join?.other.partitions.rows].flatMap((rows, at) =>
          inputs[at]?.delivery === 'shuffled' && !inputs[at].reuses ? rowsText(rows!) : [],
        ),
      );
    const sparks = fixture.exchanges.flatMap((line) => line.split('): ').slice(1));
    expect(unanalysed).toEqual([]);
    expect(fixture.exchanges).not.toEqual([]);
    expect(ours.sort()).toEqual(sparks.sort());
  });
});
