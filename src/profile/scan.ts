// Decides which passes to make: the first count, then a recount or a larger sample where needed.
import type { Datasets } from '../data/dataset.js';
import type { Context } from '../pool/context.js';
import type { Cluster } from '../spark/cluster.js';
import { resolveSettings } from '../spark/settings.js';
import { getSide, sideNames, type Shuffle, type SideName } from '../spark/shuffle.js';
import type { Census } from './census.js';
import type { Watch } from './exact-counts.js';
import { highOf, lowOf } from './figure.js';
import { joinOutput } from './join-output.js';
import { isCast, type CountRequest } from './key-counter.js';
import { unionOf } from './key-table.js';
import { sideProfiles, type Profile, type ScanOptions, type SideProfile } from './profile.js';
import { DEFAULT_SAMPLE_ROWS } from './sample-plan.js';
import { Scanner } from './scanner.js';
import { listedKeys, sideProfile } from './side-profile.js';
import { TableScan } from './table-scan.js';

const FULL_SCAN_ROWS = 50_000_000;
/** A listed key of a full scan is within this share of all rows. */
const PROMISED_ERROR = 1 / 10_000;
const SAMPLE_GROWTH = 4;
/** Windows skip only whole pages, so a larger sample would cost about as much as everything. */
const LARGEST_SAMPLE = 0.2;
/** Each key has tables of its own. Parquet can be read a few columns at a time; text cannot. */
const KEYS_PER_PASS = { columnar: 8, text: 48 };

/** One side's table, and how much of it is read. */
interface Source {
  readonly name: SideName;
  readonly table: TableScan;
  fraction: number;
}

interface Job {
  readonly cluster: Cluster;
  readonly options: ScanOptions;
  readonly sources: readonly Source[];
}

/** A shuffle's latest census of each source. */
interface Attempt {
  readonly shuffle: Shuffle;
  censuses: Census[];
  isRecounted: boolean;
}

function requestFor(
  { cluster }: Job,
  shuffle: Shuffle,
  name: SideName,
  watch: Watch | null,
): CountRequest {
  const { key, dropsNullKeys } = getSide(shuffle, name);
  const types = { key, keyTypes: shuffle.keyTypes };
  return {
    ...types,
    ansi: resolveSettings(cluster).ansi,
    partitions: cluster.partitions,
    dropsNulls: dropsNullKeys,
    detail: isCast(types) ? 'marks' : shuffle.operation === 'aggregate' ? 'units' : 'rows',
    watch,
  };
}

/** What the censuses so far want counted exactly in the next pass. */
function watchOf(censuses: readonly Census[]): Watch | null {
  if (censuses.length === 0) return null;
  const keys = unionOf(censuses.map(({ notable }) => notable));
  return { keys: keys.copy(), buckets: censuses.flatMap(({ tally }) => tally.suspectBuckets()) };
}

async function countSource(job: Job, at: number, attempts: readonly Attempt[]): Promise<void> {
  if (attempts.length === 0) return;
  const { name, table, fraction } = job.sources[at]!;
  const requests = attempts.map(({ shuffle, censuses }) =>
    requestFor(job, shuffle, name, watchOf(censuses.filter(Boolean))),
  );
  const censuses = await table.count(requests, { fraction, seed: job.options.seed, weighed: null });
  attempts.forEach((attempt, index) => (attempt.censuses[at] = censuses[index]!));
}

function lacksCounts({ tally }: Census, { notable }: Census): boolean {
  for (let id = 0; !tally.isComplete && id < notable.length; id++) {
    if (tally.rowsOf(notable, id).kind !== 'exact') return true;
  }
  return false;
}

/**
 * A join's smaller side goes first, so that the larger can count its keys exactly. The smaller is
 * read again if the larger then turns up frequent keys that it did not count.
 */
async function count(job: Job, attempts: readonly Attempt[]): Promise<void> {
  const [left, right] = job.sources;
  if (!right) return countSource(job, 0, attempts);
  const [smaller, larger] = right.table.bytes <= left!.table.bytes ? [1, 0] : [0, 1];
  await countSource(job, smaller, attempts);
  await countSource(job, larger, attempts);
  const lacking = attempts.filter(({ censuses }) =>
    lacksCounts(censuses[smaller]!, censuses[larger]!),
  );
  await countSource(job, smaller, lacking);
}

