// A check is of data or of a query, and some options go with only one of the two.
import type { CheckOptions } from '../../contract/options.js';
import { overlay } from '../options/merge.js';

const ONLY_FOR = {
  data: [
    ...(['key', 'op', 'agg', 'orderBy', 'join', 'joinKey', 'how', 'where', 'select'] as const),
    ...(['joinScale', 'sample', 'full', 'weigh', 'engine', 'master'] as const),
  ],
  query: ['tables', 'table', 'tableScale', 'var', 'memory'],
} as const;

export type CheckKind = keyof typeof ONLY_FOR;

export function isForeign(kind: CheckKind, option: string): boolean {
  const names: readonly string[] = ONLY_FOR[kind === 'data' ? 'query' : 'data'];
  return names.includes(option);
}

/** Each layer wins over those before it. Tables, scales and variables win one by one. */
export function layered(...layers: readonly CheckOptions[]): CheckOptions {
  return layers.reduce((under, over) => ({
    ...overlay(under, over),
    ...(under.table && { table: { ...under.table, ...over.table } }),
    ...(under.tableScale && { tableScale: { ...under.tableScale, ...over.tableScale } }),
    ...(under.var && { var: { ...under.var, ...over.var } }),
  }));
}

/** A config's defaults, and flags given beside a config, reach only the checks that can use them. */
export function keptFor<T extends CheckOptions>(kind: CheckKind, options: T): T {
  const kept = Object.entries(options).filter(([name]) => !isForeign(kind, name));
  return Object.fromEntries(kept) as T;
}
