import type { FixReport, RemedyMeasurement } from '../../contract/fix-report.js';
import type { FixOptions, QueryFixOptions, TableOptions } from '../../contract/options.js';
import type { QueryFixReport } from '../../contract/query-fix-report.js';
import type { Diagnosis } from '../../diagnose/diagnosis.js';
import type { MeasureOptions } from '../../engine/measure.js';
import { checkOutFolder } from '../../engine/out-folder.js';
import { InputError } from '../../errors.js';
import { toArray } from '../../query/flags/lists.js';
import { firstSqlFlag } from '../../query/flags/sql-spellings.js';
import { beforePlan } from '../../remedies/default-plans.js';
import type { Choice, Ranking } from '../../remedies/ranking.js';
import { countText, scaleFlags } from '../../words.js';
import { analyzeSession, sqlRefusal } from '../analysis.js';
import { refuseInsideInput } from '../options/input-folders.js';
import { inputPaths } from '../options/merge.js';
import { resolveMemory } from '../options/resolve.js';
import { queryIn, refuseTableOptions, toQueryFixOptions } from '../query/query-options.js';
import { summariseRemedy } from '../reports/advice.js';
import { compareTimes } from '../reports/gain.js';
import { redactReport } from '../reports/redact.js';
import { isSavedProfile } from '../saved-profile.js';
import { withSession, type Session } from '../session.js';
import { fixQuery } from './query/fix-query.js';
import { resolveChoice, resolveRuns } from './strategy-option.js';

/** Every run produces and checks every row, and a fix is at least eight runs. */
const MAX_LOCAL_JOIN_ROWS = 1e9;

function resolveMeasureOptions({ runs, memory, out }: FixOptions): MeasureOptions {
  const memoryBytes = resolveMemory({ memory });
  return { runs: resolveRuns(runs), memoryBytes, out: out ?? null };
}

function refuseHugeJoin({ scaled: { profile } }: Diagnosis): void {
  const rows = profile.join?.outputRows.value ?? 0;
  if (rows <= MAX_LOCAL_JOIN_ROWS) return;
  throw new InputError(
    `This join would give ${countText(rows)} rows, past the local limit of ${countText(MAX_LOCAL_JOIN_ROWS)}. Narrow it with --where, print the code with --emit, or run it with --engine spark.`,
  );
}

function pickWinner(after: readonly RemedyMeasurement[]): RemedyMeasurement | undefined {
  return after
    .filter(
      (entry) =>
        entry.sameResult && (entry.gainOverSparkDefault ?? entry.gain).outcome === 'faster',
    )
    .sort((a, b) => a.projectedMs - b.projectedMs)[0];
}

function measurementNotes(
  { diagnosis, planned, sparkDefault }: Ranking,
  { hasRemedy, hasWinner }: Record<'hasRemedy' | 'hasWinner', boolean>,
): string[] {
  const { cluster } = planned.scaled;
  const scale = scaleFlags(cluster);
  const notes: [boolean, string][] = [
    [
      scale !== '' && (hasRemedy || sparkDefault.adaptive !== null),
      `The plan, and any split by AQE, are for ${scale}; the times are measured on the data as it is.`,
    ],
    [
      planned !== diagnosis && hasRemedy && !hasWinner,
      "On data this small a remedy's own cost can outweigh the skew. Measure on more rows to see the gain.",
    ],
  ];
  return notes.filter(([applies]) => applies).map(([, note]) => note);
}

