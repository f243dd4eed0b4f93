import { CASTS } from './families/casts.js';
import { DECIMALS } from './families/decimals.js';
import { TIME_ZONES } from './families/time-zones.js';
import type { RowFunctions } from './row-function.js';

export const ROW_FUNCTIONS: RowFunctions = {
  ...CASTS,
  ...DECIMALS,
  ...TIME_ZONES,
};
