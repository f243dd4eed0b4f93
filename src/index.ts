export { analyze } from './api/analyze.js';
export { check } from './api/check/check.js';
export { fix } from './api/fix/fix.js';
export { fixQuery } from './api/fix/query/fix-query.js';
export { log } from './api/log.js';
export { analyzeQuery } from './api/query/analyze-query.js';
export type { Analysis, AnalyzeReport } from './contract/analyze-report.js';
export type { CheckReport } from './contract/check-report.js';
export type { FixReport } from './contract/fix-report.js';
export type { LogReport } from './contract/log-report.js';
export type {
  AnalyzeOptions,
  CheckOptions,
  FixOptions,
  LogOptions,
  QueryFixOptions,
  QueryOptions,
} from './contract/options.js';
export type { QueryFixReport } from './contract/query-fix-report.js';
export type { QueryReport, ShuffleAnalysis } from './contract/query-report.js';
export { InputError } from './errors.js';
