// Seeded queries, each with the remedy to force on it and the settings of its session.
import { lots } from '../../integration/fidelity/tables.js';
import type { Draw } from '../../support/star/tables.js';
import { drawAggregate, drawWindow } from './groups.js';
import { drawFilterJoin, drawJoin, drawSetOperation } from './joins.js';
import type { Job, Request } from './fixing.js';

interface Family {
  readonly query: (draw: Draw) => string;
  /** One is drawn, as `--strategy` takes it. */
  readonly strategies: readonly string[];
  readonly operations: Request['operations'];
}

const join = (query: Family['query'], ...strategies: string[]): Family => ({
  query,
  strategies,
  operations: ['join'],
});
const window = (hasKey: boolean, strategy: string): Family => ({
  query: (draw) => drawWindow(draw, hasKey),
  strategies: [strategy],
  operations: ['window'],
});
const RANGE = { isRange: true };
const NULLS = { dropsNulls: true };

export const FAMILIES = {
  'salted join': join((draw) => drawJoin(draw, {}), 'salt'),
  'isolated join': join((draw) => drawJoin(draw, {}), 'isolate'),
  'null keys': join(
    (draw) => draw.one([drawJoin, drawJoin, drawFilterJoin])(draw, NULLS),
    'nulls',
    'nulls',
    'nulls,salt',
    'nulls,isolate',
  ),
  'binned join': join((draw) => draw.one([drawJoin, drawJoin, drawFilterJoin])(draw, RANGE), 'bin'),
  'hint or setting': join(
    (draw) => draw.one([drawJoin, drawFilterJoin])(draw, {}),
    'broadcast',
    'broadcast',
    'aqe',
  ),
  subquery: join((draw) => drawFilterJoin(draw, {}), 'salt', 'isolate', 'dedupe'),
  'set operation': join(drawSetOperation, 'dedupe'),
  aggregate: { query: drawAggregate, strategies: ['salt'], operations: ['aggregate', 'group'] },
  window: window(true, 'isolate'),
  'window with no key': window(false, 'isolate'),
  'advised for a join': join(
    (draw) => draw.one([drawJoin, drawJoin, drawFilterJoin, drawSetOperation])(draw, {}),
    'auto',
  ),
  'advised for a window': window(true, 'auto'),
} satisfies Record<string, Family>;

export type FamilyName = keyof typeof FAMILIES;
export const FAMILY_NAMES = Object.keys(FAMILIES) as FamilyName[];

export interface Case {
  readonly name: string;
  readonly job: Omit<Job, 'tables'>;
  readonly request: Request;
}

export function drawCase(family: FamilyName, seed: number, spark?: '3.5' | '4.3'): Case {
  const draw = lots(seed * FAMILY_NAMES.length + FAMILY_NAMES.indexOf(family));
  const { query, strategies, operations }: Family = FAMILIES[family];
  const [sql, strategy] = [query(draw), draw.one(strategies)];
  const conf = {
    'spark.sql.autoBroadcastJoinThreshold': '-1',
    'spark.sql.adaptive.enabled': draw.one(['false', 'false', 'true']),
    'spark.sql.ansi.enabled': draw.one(['false', 'true']),
  };
  // Only a small side can be broadcast, and a large one leaves the advice no such easy way out.
  const tableScale =
    strategy === 'auto' && /\bdims\b/.test(sql) ? { dims: draw.one([1, 300]) } : {};
  return {
    name: `${family} ${seed}`,
    job: {
      sql: `${draw.one([sql, sql, sql, sql.replaceAll('\n', ' ').replace(/--.*?more/, '')])}\n`,
      options: { conf, tableScale, scale: 200_000, spark: spark ?? draw.one(['3.5', '4.3']) },
    },
    request: { strategy, operations, place: draw.one([0, 1]), salts: draw.one([null, null, 3]) },
  };
}

export const drawCases = (
  family: FamilyName,
  first: number,
  count: number,
  spark?: '3.5' | '4.3',
) => Array.from({ length: count }, (_, at) => drawCase(family, first + at, spark));
