// Only a plan's own settings are printed. The user's --conf may hold secrets, and is never read.
import type { Setting } from '../contract/terms.js';
import { shellQuote } from '../quoting.js';
import type { Plan } from '../remedies/plan.js';
import { userNames } from './script.js';

const PARTITIONS = 'spark.sql.shuffle.partitions';

const PLATFORM_NOTES = [
  'EMR: on EC2, dynamic allocation is on and the shuffle service is set up. Give spark-submit ' +
    'spark.executor.memoryOverhead if the slow task is killed for memory. S3A options ' +
    '(spark.hadoop.fs.s3a.*) go there too; S3A is the default connector from EMR 7.10.',
  'Databricks: spark-submit settings go in the Spark configuration of the compute. Serverless ' +
    'compute refuses most settings, and caching; leave those lines out there.',
  'Fabric: spark-submit settings go in the Spark properties of the environment, or in ' +
    '%%configure at the top of the notebook.',
];

function session(name: string, value: string, why = ''): Setting {
  return { name, value, scope: 'session', why };
}

/** The settings of a running application: `all` that the code needs, and those of the remedy. */
export function sessionSettings(plan: Plan): { all: Setting[]; remedial: Setting[] } {
  const own = plan.settings.filter(({ scope }) => scope === 'session');
  const implied = [session(PARTITIONS, String(plan.partitions))];
  if (plan.adaptive) implied.push(session('spark.sql.adaptive.enabled', 'true'));
  if (userNames(plan.shuffle).some((name) => name.includes('${'))) {
    const why = 'A column name looks like a variable, and a quoted name has no escape for that.';
    implied.push(session('spark.sql.variable.substitute', 'false', why));
  }
  const missing = implied.filter(({ name }) => !own.some((setting) => setting.name === name));
  const all = [...missing, ...own];
  const repartitions = plan.strategies.includes('repartition');
  const isRemedial = (setting: Setting): boolean =>
    own.includes(setting) || (repartitions && setting.name === PARTITIONS);
  return { all, remedial: all.filter(isRemedial) };
}

export function submitNotes({ settings }: Plan): string[] {
  const flags = settings
    .filter(({ scope }) => scope === 'submit')
    .flatMap(({ name, value, why }) => [`--conf ${shellQuote(`${name}=${value}`)}`, `(${why})`]);
  const lead = 'Pass these to spark-submit, as a running application cannot change them:';
  return [...(flags.length > 0 ? [lead, ...flags] : []), ...PLATFORM_NOTES];
}

/** Empty when no input is read twice. */
export function cacheAdvice(
  rereads: readonly string[],
  command: (input: string) => string,
): string {
  if (rereads.length === 0) return '';
  const names = rereads.map((input) => `\`${input}\``).join(' and ');
  return (
    `This reads ${names} more than once. Cache an input that is costly to compute, or that ` +
    `could change between reads: ${rereads.map(command).join(', ')}.`
  );
}
