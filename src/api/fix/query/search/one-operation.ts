// One shuffle of a query as an operation on DataFrames. Its inputs are the planned ones, so it needs
// no clause to edit.
import { plannedKey } from '../../../../editor/match-key.js';
import { InputError } from '../../../../errors.js';
import type { QueryShuffle } from '../../../../planner/planned-query.js';
import { scannedColumns, withColumns } from '../../../../planner/with-columns.js';
import { passed, projected } from '../../../../query/build.js';
import type { Attribute, Relation } from '../../../../query/relation.js';
import { outputIds, outputOf } from '../../../../query/walk.js';
import type { Plan } from '../../../../remedies/plan.js';
import { rereadCaveats } from '../../../../rewrites/rereads.js';
import { rewriteSite } from '../../../../rewrites/rewrite.js';
import { Refusal } from '../../../../rewrites/rewriter.js';
import type { Site, SiteOperator } from '../../../../rewrites/site.js';
import type { Cluster } from '../../../../spark/cluster.js';
import type { SideName } from '../../../../spark/shuffle.js';
import { counted } from '../../../../words.js';
import type { OpenQuery, QueryVersion } from '../../../query/open-query.js';
import { placeIn } from '../../../query/shuffle-report.js';
import { alignPlan } from './align-plan.js';
import { candidatesFor } from './candidates.js';
import { clusterOfPlans, examine, isHarmful } from './examine.js';
import { pickShuffle, type SearchRequest } from './find-fixes.js';
import { fixShuffle } from './fix-shuffle.js';
import { chooseSaltColumns } from './salt-columns.js';
import { summariseUnfixed } from './summarise.js';

export interface PlannedOperation {
  readonly site: Site;
  readonly plan: Plan;
  readonly cluster: Cluster;
  readonly line: number;
  readonly notes: readonly string[];
}

function operatorOver(
  { operator }: QueryShuffle,
  input: (side: SideName) => Relation,
): SiteOperator {
  if (operator.kind !== 'join') return { ...operator, child: input('left') };
  const { how, condition, exists, choice } = operator;
  if (exists || choice?.isNullAware)
    throw new Refusal(
      'No DataFrame join stands for NOT IN, or for a subquery within a larger condition. Use --emit sql.',
    );
  return { kind: 'join', how, condition, left: input('left'), right: input('right') };
}

async function siteOf(version: QueryVersion, planned: QueryShuffle, plan: Plan): Promise<Site> {
  const { root } = version;
  const columnsOf = (side: SideName): Attribute[] => {
    const rows = planned[side]?.rows;
    return rows
      ? [
          ...outputOf(rows),
          ...scannedColumns(rows, root).filter(({ id }) => !outputIds(rows).has(id)),
        ]
      : [];
  };
  const saltColumns = await chooseSaltColumns(version, planned, plan, {
    left: columnsOf('left'),
    right: columnsOf('right'),
  });
  const operator = operatorOver(planned, (side) => {
    const { rows } = withColumns(planned[side]!.rows, saltColumns[side], root);
    return projected(rows, outputOf(rows).map(passed));
  });
  const names = [...columnsOf('left'), ...columnsOf('right'), ...outputOf(operator)].map(
    ({ name }) => name.toLowerCase(),
  );
  return { operator, key: plannedKey(planned), saltColumns, takenNames: new Set(names) };
}

/** For the worst harmful shuffle, or the one asked for. Null if there is nothing to fix. */
export async function planOperation(
  query: OpenQuery,
  { choice, shuffle }: SearchRequest,
): Promise<PlannedOperation | null> {
  const examined = await examine(query.original);
  const { version, shuffles } = examined;
  const harmful = shuffles.filter(isHarmful);
  const isForced = choice.strategies !== 'auto';
  const target =
    shuffle === null
      ? (harmful[0] ?? (isForced ? shuffles[0] : undefined))
      : pickShuffle(examined, shuffle);
  if (!target) return null;
  const { planned } = target.counted;
  const cluster = clusterOfPlans(target, version);
  const { remedies, rejected } = candidatesFor(target.ranking, choice);
  // What is seen to work in the SQL comes first.
  const [proven] = isForced ? [] : (await fixShuffle(query, examined, target, choice)).fixes;
  for (const { plan: own } of proven ? [proven.remedy, ...remedies] : remedies) {
    try {
      const site = await siteOf(version, planned, own);
      const plan = alignPlan(own, plannedKey(planned), planned);
      const rereads = rereadCaveats(
        site.operator,
        rewriteSite(site, plan, { cluster, canRepartitionById: false, isTimed: false }),
      );
      const others = harmful.filter((one) => one !== target).length;
      const more =
        others > 0
          ? [`The query has ${counted(others, 'other harmful shuffle')}; --shuffle picks one.`]
          : [];
      return {
        site,
        plan,
        cluster,
        line: placeIn(version.text, planned.span).line,
        notes: [...rereads, ...more],
      };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      rejected.push({ strategy: own.strategies[0]!, reason: error.message });
    }
  }
  if (!isForced && !isHarmful(target)) return null;
  const { reason } = summariseUnfixed(target, rejected, examined, []);
  throw new InputError(`There is no code for shuffle ${planned.id}: ${reason}`);
}
