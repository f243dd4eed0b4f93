// skewdoc.config.json. Each field is the flag of the same name, in camel case.
import { z } from 'zod';
import { FAIL_ON, JOIN_TYPES, OPERATIONS } from './terms.js';

const text = z.string().min(1);
const list = z.union([text, z.array(text).min(1)], { error: 'expected text or a list of texts' });
const ratio = z.number().min(1);
const share = z.number().min(0).max(1);
const whole = z.int().min(1);
const positive = z.number().positive();

export const jobFields = z
  .object({
    key: list.describe('The shuffle key. Without it, every candidate key is checked.'),
    op: z.enum(OPERATIONS),
    agg: list,
    orderBy: list,
    join: list.describe('The right side of a join, relative to this file.'),
    joinKey: list,
    how: z.enum(JOIN_TYPES),
    where: list,
    select: list,
    tables: text.describe('For a query: the folder of its tables, relative to this file.'),
    table: z
      .record(text, list)
      .describe('For a query: the files of a table by name, relative to this file.'),
    tableScale: z.record(text, positive),
    var: z.record(text, z.string()),
    memory: z.union([positive, text], { error: 'expected bytes, or a size such as "1GiB"' }),
    maxRatio: ratio.describe("The largest partition's rows over the mean."),
    maxKeyRatio: ratio.describe("The hottest key's rows over the mean key's."),
    maxShare: share.describe("Any one key's share of the rows."),
    maxNullShare: share.describe('The share of the rows that have a null key.'),
    failOn: z
      .enum(FAIL_ON)
      .describe(
        'The severity that fails, or harm for an impact of memory or straggler. With no limit given, severe; in a query, only if Spark does not handle it.',
      ),
    partitions: whole,
    cores: whole,
    scale: positive,
    joinScale: positive,
    spark: text,
    conf: z.record(text, z.string()),
    sample: positive.max(1),
    full: z.boolean(),
    top: whole,
    seed: z.int().min(0),
    weigh: z.boolean(),
    moderateAbove: positive,
    severeAbove: positive,
    inputFormat: text,
    type: z.record(text, text),
    encoding: text,
    delimiter: text,
    decimal: z.enum(['.', ',']),
    dateOrder: z.enum(['dmy', 'mdy']),
    headerLine: z.int().min(0),
    nullValue: z.string(),
    engine: z.enum(['local', 'spark']),
    master: text,
  })
  .partial().shape;

export const checkSchema = z
  .strictObject({
    name: text.describe('Names the check in reports and in the baseline.'),
    data: list.optional().describe('Files, folders, globs or URLs, relative to this file.'),
    query: text.optional().describe('A file of Spark SQL, relative to this file.'),
    ...jobFields,
  })
  .refine(({ data, query }) => (data === undefined) !== (query === undefined), {
    path: ['data'],
    error: 'a check takes either "data" or "query"',
  })
  .meta({ oneOf: [{ required: ['data'] }, { required: ['query'] }] });

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  configVersion: z.literal(1).optional(),
  checks: z.array(checkSchema).min(1),
  defaults: z
    .strictObject(jobFields)
    .optional()
    .describe('For each check that does not set its own.'),
  baseline: text.optional().describe('The baseline file, relative to this file.'),
  tolerance: z
    .number()
    .min(0)
    .optional()
    .describe('How much a figure may grow beyond the baseline: 0.2 is a fifth.'),
  redact: z.boolean().optional().describe('Replace key values with stable labels.'),
});

export type Config = z.infer<typeof configSchema>;
