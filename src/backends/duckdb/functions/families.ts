import { TIME_ZONES } from './families/time-zones.js';
import type { RowFunctions } from './row-function.js';

export const ROW_FUNCTIONS: RowFunctions = {
  ...TIME_ZONES,
};
