import type { Format } from '../format.js';
import { inspectParquet } from './inspect.js';
import { readParquet } from './read.js';

export const parquetFormat: Format = { inspect: inspectParquet, read: readParquet };
