// Which columns a salt is drawn from. They must vary within the hot key, and should be few. One
// that the query reads anyway is best, as any other must be read and shuffled too.
import { withColumns } from '../../../../planner/with-columns.js';
import type { ShuffleInput } from '../../../../planner/planned-query.js';
import {
  allOf,
  anyOf,
  filtered,
  literalOf,
  named,
  newAttribute,
  predicate,
  projected,
} from '../../../../query/build.js';
import { repeatableColumns } from '../../../../query/determinism.js';
import type { Attribute, Named, Relation, TypedExpr } from '../../../../query/relation.js';
import { LONG, storedType } from '../../../../query/sql-type.js';
import { outputIds } from '../../../../query/walk.js';
import { saltCounts } from '../../../../remedies/plan-facts.js';
import type { Plan } from '../../../../remedies/plan.js';
import type { Site } from '../../../../rewrites/site.js';
import type { QueryBackend } from '../../../../backends/query.js';
import type { QueryShuffle } from '../../../../planner/planned-query.js';
import type { KeyValue } from '../../../../contract/terms.js';
import type { SideName } from '../../../../spark/shuffle.js';
import { isNested } from '../../../../spark/types.js';
import type { QueryVersion } from '../../../query/open-query.js';
import { withQueryBackend } from '../../../query/with-duckdb.js';

const SAMPLE_ROWS = 20_000;
const MOST_TRIED = 24;
/** With more in a hash, the time that Spark takes to infer filters can explode. */
const MOST_TOGETHER = 6;

/** The rows that a side spreads furthest, and over how many salts. */
interface Spread {
  readonly test: TypedExpr;
  readonly salts: number;
}

function spreadOf(plan: Plan, side: SideName, { keys }: ShuffleInput): Spread | null {
  const [widest] = plan.branches
    .flatMap(({ routing }): { value: KeyValue; salts: number }[] => {
      if (routing.step === 'salted')
        return routing.keys.map((key) => ({
          value: key.value,
          salts: saltCounts(key, side).draws,
        }));
      return routing.step === 'sliced'
        ? routing.keys.map(({ value, slices }) => ({ value, salts: slices }))
        : [];
    })
    .filter(({ salts }) => salts > 1)
    .toSorted((a, b) => b.salts - a.salts);
  const nulls =
    plan.spreadNulls?.by === 'test' && plan.spreadNulls.sides.includes(side)
      ? keys.map((key) => predicate('isnull', key))
      : [];
  if (!widest) return nulls.length > 0 ? { test: anyOf(nulls), salts: plan.partitions } : null;
  const parts = keys.flatMap((key, at) =>
    isNested(storedType(key.type))
      ? []
      : predicate('<=>', key, literalOf(widest.value[at] ?? null, key.type)),
  );
  return { test: anyOf([allOf(parts), ...nulls]), salts: widest.salts };
}

/** The first rows that pass the test, with a column for each value. */
class Sample {
  private readonly rows: Relation;
  private readonly held: ReadonlyMap<Attribute, Attribute>;

  constructor(
    private readonly backend: QueryBackend,
    rows: Relation,
    columns: readonly Named[],
    private readonly spread: Spread,
  ) {
    const copies = columns.map(({ value }) => named('value', value));
    const child = projected(filtered(rows, [spread.test]), copies);
    this.rows = {
      kind: 'limit',
      child: { kind: 'exchange', child, partitioning: { kind: 'single' } },
      count: SAMPLE_ROWS,
      offset: 0,
    };
    this.held = new Map(columns.map(({ as }, at) => [as, copies[at]!.as]));
  }

  /** Whether no value of these columns has more than half a salt's share of the rows. */
  async varies(columns: readonly Attribute[]): Promise<boolean> {
    const { backend, rows, spread } = this;
    const size = await backend.countRows(rows);
    if (size === null) return false;
    const count = newAttribute('count', LONG);
    const groups: Relation = {
      kind: 'aggregate',
      child: rows,
      keys: columns.map((column) => named('key', this.held.get(column)!)),
      aggregates: [{ as: count, fn: 'count', args: [] }],
    };
    const most = literalOf(Math.max(2, Math.floor(size / (2 * spread.salts))), LONG);
    return (await backend.countRows(filtered(groups, [predicate('>', count, most)]))) === 0;
  }
}

async function chosen(
  backend: QueryBackend,
  root: Relation,
  input: ShuffleInput,
  candidates: readonly Attribute[],
  spread: Spread,
): Promise<Attribute[]> {
  const isRepeatable = repeatableColumns(root);
  const isKey = ({ id }: Attribute): boolean =>
    input.keys.some((key) => key.kind === 'attribute' && key.id === id);
  const usable = candidates.filter(
    (column) =>
      column.type.kind !== 'unknown' &&
      !isNested(storedType(column.type)) &&
      isRepeatable(column) &&
      !isKey(column),
  );
  const isRead = ({ id }: Attribute): boolean => outputIds(input.rows).has(id);
  const read = usable.filter(isRead).slice(0, MOST_TRIED);
  let tried: Attribute[] = [];
  for (const wanted of [
    read,
    [...read, ...usable.filter((column) => !isRead(column)).slice(0, MOST_TRIED)],
  ]) {
    const { rows, columns } = withColumns(input.rows, wanted, root);
    const fresh = columns.map(({ as }) => as).filter((column) => !tried.includes(column));
    tried = [...tried, ...fresh];
    if (fresh.length === 0) continue;
    const sample = new Sample(backend, rows, columns, spread);
    for (const column of fresh) if (await sample.varies([column])) return [column];
    for (let count = 2; count <= Math.min(tried.length, MOST_TOGETHER); count++)
      if (await sample.varies(tried.slice(0, count))) return tried.slice(0, count);
  }
  // Behind the first step of a distinct count no column can be tried, and the next count will tell.
  return (tried.length > 0 ? tried : usable).slice(0, MOST_TOGETHER);
}

/** From the candidates, for the sides that the plan spreads. */
export async function chooseSaltColumns(
  { root, files, options, context }: QueryVersion,
  planned: QueryShuffle,
  plan: Plan,
  candidates: Site['saltColumns'],
): Promise<Site['saltColumns']> {
  const choose = async (side: SideName): Promise<Attribute[]> => {
    const input = planned[side];
    const spread = input && spreadOf(plan, side, input);
    if (!spread) return [];
    return withQueryBackend(files, options, context, (backend) =>
      chosen(backend, root, input, candidates[side], spread),
    );
  };
  return { left: await choose('left'), right: await choose('right') };
}
