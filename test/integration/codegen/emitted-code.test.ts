import { beforeAll, describe, expect, test } from 'vitest';
import { emitCode, type Language } from '../../../src/codegen/emit.js';
import { DEFAULT_CLUSTER, type Cluster } from '../../../src/spark/cluster.js';
import { listSides } from '../../../src/spark/shuffle.js';
import { skewdoc } from '../../support/cli.js';
import { scratchFolder } from '../../support/scratch.js';
import { CASES, type Case } from './cases.js';
import { COMMAND_CASES } from './command-cases.js';
import {
  ENVIRONMENTS,
  expectCleanPython,
  expectPlainResult,
  LANGUAGES,
  RESULT_ONLY,
  runCases,
  VERSIONS,
  type Outcome,
} from './runner.js';

/** An order has ten columns of 8 bytes or more, and its key alone would take 20 to 28. */
const WHOLE_ORDER_BYTES = 80;

const scratch = scratchFolder();

function clusterOf({ plan, described }: Case, version = DEFAULT_CLUSTER.version): Cluster {
  return { ...DEFAULT_CLUSTER, version, partitions: plan.partitions, ...described };
}

function sessionOf(one: Case) {
  const { partitions, conf } = clusterOf(one);
  return {
    'spark.sql.shuffle.partitions': String(partitions),
    'spark.sql.adaptive.enabled': String(one.plan.adaptive !== null),
    'spark.sql.variable.substitute': 'true',
    ...conf,
  };
}

function settingsOf(one: Case) {
  const own = one.plan.settings.filter(({ scope }) => scope === 'session');
  return {
    ...sessionOf(one),
    ...one.sets,
    ...Object.fromEntries(own.map(({ name, value }) => [name, value])),
  };
}

function caseSpec(one: Case, version: Cluster['version']) {
  const { operation, left } = one.plan.shuffle;
  const sourceIn = (language: Language) =>
    emitCode(one.plan, language, clusterOf(one, version), one.options).source;
  return {
    name: one.name,
    plain: one.plain,
    tables: one.tables.slice(0, listSides(one.plan.shuffle).length),
    measure: one.busiest !== undefined,
    writes: one.folders !== undefined,
    groupsBy: operation === 'apply' && !one.options?.isTimed ? left.key[0]!.name : null,
    session: sessionOf(one),
    settings: Object.keys(settingsOf(one)),
    code: Object.fromEntries(LANGUAGES.map((language) => [language, sourceIn(language)])),
  };
}

async function commandSpec({ args, ...rest }: (typeof COMMAND_CASES)[number]) {
  const code: Record<string, string> = {};
  for (const language of LANGUAGES) {
    const run = await skewdoc(['fix', ...args, '--spark', '3.5', '--emit', language]);
    if (run.code !== 0) throw new Error(`${rest.name}: ${run.stderr}`);
    code[language] = run.stdout;
  }
  return { ...rest, ...RESULT_ONLY, code };
}

describe('on Spark', () => {
  let runs: Record<string, Outcome>[];

  beforeAll(async () => {
    const commands = await Promise.all(COMMAND_CASES.map(commandSpec));
    runs = await Promise.all(
      ENVIRONMENTS.map((environment) => {
        const cases = [...CASES.map((one) => caseSpec(one, VERSIONS[environment])), ...commands];
        return runCases(environment, cases, scratch(`${environment}.json`));
      }),
    );
  });

  describe.each(ENVIRONMENTS)('%s', (environment) => {
    const outcomeOf = (name: string) => runs[ENVIRONMENTS.indexOf(environment)]![name]!;

    test.each(CASES.map((one) => [one.name, one] as const))('%s', (name, one) => {
      expectPlainResult(outcomeOf(name));
      for (const language of LANGUAGES) {
        const { settings, exchanges, busiest, bytes, folders } =
          outcomeOf(name).languages[language];
        expect(settings, language).toEqual(settingsOf(one));
        if (language !== 'sql') expect(folders, language).toEqual(one.folders);
        if (one.exchanges) expect(exchanges, language).toEqual(one.exchanges);
        if (!one.busiest) continue;
        expect(busiest, language).toBeGreaterThanOrEqual(one.busiest[0]);
        expect(busiest, language).toBeLessThanOrEqual(one.busiest[1]);
        if (one.isWide) expect(bytes / busiest, language).toBeGreaterThan(WHOLE_ORDER_BYTES);
      }
    });

    test.each(COMMAND_CASES.map(({ name }) => name))('%s', (name) => {
      expectPlainResult(outcomeOf(name));
    });
  });
});

test('the PySpark passes ruff and mypy --strict', () => {
  const modules = CASES.map(({ plan }) => emitCode(plan, 'pyspark', DEFAULT_CLUSTER).source);
  expectCleanPython(modules, scratch('modules'));
});
