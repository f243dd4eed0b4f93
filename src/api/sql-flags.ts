// A job whose --key or --where is SQL: the one-shuffle case of a query.
import type { Backend } from '../backends/backend.js';
import type { LocalBackend } from '../backends/local.js';
import type { QueryBackend } from '../backends/query.js';
import type { AnalyzeOptions } from '../contract/options.js';
import { InputError } from '../errors.js';
import { shuffleOfInputs } from '../planner/plan-flags.js';
import type { ShuffleInput } from '../planner/planned-query.js';
import { exact } from '../profile/figure.js';
import type { KeyCount, Profile, ScanOptions, SideProfile } from '../profile/profile.js';
import { dialectOf } from '../query/dialect.js';
import { computeTables, type ComputedTable } from '../query/flags/computed.js';
import { sideRows, type SideRows } from '../query/flags/side-rows.js';
import { HASH_SEED } from '../spark/hash.js';
import { resolveSettings } from '../spark/settings.js';
import { sideNames, type Shuffle } from '../spark/shuffle.js';
import { plannerSizes, storedBytes } from './query/table-sizes.js';
import { withQueryBackend } from './query/with-duckdb.js';
import type { Session } from './session.js';

export interface ComputedJob {
  /** Its tables have a column for each SQL key. */
  readonly session: Session;
  /** With no SQL left in them. */
  readonly options: AnalyzeOptions;
  readonly counter: Pick<Backend, 'profile'>;
  /** What counting showed that a user should know. */
  readonly notes: ReadonlySet<string>;
}

/** A report counts the null keys that a join drops, though no partition has them. */
function withDroppedNulls(side: SideProfile, dropped: number, keyCount: number): SideProfile {
  if (dropped === 0) return side;
  const counted = {
    ...side,
    rows: exact(side.rows.value + dropped),
    nullRows: exact(side.nullRows.value + dropped),
  };
  // Of a key with several columns, the others' values are not known.
  if (keyCount > 1) return counted;
  const own = side.top.find(({ value }) => value[0] === null);
  const rows = exact((own?.rows.value ?? 0) + dropped);
  const key: KeyCount = { value: [null], hash: HASH_SEED, rows, rowBytes: null, identical: null };
  return {
    ...counted,
    distinct: own ? side.distinct : exact(side.distinct.value + 1),
    top: [key, ...side.top.filter((one) => one !== own)].sort(
      (a, b) => b.rows.value - a.rows.value,
    ),
  };
}

class SqlCounter {
  readonly notes = new Set<string>();

  constructor(
    private readonly files: LocalBackend,
    private readonly session: Session,
    private readonly computed: readonly ComputedTable[],
  ) {}

  async profile(shuffles: readonly Shuffle[], scan: ScanOptions): Promise<Profile[]> {
    const profiles: Profile[] = [];
    for (const shuffle of shuffles) profiles.push(await this.count(shuffle, scan));
    return profiles;
  }

  private count(shuffle: Shuffle, scan: ScanOptions): Promise<Profile> {
    const { files, computed } = this;
    const { cluster } = files;
    const tables = { left: computed[0]!, right: computed[1]! };
    const inputs = sideNames(shuffle).map((name) =>
      sideRows(shuffle, name, tables, dialectOf(cluster)),
    );
    const sizes = plannerSizes(files, ({ name }) =>
      name === 'left' ? cluster.scale : cluster.joinScale,
    );
    const planned = shuffleOfInputs(shuffle, inputs, cluster, sizes);
    if (planned.randomness)
      this.notes.add(`The counts are those of one possible run, as ${planned.randomness.cause}.`);
    const scaleOf = (input: ShuffleInput): number =>
      input === planned.left ? cluster.scale : cluster.joinScale;
    return withQueryBackend(files, { scaleOf }, this.session.context, async (backend) => {
      backend.prepare([planned]);
      const isSettled = (profile: Profile): boolean =>
        scan.isSettled({ ...profile, shuffle } as Profile);
      const profile = await backend.profile(planned, { ...scan, fraction: 1, isSettled });
      if ('reason' in profile) throw new InputError(profile.reason);
      for (const note of backend.notes()) this.notes.add(note);
      const left = await this.completed(profile.left, 'left', inputs[0]!, backend);
      if (!profile.join) return { shuffle, left, join: null } as Profile;
      const right = await this.completed(profile.join.right, 'right', inputs[1]!, backend);
      return { shuffle, left, join: { ...profile.join, right } } as Profile;
    });
  }

  private async completed(
    side: SideProfile,
    table: string,
    { keys, nullKeyRows }: SideRows,
    backend: QueryBackend,
  ): Promise<SideProfile> {
    const dropped = nullKeyRows ? await backend.countRows(nullKeyRows) : 0;
    if (dropped === null)
      throw new InputError(
        'The rows with a null key could not be counted. Check --key and --where.',
      );
    // A diagnosis of flags starts from the size of the files, and shrinks it by --select itself.
    const { fileCompressionFactor } = resolveSettings(this.files.cluster);
    const plannerBytes = storedBytes(this.files.dataset(table)) * fileCompressionFactor;
    return {
      ...withDroppedNulls(side, dropped, keys.length),
      input: { ...side.input, plannerBytes },
    };
  }
}

export function computeJob(
  session: Session,
  files: LocalBackend,
  options: AnalyzeOptions,
): ComputedJob {
  const { computed, plain } = computeTables(options, session.tables, dialectOf(files.cluster));
  const counter = new SqlCounter(files, session, computed);
  if (options.sample !== undefined && options.sample < 1)
    counter.notes.add('--sample was not used: with SQL in --key or --where, every row is read.');
  const tables = computed.map(({ table }) => table);
  return { session: { ...session, tables }, options: plain, counter, notes: counter.notes };
}
