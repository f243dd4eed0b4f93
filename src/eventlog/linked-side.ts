// One input of a stage's operation: its shuffle, its keys, and the table behind them.
import type { LoggedShuffle } from '../contract/log-report.js';
import { sum } from '../spark/statistics.js';
import type { PlanNode } from './events.js';
import { SORT_ORDER, splitList } from './plan-text.js';
import * as tree from './plan-tree.js';
import {
  changesUnder,
  keyedTable,
  keyName,
  sourcesUnder,
  traceColumns,
  type KeyedTable,
} from './sources.js';

export interface LinkedSide {
  /** Null when a join's side was already partitioned by its key. */
  readonly shuffle: LoggedShuffle | null;
  readonly keys: readonly string[];
  /** Why Spark shuffled, such as ENSURE_REQUIREMENTS; older logs do not say. */
  readonly origin: string | null;
  /** Nothing but a sort stands between the shuffle and the operation. */
  readonly direct: boolean;
  /** The most bytes that one task fetched; null when the log does not say. */
  readonly peakBytes: number | null;
  /** The table and columns behind the keys; null unless they all come from one table. */
  readonly table: KeyedTable | null;
  readonly derived: boolean;
  readonly changes: readonly string[];
}

const PLUMBING =
  /Sort$|WholeStage|InputAdapter|QueryStage|ShuffleRead|Exchange|ColumnarTo|ToColumnar/;

export function parsePartitioning({
  simpleString: text,
}: PlanNode): Omit<LoggedShuffle, 'sources'> {
  const keyed = /(hash|range)partitioning\((.*), (\d+)\)/s.exec(text);
  if (keyed) {
    const keys = splitList(keyed[2]!).map((key) => key.replace(SORT_ORDER, ''));
    return { partitioning: keyed[1] as 'hash' | 'range', keys, partitions: Number(keyed[3]) };
  }
  const dealt = /RoundRobinPartitioning\((\d+)\)/.exec(text);
  if (dealt) return { partitioning: 'round-robin', keys: [], partitions: Number(dealt[1]) };
  const isSingle = text.includes('SinglePartition');
  return { partitioning: isSingle ? 'single' : 'other', keys: [], partitions: isSingle ? 1 : null };
}

/** `input` is a child of the operation; `ownKeys` serve when no shuffle leads straight to it. */
export function linkSide(
  input: PlanNode,
  exchange: PlanNode | undefined,
  ownKeys: readonly string[],
  peaks: ReadonlyMap<number, number>,
): LinkedSide {
  const layout = exchange && parsePartitioning(exchange);
  const expressions = layout?.keys ?? ownKeys;
  const nodes = tree.nodesUnder(exchange ?? input);
  const keys = [...new Set(expressions.map((key) => keyName(key, nodes)))];
  // A null-safe join hashes whether the key is null too.
  const isNullSafe = expressions.some((key) => key.startsWith('isnull('));
  const traced = expressions.flatMap((key) => traceColumns(key, nodes));
  const fetched = ['local bytes read', 'remote bytes read'].flatMap(
    (name) => (exchange && tree.metricValue(peaks, exchange, name)) ?? [],
  );
  return {
    shuffle: layout ? { ...layout, keys, sources: sourcesUnder(exchange) } : null,
    keys,
    origin: /, ([A-Z]+_[A-Z_]+)(?:,|$)/.exec(exchange?.simpleString ?? '')?.[1] ?? null,
    direct: !!exchange && tree.pathTo(input, exchange).every((at) => PLUMBING.test(at.nodeName)),
    peakBytes: fetched.length > 0 ? sum(fetched) : null,
    table: keyedTable(traced),
    derived: isNullSafe || traced.some(({ derived }) => derived),
    changes: changesUnder(nodes, !!exchange && hasPartialAggregate(exchange)),
  };
}

export function hasPartialAggregate(exchange: PlanNode): boolean {
  const first = tree.nodesUnder(exchange).find(({ nodeName }) => !PLUMBING.test(nodeName));
  return !!first && tree.isAggregate(first);
}
