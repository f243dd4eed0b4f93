// skewdoc.baseline.json. Version 1 may gain fields and never lose one.
import { z } from 'zod';

import { JOIN_TYPES, OPERATIONS } from './terms.js';

const figure = z.number().min(0);

const side = z.object({
  keyRatio: figure,
  nullShare: figure,
  // By value, so that two keys that swap ranks do not move in the file.
  keys: z.array(z.object({ value: z.array(z.string().nullable()), share: figure })),
  unlistedShare: figure.describe('No other key had more than this share of the rows.'),
});

const shuffle = z
  .object({
    how: z.enum(JOIN_TYPES).optional(),
    otherKey: z.array(z.string()).optional(),
    tables: z.array(z.array(z.string())).describe('Those that each side comes from.'),
    ordinal: z.int().min(1).describe('Its place among its twins, in the order in which they run.'),
    twins: z
      .int()
      .min(1)
      .describe("How many of the query's shuffles have this work and these tables."),
  })
  .describe('Set for a shuffle of a query, which it tells from the others.');

/** Open to fields that a later release adds. */
export const baselineSchema = z.object({
  baselineVersion: z.literal(1),
  redactedWith: z
    .string()
    .optional()
    .describe('Set when key values are labels; tells one salt from another.'),
  entries: z.array(
    z.object({
      check: z.string(),
      key: z.array(z.string()),
      operation: z.enum(OPERATIONS),
      shuffle: shuffle.optional(),
      partitions: figure,
      skewRatio: figure,
      harmful: z.boolean().optional().describe('Whether the impact was memory or straggler.'),
      handled: z.boolean().optional().describe('In a query: whether Spark handled the skew.'),
      data: side,
      other: side.optional(),
    }),
  ),
});

type Frozen<T> = { readonly [Name in keyof T]: Frozen<T[Name]> };

export type Baseline = Frozen<z.infer<typeof baselineSchema>>;
export type BaselineEntry = Baseline['entries'][number];
export type SideBaseline = BaselineEntry['data'];
