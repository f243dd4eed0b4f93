import { CASTS } from './families/casts.js';
import { DECIMALS } from './families/decimals.js';
import { JSON_AND_URLS } from './families/json.js';
import { MATH } from './families/math.js';
import { TEXT } from './families/text.js';
import { TIME_ZONES } from './families/time-zones.js';
import type { RowFunctions } from './row-function.js';

export const ROW_FUNCTIONS: RowFunctions = {
  ...CASTS,
  ...DECIMALS,
  ...TIME_ZONES,
  ...TEXT,
  ...MATH,
  ...JSON_AND_URLS,
};
