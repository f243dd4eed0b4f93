// Profiles the shuffles of a whole query on this machine. DuckDB is loaded only if one of them does
// more than read files. It then counts the others too, exactly, and text is parsed only once.
import type { QueryShuffle, ShuffleInput } from '../planner/planned-query.js';
import type { Context } from '../pool/context.js';
import type { Profile, ScanOptions, SideProfile } from '../profile/profile.js';
import { profileShuffles } from '../profile/profile-shuffles.js';
import type { Relation } from '../query/relation.js';
import type { BlindSpot } from '../query/span.js';
import { listSides, type Shuffle } from '../spark/shuffle.js';
import type { DuckProfiler } from './duckdb/profiler.js';
import { QueryFacts } from './duckdb/query-facts.js';
import type { RowsRequest, StoredRows } from './duckdb/store-rows.js';
import type { LocalBackend } from './local.js';
import { asScanShuffle } from './query-scan.js';

export interface QueryBackendOptions {
  /** DuckDB spills to a temporary folder beyond this. */
  readonly memoryBytes: number;
  /** Production has this many times these rows. 1 if absent. */
  readonly scaleOf?: (input: ShuffleInput) => number;
}

export class QueryBackend {
  private readonly facts: QueryFacts;
  private shuffles: readonly QueryShuffle[] = [];
  private needsDuck = false;
  private duck: DuckProfiler | null = null;
  /** By id, the shuffles whose rows turned out to be beyond counting. */
  private readonly failures = new Map<number, BlindSpot>();

  constructor(
    private readonly files: LocalBackend,
    private readonly options: QueryBackendOptions,
    private readonly context: Context,
  ) {
    this.facts = new QueryFacts(options.scaleOf ?? (() => 1));
  }

  /** Tells it which rows and columns later shuffles will need. */
  prepare(shuffles: readonly QueryShuffle[]): void {
    this.shuffles = shuffles;
    this.needsDuck = shuffles.some((planned) => !planned.blindSpot && !asScanShuffle(planned));
  }

  /** Call it in the order of the ids, as a shuffle's tasks follow from the sizes of those before. */
  async profile(planned: QueryShuffle, scan: ScanOptions): Promise<Profile | BlindSpot> {
    if (planned.blindSpot) return planned.blindSpot;
    const result =
      planned.after.map((id) => this.failures.get(id)).find(Boolean) ??
      (await this.count(planned, scan));
    if ('reason' in result) {
      this.failures.set(planned.id, result);
      return result;
    }
    return this.withPlannerBytes(result, planned);
  }

  /** Null if they cannot be counted. It is fastest right after the shuffle that they lead to. */
  async countRows(rows: Relation): Promise<number | null> {
    return (await this.openDuck(rows)).countRows(rows);
  }

  /** Writes them for the engine. The shuffles before them must have been profiled. */
  async storeRows(request: RowsRequest): Promise<StoredRows | BlindSpot> {
    return (await this.openDuck(request.rows)).storeRows(request);
  }

  notes(): string[] {
    return [...this.facts.notes];
  }

  async close(): Promise<void> {
    this.duck?.close();
    this.duck = null;
  }

  private async count(planned: QueryShuffle, scan: ScanOptions): Promise<Profile | BlindSpot> {
    const direct = this.needsDuck ? null : asScanShuffle(planned);
    if (direct) return this.scanFiles(direct, planned, scan);
    return (await this.openDuck(planned.operator)).profile(planned, scan);
  }

  private async scanFiles(
    direct: Shuffle,
    { shuffle, partitions }: QueryShuffle,
    scan: ScanOptions,
  ): Promise<Profile> {
    const { files, context } = this;
    const [left, right] = listSides(direct).map(({ table }) => files.dataset(table.name));
    const asPlanned = (profile: Profile): Profile => ({ ...profile, shuffle }) as Profile;
    const options = {
      ...scan,
      isSettled: (profile: Profile) => scan.isSettled(asPlanned(profile)),
    };
    const cluster = { ...files.cluster, partitions };
    const datasets = { left: left!, right };
    const [profile] = await profileShuffles([direct], datasets, cluster, options, context);
    return asPlanned(profile!);
  }

  private withPlannerBytes(profile: Profile, planned: QueryShuffle): Profile {
    const sized = (side: SideProfile, input: ShuffleInput): SideProfile => ({
      ...side,
      input: { ...side.input, plannerBytes: input.plannedBytes / this.facts.scaleOf(input) },
    });
    const left = sized(profile.left, planned.left);
    if (!profile.join) return { ...profile, left };
    const right = sized(profile.join.right, planned.right!);
    return { ...profile, left, join: { ...profile.join, right } };
  }

  private async openDuck(first: Relation): Promise<DuckProfiler> {
    if (this.duck) return this.duck;
    const { DuckProfiler } = await import('./duckdb/profiler.js');
    const { files, facts, shuffles, context } = this;
    const { memoryBytes } = this.options;
    const roots = [first, ...shuffles.map(({ operator }) => operator)];
    return (this.duck = await DuckProfiler.open({
      files,
      facts,
      shuffles,
      roots,
      memoryBytes,
      context,
    }));
  }
}
