import { BIGINT, VARCHAR } from '@duckdb/node-api';
import { toClock, toInstant } from '../../../../spark/time-zone.js';
import type { RowFunctions } from '../row-function.js';

export const TIME_ZONES: RowFunctions = {
  spark_to_clock: { takes: [BIGINT, VARCHAR], gives: BIGINT, compute: toClock },
  spark_to_instant: { takes: [BIGINT, VARCHAR], gives: BIGINT, compute: toInstant },
};
