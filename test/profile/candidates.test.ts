import { expect, it } from 'vitest';
import { openDataset } from '../../src/data/open.js';
import { candidateKeys } from '../../src/profile/inspection/candidate-keys.js';
import { writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';

const at = scratchFolder();

it('takes ids, names and dates, and leaves floats, booleans, nested values and prose', async () => {
  const path = await writeParquet(
    at('all.parquet'),
    `SELECT i AS id, i / 3 AS price, i > 5 AS flag, [i] AS list, sha256(i::varchar) AS digest,
      'Firm ' || i || ' Ltd' AS firm, 'it came on day ' || i || ' and was fine' AS review,
      'held at the border for checks' AS status, repeat(md5(i::varchar), 9) AS payload,
      NULL::varchar AS blank, DATE '2024-01-01' AS day FROM range(100) t(i)`,
  );
  const context = { threads: 1 };
  const keys = await candidateKeys(await openDataset([path], {}, context), context);
  expect(keys.map(({ name }) => name)).toEqual(['id', 'digest', 'firm', 'status', 'blank', 'day']);
});
