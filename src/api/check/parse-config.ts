// Loaded only when there is a config, as zod is slow to load.
import { z } from 'zod';
import { checkSchema, configSchema, jobFields, type Config } from '../../contract/config-schema.js';
import { didYouMean, InputError } from '../../errors.js';

/** A misspelt field comes first, since it often explains a missing one. */
function describeProblem({ issues }: z.ZodError): string {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]!;
  const place = z.core.toDotPath(issue.path) || 'the top level';
  if (issue.code !== 'unrecognized_keys')
    return `${place}: ${issue.message.replace('Invalid input: ', '')}.`;
  const name = issue.keys[0]!;
  const known =
    issue.path.length === 0
      ? configSchema.shape
      : issue.path.length === 1
        ? jobFields
        : checkSchema.shape;
  const hint = Object.hasOwn(checkSchema.shape, name)
    ? ` It belongs in a check${Object.hasOwn(jobFields, name) ? ' or in "defaults"' : ''}.`
    : didYouMean(name, Object.keys(known));
  return `unknown field "${name}" in ${place}.${hint}`;
}

export function parseConfig(path: string, json: unknown): Config {
  const { data: config, error } = configSchema.safeParse(json);
  if (error) throw new InputError(`${path}: ${describeProblem(error)}`);
  return config;
}
