import { InputError } from '../errors.js';
import type { Plan } from '../remedies/plan.js';
import { Refusal, type Target } from '../rewrites/rewriter.js';
import type { Site } from '../rewrites/site.js';
import { isAtLeast, type Cluster } from '../spark/cluster.js';
import { flagsProgram } from './flags/flags-program.js';
import { operationCode, type Place } from './operation/operation-code.js';
import { withSources } from './spark/excerpt.js';
import type { PrintedProgram } from './spark/program.js';
import { printPySpark } from './spark/pyspark.js';
import { printScala } from './spark/scala.js';
import { printSql } from './spark/sql.js';

const PRINTERS = { pyspark: printPySpark, scala: printScala, sql: printSql };

export type Language = keyof typeof PRINTERS;

interface EmittedCode {
  /** A whole file. */
  readonly source: string;
  /** The first lines that make the remedy, for a report; `...` stands for the rest. */
  readonly excerpt: string;
}

export interface EmitOptions {
  /**
   * For timing work that the code does not hold. Spark drops the columns that a group's aggregates
   * do not read, whereas the work that they stand for would take whole rows; this keeps them in the
   * shuffle. An `apply` gets a stand-in for the user's function.
   */
  readonly isTimed?: boolean;
}

/** An excerpt has at least one routing step and all that it reads, which can pass this. */
const EXCERPT_LINES = 12;

function targetOf(language: Language, cluster: Cluster, isTimed: boolean): Target {
  return { cluster, isTimed, canRepartitionById: language !== 'sql' && isAtLeast(cluster, 4, 1) };
}

function unlessRefused<Code>(write: () => Code): Code {
  try {
    return write();
  } catch (error) {
    throw error instanceof Refusal ? new InputError(error.message) : error;
  }
}

/** Writes a plan as Spark code. Throws an InputError when no code could keep the result. */
export function emitCode(
  plan: Plan,
  language: Language,
  cluster: Cluster,
  { isTimed = false }: EmitOptions = {},
): EmittedCode {
  const program = unlessRefused(() => flagsProgram(plan, targetOf(language, cluster, isTimed)));
  const settings = program.excerpt.settings.map((setting) => ({ ...setting, why: '' }));
  const print = (shown: number): PrintedProgram & { isWhole: boolean } => {
    const steps = withSources(program.steps, program.excerpt.steps.slice(0, shown));
    const excerpt = { settings, steps: steps.map((step) => ({ ...step, comment: '' })) };
    const isWhole = steps.length === program.steps.length;
    return { ...PRINTERS[language]({ ...program, excerpt }), isWhole };
  };
  let shown = program.excerpt.steps.length;
  while (shown > 1 && print(shown).excerpt.length > EXCERPT_LINES) shown--;
  const { source, excerpt, isWhole } = print(shown);
  const more = isWhole ? [] : ['...'];
  return { source: `${source.join('\n')}\n`, excerpt: [...excerpt, ...more].join('\n') };
}

/** Writes one operation of a query as a function over DataFrames. Throws as `emitCode` does. */
export function emitFunction(
  site: Site,
  plan: Plan,
  language: 'pyspark' | 'scala',
  cluster: Cluster,
  place: Place,
): string {
  const target = targetOf(language, cluster, false);
  const lines = unlessRefused(() => operationCode(site, plan, target, place, PRINTERS[language]));
  return `${lines.join('\n')}\n`;
}
