import { z } from 'zod';
import type { Baseline } from './baseline.js';
import { OPERATIONS } from './terms.js';

const figure = z.number().min(0);

const side = z.object({
  keyRatio: figure,
  nullShare: figure,
  keys: z.array(z.object({ value: z.array(z.string().nullable()), share: figure })),
  unlistedShare: figure.describe('No other key had more than this share of the rows.'),
});

/** Open to fields that a later release adds. */
export const baselineSchema: z.ZodType<Baseline> = z.object({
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
      partitions: figure,
      skewRatio: figure,
      data: side,
      other: side.optional(),
    }),
  ),
});
