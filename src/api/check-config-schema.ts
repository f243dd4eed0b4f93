// skewdoc.config.json. Each field is the flag of the same name, in camel case.
import { z } from 'zod';
import { didYouMean } from '../errors.js';
import { JOIN_TYPES, OPERATIONS } from '../spark/shuffle.js';

const text = z.string().min(1);
const list = z.union([text, z.array(text).min(1)], { error: 'expected text or a list of texts' });
const ratio = z.number().min(1);
const share = z.number().min(0).max(1);
const whole = z.int().min(1);
const positive = z.number().positive();

const job = z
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
    maxRatio: ratio.describe("The largest partition's rows over the mean."),
    maxKeyRatio: ratio.describe("The hottest key's rows over the mean key's."),
    maxShare: share.describe("Any one key's share of the rows."),
    maxNullShare: share.describe('The share of the rows that have a null key.'),
    failOn: z
      .enum(['severe', 'moderate'])
      .describe('The verdict that fails. With no limit given, severe.'),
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

const check = z.strictObject({
  name: text.describe('Names the check in reports and in the baseline.'),
  data: list.describe('Files, folders, globs or URLs, relative to this file.'),
  ...job,
});

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  configVersion: z.literal(1).optional(),
  checks: z.array(check).min(1),
  defaults: z.strictObject(job).optional().describe('For each check that does not set its own.'),
  baseline: text.optional().describe('The baseline file, relative to this file.'),
  tolerance: z
    .number()
    .min(0)
    .optional()
    .describe('How much a figure may grow beyond the baseline: 0.2 is a fifth.'),
  redact: z.boolean().optional().describe('Replace key values with stable labels.'),
});

export type Config = z.infer<typeof configSchema>;

/** A misspelt field comes first, since it often explains a missing one. */
export function describeProblem({ issues }: z.ZodError): string {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]!;
  const place = z.core.toDotPath(issue.path) || 'the top level';
  if (issue.code !== 'unrecognized_keys')
    return `${place}: ${issue.message.replace('Invalid input: ', '')}.`;
  const name = issue.keys[0]!;
  const known =
    issue.path.length === 0 ? configSchema.shape : issue.path.length === 1 ? job : check.shape;
  const hint = Object.hasOwn(check.shape, name)
    ? ` It belongs in a check${Object.hasOwn(job, name) ? ' or in "defaults"' : ''}.`
    : didYouMean(name, Object.keys(known));
  return `unknown field "${name}" in ${place}.${hint}`;
}
