import { createGenerator } from 'ts-json-schema-generator';
import { z } from 'zod';
import { configSchema } from '../../src/contract/config-schema.js';
import { baselineSchema } from '../../src/contract/baseline-schema.js';

const REPORTS = {
  analyze: 'AnalyzeReport',
  query: 'QueryReport',
  fix: 'FixReport',
  'query-fix': 'QueryFixReport',
  check: 'CheckReport',
  log: 'LogReport',
};

/** By the name of their file in docs/schemas. */
export function generateSchemas(): Record<string, object> {
  const generator = createGenerator({
    path: 'src/contract/*-report.ts',
    skipTypeCheck: true,
    topRef: false,
    // Later releases add fields to reports.
    additionalProperties: true,
  });
  const fromZod = (schema: z.ZodType) => z.toJSONSchema(schema, { target: 'draft-7', io: 'input' });
  const reports = Object.entries(REPORTS).map(([name, type]) => [
    `${name}-report`,
    generator.createSchema(type),
  ]);
  return {
    config: fromZod(configSchema),
    baseline: fromZod(baselineSchema),
    ...Object.fromEntries(reports),
  };
}
