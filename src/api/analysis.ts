// From profiles to analyses: the part that analyze, fix and check share.
import type {
  AnalyzeReport,
  DatasetSummary,
  DiagnosisSummary,
} from '../contract/analyze-report.js';
import type { AnalyzeOptions } from '../contract/options.js';
import { diagnose } from '../diagnose/diagnose.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import { byLikelihood } from '../diagnose/likelihood.js';
import { InputError } from '../errors.js';
import type { Profile, SideProfile } from '../profile/profile.js';
import { advise } from '../remedies/advise.js';
import type { Cluster } from '../spark/cluster.js';
import { joinKeyType } from '../spark/coercion.js';
import type { Source } from '../spark/shuffle.js';
import { isNested, type Field, type FlatType } from '../spark/types.js';
import { findColumn, tableName } from './columns.js';
import { resolveScan, resolveThresholds, resolveTop } from './options/resolve.js';
import { summariseAdvice } from './reports/advice.js';
import { listAssumptions } from './reports/assumptions.js';
import { stated, summariseDiagnosis } from './reports/diagnosis.js';
import type { Session } from './session.js';
import { resolveKey, resolveShuffle } from './workload.js';

export interface AnalyzeResult {
  readonly report: AnalyzeReport;
  /** What each of the report's analyses rests on. */
  readonly diagnoses: readonly Diagnosis[];
}

async function keysToProfile(
  { backend, tables: [table, other], cluster }: Session,
  options: AnalyzeOptions,
): Promise<Field[][]> {
  if (options.key !== undefined) return [resolveKey('--key', options.key, table)];
  const canJoin = (field: Field): boolean => {
    const match = other && findColumn(other, field.name);
    return (
      !other ||
      (!!match &&
        !isNested(match.type) &&
        joinKeyType(field.type as FlatType, match.type as FlatType, cluster) !== null)
    );
  };
  const candidates = (await backend.candidateKeys()).filter(canJoin);
  if (candidates.length > 0) return candidates.map((field) => [field]);
  const cause = other
    ? `shares no key column with ${tableName(other)}. Name them with --key and --join-key`
    : 'has no column that looks like a key. Name one with --key';
  throw new InputError(`${tableName(table)} ${cause}.`);
}

function datasetSummary(
  { paths, format }: Source,
  { inputRows, input }: SideProfile,
): DatasetSummary {
  return {
    paths,
    format,
    ...stated('rows', inputRows, Math.round),
    files: input.files,
    bytes: input.bytes,
  };
}

export function analyzeProfiles(
  profiles: readonly Profile[],
  cluster: Cluster,
  options: AnalyzeOptions,
  about: Pick<AnalyzeReport, 'engine' | 'notes' | 'bytesFetched'>,
): AnalyzeResult {
  const diagnoses = profiles
    .map((profile) => diagnose(profile, cluster, resolveThresholds(options)))
    .sort(byLikelihood);
  const analyses = diagnoses.map((diagnosis) => ({
    ...summariseDiagnosis(diagnosis, resolveTop(options)),
    ...summariseAdvice(advise(diagnosis)),
    assumptions: listAssumptions(diagnosis.scaled.shuffle, options),
  }));
  const { shuffle, data, join } = profiles[0]!;
  const { version, partitions, cores, scale, joinScale } = cluster;
  const report: AnalyzeReport = {
    schemaVersion: 1,
    command: 'analyze',
    engine: about.engine,
    dataset: datasetSummary(shuffle.data.source, data),
    ...(join && shuffle.join && { other: datasetSummary(shuffle.join.other.source, join.other) }),
    sample: { fraction: Math.min(data.fraction, join?.other.fraction ?? 1) },
    ...(about.bytesFetched && { bytesFetched: about.bytesFetched }),
    cluster: { spark: `${version.major}.${version.minor}`, partitions, cores, scale, joinScale },
    analyses,
    notes: about.notes,
  };
  return { report, diagnoses };
}

/** Reads on while a verdict is in doubt, or while `isSettled` says that a limit is. */
export async function analyzeSession(
  session: Session,
  options: AnalyzeOptions,
  isSettled?: (diagnosis: DiagnosisSummary) => boolean,
): Promise<AnalyzeResult> {
  const { backend, tables, cluster, engine } = session;
  const [scan, thresholds, top] = [
    resolveScan(options),
    resolveThresholds(options),
    resolveTop(options),
  ];
  const shuffles = (await keysToProfile(session, options)).map((key) =>
    resolveShuffle(options, tables, key, cluster),
  );
  const profiles = await backend.profile(shuffles, {
    ...scan,
    isSettled(profile) {
      // A sample can miss every row of a narrow --where.
      const sides = [profile.data, ...(profile.join ? [profile.join.other] : [])];
      if (sides.some(({ rows, fraction }) => rows.value === 0 && fraction < 1)) return false;
      const diagnosis = diagnose(profile, cluster, thresholds);
      return (
        !diagnosis.verdict.uncertain && (isSettled?.(summariseDiagnosis(diagnosis, top)) ?? true)
      );
    },
  });
  const notes = [...new Set(tables.flatMap((table) => table.notes))];
  return analyzeProfiles(profiles, cluster, options, {
    engine,
    notes,
    bytesFetched: backend.bytesFetched(),
  });
}
