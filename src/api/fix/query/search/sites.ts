// The Site that a plan rewrites: as the query has it written, or as Spark plans it.
import { findSite } from '../../../../editor/find-site.js';
import { plannedKey } from '../../../../editor/match-key.js';
import { WrittenQuery } from '../../../../editor/written-query.js';
import type { WrittenSite } from '../../../../editor/written-site.js';
import type { QueryShuffle } from '../../../../planner/planned-query.js';
import { scannedColumns, withColumns } from '../../../../planner/with-columns.js';
import { passed, projected } from '../../../../query/build.js';
import type { Attribute, Relation } from '../../../../query/relation.js';
import { outputIds, outputOf } from '../../../../query/walk.js';
import type { Plan } from '../../../../remedies/plan.js';
import { Refusal } from '../../../../rewrites/rewriter.js';
import type { Site, SiteOperator } from '../../../../rewrites/site.js';
import type { SideName } from '../../../../spark/shuffle.js';
import type { QueryVersion } from '../../../query/open-query.js';
import { alignPlan } from './align-plan.js';
import { chooseSaltColumns } from './salt-columns.js';

/** The plan's hot values are those of the site's key. */
export interface SitePlan {
  readonly site: Site;
  readonly plan: Plan;
}

export async function writtenSite(
  version: QueryVersion,
  planned: QueryShuffle,
  plan: Plan,
): Promise<SitePlan & { written: WrittenSite }> {
  const query = new WrittenQuery(version, version.files.cluster);
  const written = findSite(query, planned);
  const aligned = alignPlan(plan, written.key, planned);
  const saltColumns = await chooseSaltColumns(version, planned, plan, written.columns);
  const site = {
    operator: written.operator(saltColumns),
    key: written.key,
    saltColumns,
    takenNames: query.takenNames,
  };
  return { written, site, plan: aligned };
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

async function plannedSite(
  version: QueryVersion,
  planned: QueryShuffle,
  plan: Plan,
): Promise<Site> {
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
  const chosen = await chooseSaltColumns(version, planned, plan, {
    left: columnsOf('left'),
    right: columnsOf('right'),
  });
  const reachable = (side: SideName): Attribute[] =>
    chosen[side].length > 0
      ? withColumns(planned[side]!.rows, chosen[side], root).columns.map(({ as }) => as)
      : [];
  const saltColumns = { left: reachable('left'), right: reachable('right') };
  const operator = operatorOver(planned, (side) => {
    const { rows } = withColumns(planned[side]!.rows, saltColumns[side], root);
    return projected(rows, outputOf(rows).map(passed));
  });
  const names = [...columnsOf('left'), ...columnsOf('right'), ...outputOf(operator)].map(
    ({ name }) => name.toLowerCase(),
  );
  return { operator, key: plannedKey(planned), saltColumns, takenNames: new Set(names) };
}

function isJoinClause(version: QueryVersion, planned: QueryShuffle): boolean {
  try {
    return (
      findSite(new WrittenQuery(version, version.files.cluster), planned).isJoinClause ?? false
    );
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

/** Spark moves tests out of a join's ON and can change its type, so a JOIN is taken as it is written. */
export async function siteForFunction(
  version: QueryVersion,
  planned: QueryShuffle,
  plan: Plan,
): Promise<SitePlan> {
  if (isJoinClause(version, planned)) return writtenSite(version, planned, plan);
  return {
    site: await plannedSite(version, planned, plan),
    plan: alignPlan(plan, plannedKey(planned), planned),
  };
}
