// The file that `skewdoc job` writes, whose parts --engine spark also returns. Version 1 may gain
// fields and never lose one.
import { z } from 'zod';
import { JOIN_TYPES, OPERATIONS, SIMPLE_KINDS } from './terms.js';

const count = z.number().nonnegative();
const index = z.number().int().nonnegative();
const keyValue = z.array(z.string().nullable());

const flatType = z.union([
  z.object({ kind: z.enum(SIMPLE_KINDS) }),
  z.object({ kind: z.literal('decimal'), precision: index.min(1).max(38), scale: index.max(38) }),
]);

type StoredType =
  | z.infer<typeof flatType>
  | { kind: 'array'; element: StoredType }
  | { kind: 'map'; key: StoredType; value: StoredType }
  | { kind: 'struct'; fields: { name: string; type: StoredType }[] };

const sparkType: z.ZodType<StoredType> = z.lazy(() =>
  z.union([
    flatType,
    z.object({ kind: z.literal('array'), element: sparkType }),
    z.object({ kind: z.literal('map'), key: sparkType, value: sparkType }),
    z.object({
      kind: z.literal('struct'),
      fields: z.array(z.object({ name: z.string(), type: sparkType })),
    }),
  ]),
);

const column = z.object({
  name: z.string(),
  type: sparkType,
  /** Totals over the table's first rows. `values` leaves out the nulls. */
  sample: z.object({
    rows: count,
    values: count,
    distinct: count,
    variableBytes: count,
    textBytes: count,
  }),
});

const tableSummary = z.object({
  source: z.object({
    paths: z.array(z.string()).min(1),
    format: z.string(),
    options: z.record(z.string(), z.string()),
  }),
  columns: z.array(column),
});

/** Only partitions that hold rows are listed. */
const partitionTotals = z.object({
  partition: index,
  rows: count,
  /** With a null in the raw key, and in the key as cast. */
  nullRows: count,
  castNullRows: count,
  /** Without the null keys that a join filters. */
  shuffled: count,
  shuffledBytes: count,
  partials: count,
  distinct: count,
  /** Keys that the cast made from several raw keys. */
  merged: count,
});

const keySummary = z.object({
  types: z.array(flatType).min(1),
  partitions: z.array(partitionTotals),
  top: z.array(
    z.object({
      value: keyValue,
      hash: z.int32(),
      rows: count.min(1),
      bytes: count,
      identical: z.boolean(),
    }),
  ),
  heavy: z.array(z.object({ partition: index, rowsByTask: z.array(count) })),
});

const sideSummary = z.object({
  input: z.object({
    files: count,
    bytes: count,
    medianFileBytes: count,
    largestBlock: z.object({ file: z.string(), bytes: count, wholeFile: z.boolean() }),
    mapTasks: z.array(z.object({ bytes: count, rows: count })),
  }),
  /** One for each key that was profiled. */
  keys: z.array(keySummary),
});

const joinSummary = z.object({
  partitions: z.array(z.object({ partition: index, rows: count })),
  keys: z.array(
    z.object({
      value: keyValue,
      hash: z.int32(),
      dataRows: count,
      otherRows: count,
      outputRows: count,
    }),
  ),
});

const scanSummary = z.object({
  data: sideSummary,
  other: sideSummary.nullable(),
  join: z.array(joinSummary).nullable(),
});

const list = z.union([z.string(), z.array(z.string())]).optional();

export const savedProfileSchema = z.object({
  spark: z.string().regex(/^\d+\.\d+/),
  ansi: z.boolean(),
  workload: z.object({
    op: z.enum(OPERATIONS).optional(),
    how: z.enum(JOIN_TYPES).optional(),
    agg: list,
    orderBy: list,
    join: list,
    joinKey: list,
    where: list,
    select: list,
  }),
  partitions: z.int().min(1).max(100_000),
  weighed: z.boolean(),
  keys: z.array(z.array(z.string()).min(1)).min(1),
  tables: z.object({ data: tableSummary, other: tableSummary.optional() }),
  summary: scanSummary,
});

export type SavedFile = z.infer<typeof savedProfileSchema>;
export type ColumnSummary = z.infer<typeof column>;
export type TableSummary = z.infer<typeof tableSummary>;
export type SideSummary = z.infer<typeof sideSummary>;
export type ScanSummary = z.infer<typeof scanSummary>;