async function profileSide(
  job: Job,
  at: number,
  attempts: readonly Attempt[],
): Promise<SideProfile[]> {
  const { name, table } = job.sources[at]!;
  const profiles: SideProfile[] = [];
  for (const { shuffle, censuses } of attempts) {
    const [side, census] = [getSide(shuffle, name), censuses[at]!];
    let bytes: Census | null = null;
    if (job.options.weigh) {
      const watch = { keys: listedKeys(census).copy(), buckets: [] };
      const request: CountRequest = { ...requestFor(job, shuffle, name, watch), detail: 'marks' };
      const fraction = census.fraction < 1 ? job.sources[at]!.fraction : 1;
      const reading = { fraction, seed: job.options.seed, weighed: side.selected };
      bytes = (await table.count([request], reading))[0]!;
    }
    profiles.push(
      sideProfile(census, bytes, await table.facts(side), shuffle.operation === 'aggregate'),
    );
  }
  return profiles;
}

async function profilesOf(job: Job, attempts: readonly Attempt[]): Promise<Profile[]> {
  const left = await profileSide(job, 0, attempts);
  const right = job.sources[1] && (await profileSide(job, 1, attempts));
  return attempts.map(({ shuffle, censuses }, at) => {
    if (shuffle.operation !== 'join') return { shuffle, left: left[at]!, join: null };
    const output = joinOutput(shuffle.how, [censuses[0]!, censuses[1]!]);
    return { shuffle, left: left[at]!, join: { right: right![at]!, ...output } };
  });
}

function wantsMore(
  { options }: Job,
  { censuses, isRecounted }: Attempt,
  profile: Profile,
): boolean {
  if (censuses.some(({ fraction }) => fraction < 1)) {
    return options.fraction === null && !options.isSettled(profile);
  }
  if (isRecounted || censuses.every(({ tally }) => tally.isComplete)) return false;
  const isLoose = ({ top, rows }: SideProfile): boolean =>
    top.some((key) => highOf(key.rows) - lowOf(key.rows) > rows.value * PROMISED_ERROR);
  return sideProfiles(profile).some(isLoose) || !options.isSettled(profile);
}

async function settle(job: Job, shuffles: readonly Shuffle[]): Promise<Profile[]> {
  const profiles = new Map<Shuffle, Profile>();
  let attempts = shuffles.map((shuffle): Attempt => ({
    shuffle,
    censuses: [],
    isRecounted: false,
  }));
  while (attempts.length > 0) {
    await count(job, attempts);
    const latest = await profilesOf(job, attempts);
    for (const profile of latest) profiles.set(profile.shuffle, profile);
    attempts = attempts.filter((attempt, at) => wantsMore(job, attempt, latest[at]!));
    for (const attempt of attempts) {
      if (attempt.censuses.some(({ fraction }) => fraction < 1)) attempt.censuses = [];
      else attempt.isRecounted = true;
    }
    for (const source of job.sources) {
      const larger = source.fraction * SAMPLE_GROWTH;
      source.fraction = larger > LARGEST_SAMPLE ? 1 : larger;
    }
  }
  return shuffles.map((shuffle) => profiles.get(shuffle)!);
}

/** A fixed fraction spares a join's small right side: in a sample of it most matches would be lost. */
async function firstFraction(
  table: TableScan,
  left: TableScan,
  fixed: number | null,
): Promise<number> {
  if (fixed !== null && (fixed >= 1 || table.bytes >= left.bytes)) return fixed;
  const rows = await table.rowsIfOver(FULL_SCAN_ROWS);
  return rows === null ? 1 : (fixed ?? DEFAULT_SAMPLE_ROWS / rows);
}

/** One profile for each shuffle. They differ only in their key, and share their passes. */
export async function profileShuffles(
  shuffles: readonly Shuffle[],
  datasets: Datasets,
  cluster: Cluster,
  options: ScanOptions,
  context: Context,
): Promise<Profile[]> {
  const [first] = shuffles;
  if (!first) return [];
  const scanner = new Scanner(context);
  try {
    const sources: Source[] = [];
    for (const name of sideNames(first)) {
      const {
        where,
        table: { source },
      } = getSide(first, name);
      const table = new TableScan(
        scanner,
        source.paths.join(', '),
        datasets[name]!,
        where,
        cluster,
      );
      const fraction = await firstFraction(table, sources[0]?.table ?? table, options.fraction);
      sources.push({ name, table, fraction });
    }
    const most = KEYS_PER_PASS[sources[0]!.table.isColumnar ? 'columnar' : 'text'];
    const profiles: Profile[] = [];
    for (let from = 0; from < shuffles.length; from += most) {
      const job = { cluster, options, sources: sources.map((source) => ({ ...source })) };
      profiles.push(...(await settle(job, shuffles.slice(from, from + most))));
    }
    return profiles;
  } finally {
    await scanner.close();
  }
}