async function fixIn(
  session: Session,
  options: FixOptions,
  choice: Choice,
  measuring: MeasureOptions,
): Promise<FixReport> {
  const { backend, context } = session;
  const sqlFlag = firstSqlFlag(options, session.tables);
  if (sqlFlag) throw sqlRefusal(sqlFlag, 'skewdoc fix');
  const { report, ranking } = await analyzeSession(session, options);
  const [diagnosis, analysis] = [ranking.diagnosis, report.analyses[0]!];
  const { remedies: chosen, rejected } = ranking.choose(choice);
  if (backend.engine === 'local') refuseHugeJoin(diagnosis);
  const unasked = ranking.sparkDefault;
  const baselines = [
    beforePlan(diagnosis.scaled),
    ...(unasked.strategies.length > 0 ? [unasked] : []),
  ];
  // What Spark does unasked is run once: against itself it could only win or lose by noise.
  const others = chosen.map(({ plan }) => plan).filter((plan) => !ranking.isSparkDefault(plan));
  const measured = await backend.measure([...baselines, ...others], measuring);
  const [before, byDefault] = [measured[0]!, baselines.length > 1 ? measured[1] : undefined];
  const after = chosen.map((priced): RemedyMeasurement => {
    const remedy = summariseRemedy(priced, ranking);
    const at = others.indexOf(priced.plan);
    const measurement = at < 0 ? byDefault! : measured[baselines.length + at]!;
    return {
      strategy: remedy.strategies.join(','),
      ...measurement,
      remedy,
      gain: compareTimes(before, measurement),
      ...(byDefault && { gainOverSparkDefault: compareTimes(byDefault, measurement) }),
    };
  });
  const winner = pickWinner(after);
  const shown = winner ? after.indexOf(winner) : 0;
  const { emitCode } = await import('../../codegen/emit.js');
  const code =
    chosen[shown] && emitCode(chosen[shown].plan, 'pyspark', ranking.planned.scaled.cluster);

  return {
    schemaVersion: 1,
    command: 'fix',
    engine: backend.engine,
    dataset: report.dataset,
    ...(report.other && { other: report.other }),
    cluster: report.cluster,
    key: analysis.key,
    operation: analysis.operation,
    threads: context.threads,
    runs: measuring.runs,
    before,
    ...(byDefault && { sparkDefault: { strategies: unasked.strategies, ...byDefault } }),
    after,
    winner: winner?.strategy ?? null,
    rejected,
    ...(code && {
      code: { strategy: after[shown]!.strategy, pyspark: code.source, heart: code.excerpt },
    }),
    ...(measuring.out !== null && measured.at(-1)!.sameResult && { out: measuring.out }),
    ...(report.warnings && { warnings: report.warnings }),
    notes: [
      ...(after.length === 0 ? analysis.remarks : []),
      ...measurementNotes(ranking, {
        hasRemedy: after.length > 0,
        hasWinner: winner !== undefined,
      }),
      ...analysis.assumptions,
      ...report.notes,
    ],
  };
}

/** `fix`, for one shuffle that flags describe. */
export async function fixShuffle(options: FixOptions): Promise<FixReport> {
  const [choice, measuring] = [resolveChoice(options), resolveMeasureOptions(options)];
  if (isSavedProfile(toArray(options.data))) {
    throw new InputError(
      'A saved profile has no rows to run. Print the code with --emit pyspark, or name the data with --engine spark.',
    );
  }
  if (measuring.out !== null) refuseInsideInput('--out', measuring.out, inputPaths(options));
  if (measuring.out !== null && options.engine !== 'spark') await checkOutFolder(measuring.out);
  const report = await withSession(options, (session) =>
    fixIn(session, options, choice, measuring),
  );
  return options.redact ? redactReport(report) : report;
}

/** For a file of SQL: what `fixQuery` gives. */
export function fix(
  options: Omit<QueryFixOptions, 'query'> & { readonly data: `${string}.sql` },
): Promise<QueryFixReport>;
/** Runs the job as it is and with each remedy, measures both, and checks that the rows are equal. */
export function fix(options: FixOptions): Promise<FixReport>;
export async function fix(options: FixOptions & TableOptions): Promise<FixReport | QueryFixReport> {
  const query = queryIn(options.data);
  if (query !== null) return fixQuery(toQueryFixOptions(query, options));
  refuseTableOptions(options);
  return fixShuffle(options);
}
