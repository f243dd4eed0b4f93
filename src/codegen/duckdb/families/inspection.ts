import { fail } from '../failure.js';
import type { Spellings } from '../template.js';

export const INSPECTION: Spellings = {
  raise_error: fail('the query calls raise_error()', '$0'),
  assert_true: `CASE WHEN $0 THEN NULL ELSE ${fail('an assert_true() does not hold')} END`,
};
