// From profiles to analyses: the part that analyze, fix and check share.
import { diagnose, evidenceOf } from '../diagnose/diagnose.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import { byLikelihood } from '../diagnose/likelihood.js';
import { scaleProfile } from '../diagnose/scaled-profile.js';
import type { Evidence } from '../diagnose/rule.js';
import { stated } from '../diagnose/summaries.js';
import { InputError } from '../errors.js';
import type { Profile, SideProfile } from '../profile/profile.js';
import { advise } from '../remedies/advise.js';
import type { Cluster } from '../spark/cluster.js';
import { joinKeyType } from '../spark/coercion.js';
import { isNested, type Field, type FlatType } from '../spark/types.js';
import type { Source } from '../spark/shuffle.js';
import { listAssumptions } from './assumptions.js';
import { findColumn, tableName } from './columns.js';
import type { AnalyzeOptions } from './options.js';
import type { Analysis, AnalyzeReport, DatasetSummary } from './reports.js';
import { resolveScan, resolveThresholds, resolveTop } from './request.js';
import type { Session } from './session.js';
import { resolveKey, resolveShuffle } from './workload.js';

export interface Study {
  readonly report: AnalyzeReport;
  /** What each of the report's analyses rests on. */
  readonly evidence: readonly Evidence[];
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

export function studyProfiles(
  profiles: readonly Profile[],
  cluster: Cluster,
  options: AnalyzeOptions,
  about: Pick<AnalyzeReport, 'engine' | 'notes' | 'bytesFetched'>,
): Study {
  const studied = profiles
    .map((profile) => {
      const evidence = evidenceOf(scaleProfile(profile, cluster), resolveThresholds(options));
      const diagnosis = diagnose(evidence, resolveTop(options));
      const assumptions = listAssumptions(profile.shuffle, options);
      const analysis: Analysis = {
        ...diagnosis,
        ...advise(evidence, diagnosis.findings),
        assumptions,
      };
      return { evidence, analysis };
    })
    .sort(byLikelihood);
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
    analyses: studied.map(({ analysis }) => analysis),
    notes: about.notes,
  };
  return { report, evidence: studied.map(({ evidence }) => evidence) };
}

/** Reads on while a verdict is in doubt, or while `isSettled` says that a limit is. */
export async function studySession(
  session: Session,
  options: AnalyzeOptions,
  isSettled?: (diagnosis: Diagnosis) => boolean,
): Promise<Study> {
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
      const evidence = evidenceOf(scaleProfile(profile, cluster), thresholds);
      return !evidence.verdict.uncertain && (isSettled?.(diagnose(evidence, top)) ?? true);
    },
  });
  const notes = [...new Set(tables.flatMap((table) => table.notes))];
  return studyProfiles(profiles, cluster, options, {
    engine,
    notes,
    bytesFetched: backend.bytesFetched(),
  });
}
