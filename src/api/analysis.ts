// From profiles to analyses: the part that analyze, fix and check share.

import type { Backend } from '../backends/backend.js';
import { LocalBackend } from '../backends/local.js';
import type {
  AnalyzeReport,
  DatasetSummary,
  DiagnosisSummary,
} from '../contract/analyze-report.js';
import type { AnalyzeOptions } from '../contract/options.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import { byLikelihood } from '../diagnose/likelihood.js';
import { InputError } from '../errors.js';
import { planShuffle } from '../planner/plan-shuffle.js';
import { sideProfiles, type Profile, type SideProfile } from '../profile/profile.js';
import { findColumn, tableLabel } from '../query/flags/columns.js';
import { resolveKey, resolveShuffle } from '../query/flags/shuffle.js';
import { firstSqlFlag } from '../query/flags/sql-spellings.js';
import { assess } from '../remedies/assess.js';
import { Ranking } from '../remedies/ranking.js';
import { versionText, type Cluster } from '../spark/cluster.js';
import { joinKeyType } from '../spark/coercion.js';
import { resolveSettings } from '../spark/settings.js';
import type { Side, Table } from '../spark/shuffle.js';
import { isNested, type Field, type FlatType } from '../spark/types.js';
import { resolveScan, resolveThresholds, resolveTop } from './options/resolve.js';
import { summariseAdvice } from './reports/advice.js';
import { listAssumptions } from './reports/assumptions.js';
import { byOperation } from './reports/by-operation.js';
import { stated, summariseDiagnosis } from './reports/diagnosis.js';
import type { Session } from './session.js';
import { countingBy, withSetSizes } from './set-sizes.js';

export interface AnalyzeResult {
  readonly report: AnalyzeReport;
  /** What each of the report's analyses rests on. */
  readonly diagnoses: readonly Diagnosis[];
  /** Of the first analysis, which is the one that gets fixed. */
  readonly ranking: Ranking;
  /** A --key or --where that is SQL. Plans then leave it out, so they can be neither run nor printed. */
  readonly sqlFlag?: string;
}

async function keysToProfile(
  { backend, tables }: Session,
  options: AnalyzeOptions,
): Promise<Field[][]> {
  const [left, right] = tables as [Table, Table?];
  if (options.key !== undefined) return [resolveKey('--key', options.key, left)];
  const canJoin = (field: Field): boolean => {
    if (!right) return true;
    const match = findColumn(right, field.name)?.type;
    if (!match || isNested(match)) return false;
    return joinKeyType(field.type as FlatType, match, backend.cluster) !== null;
  };
  const candidates = (await backend.candidateKeys(left)).filter(canJoin);
  if (candidates.length > 0) return candidates.map((field) => [field]);
  const cause = right
    ? `shares no key column with ${tableLabel(right)}. Name them with --key and --join-key`
    : 'has no column that looks like a key. Name one with --key';
  throw new InputError(`${tableLabel(left)} ${cause}.`);
}

function datasetSummary({ table }: Side, { inputRows, input }: SideProfile): DatasetSummary {
  return {
    paths: table.source.paths,
    format: table.source.format,
    ...stated('rows', inputRows, Math.round),
    files: input.files?.count ?? 0,
    bytes: input.bytes,
  };
}

export function analyzeProfiles(
  profiles: readonly Profile[],
  cluster: Cluster,
  options: AnalyzeOptions,
  about: Pick<AnalyzeReport, 'engine' | 'warnings' | 'notes' | 'bytesFetched'>,
): AnalyzeResult {
  const diagnoses = profiles
    .map((profile) => assess(profile, cluster, resolveThresholds(options)))
    .sort(byLikelihood);
  const rankings = diagnoses.map((diagnosis) => new Ranking(diagnosis));
  const analyses = diagnoses.map((diagnosis, at) => ({
    ...summariseDiagnosis(diagnosis, resolveTop(options)),
    ...summariseAdvice(rankings[at]!),
    ...byOperation(diagnosis, options),
    assumptions: listAssumptions(diagnosis.scaled.shuffle, options),
  }));
  const first = profiles[0]!;
  const { version, partitions, cores, scale, joinScale } = cluster;
  const report: AnalyzeReport = {
    schemaVersion: 1,
    command: 'analyze',
    engine: about.engine,
    dataset: datasetSummary(first.shuffle.left, first.left),
    ...(first.join && { other: datasetSummary(first.shuffle.right, first.join.right) }),
    sample: { fraction: Math.min(...sideProfiles(first).map(({ fraction }) => fraction)) },
    ...(about.bytesFetched && { bytesFetched: about.bytesFetched }),
    cluster: { spark: versionText(version), partitions, cores, scale, joinScale },
    analyses,
    ...(about.warnings?.length && { warnings: about.warnings }),
    notes: about.notes,
  };
  return { report, diagnoses, ranking: rankings[0]! };
}

type IsSettled = (diagnosis: DiagnosisSummary) => boolean;

async function profileKeys(
  session: Session,
  counter: Pick<Backend, 'profile'>,
  options: AnalyzeOptions,
  isSettled?: IsSettled,
): Promise<Profile[]> {
  const { tables } = session;
  const { cluster } = session.backend;
  const scan = resolveScan(options);
  const [thresholds, top] = [resolveThresholds(options), resolveTop(options)];
  const shuffles = (await keysToProfile(session, options)).map((key) =>
    planShuffle(resolveShuffle(options, tables, key, resolveSettings(cluster).timeZone), cluster),
  );
  const counted = await counter.profile(shuffles, {
    ...scan,
    isSettled(profile) {
      // A sample can miss every row of a narrow --where.
      const sides = sideProfiles(profile);
      if (sides.some(({ rows, fraction }) => rows.value === 0 && fraction < 1)) return false;
      const diagnosis = assess(profile, cluster, thresholds);
      return (
        !diagnosis.verdict.uncertain && (isSettled?.(summariseDiagnosis(diagnosis, top)) ?? true)
      );
    },
  });
  const profiles: Profile[] = [];
  for (const profile of counted)
    profiles.push(await withSetSizes(profile, countingBy(counter, profile.shuffle, scan)));
  return profiles;
}

/** `taker` is the command or flag that cannot run SQL. */
export function sqlRefusal(sqlFlag: string, taker: string): InputError {
  return new InputError(
    `${sqlFlag} is SQL, which ${taker} does not take. Compute it into a column of the table, and name that.`,
  );
}

/** Reads on while a verdict is in doubt, or while `isSettled` says that a limit is. */
export async function analyzeSession(
  session: Session,
  options: AnalyzeOptions,
  isSettled?: IsSettled,
): Promise<AnalyzeResult> {
  const { backend, tables, warnings } = session;
  const { cluster, engine } = backend;
  const sqlFlag = firstSqlFlag(options, tables);
  const result = (profiles: Profile[], notes: readonly string[]): AnalyzeResult => {
    const about = { engine, warnings, notes, bytesFetched: backend.bytesFetched() };
    return analyzeProfiles(profiles, cluster, options, about);
  };
  if (sqlFlag === null)
    return result(await profileKeys(session, backend, options, isSettled), session.notes);
  if (!(backend instanceof LocalBackend)) throw sqlRefusal(sqlFlag, '--engine spark');
  const job = (await import('./sql-flags.js')).computeJob(session, backend, options);
  const profiles = await profileKeys(job.session, job.counter, job.options, isSettled);
  return { ...result(profiles, [...session.notes, ...job.notes]), sqlFlag };
}
