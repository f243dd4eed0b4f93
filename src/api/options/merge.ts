import type { AnalyzeOptions, JobOptions } from '../../contract/options.js';
import { toArray } from '../../query/flags/lists.js';

/** The paths of both sides. */
export function inputPaths({ data, join }: Partial<JobOptions>): string[] {
  return [...toArray(data), ...toArray(join)];
}

export function withoutUndefined<T extends object>(options: T): T {
  return Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  ) as T;
}

/** Options typed over remembered ones: `over` wins, and also puts aside what it would contradict. */
export function overlay<T extends Partial<AnalyzeOptions>>(
  under: Partial<AnalyzeOptions>,
  over: T,
): T {
  return {
    ...under,
    ...((over.full || over.sample !== undefined) && { full: undefined, sample: undefined }),
    ...(over.engine === 'local' && { master: undefined }),
    ...withoutUndefined(over),
    conf: { ...under.conf, ...over.conf },
    ...(under.type && { type: { ...under.type, ...over.type } }),
  };
}
