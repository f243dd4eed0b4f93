// The flags' operation as a Site over the tables `data` and `other`, rewritten and lowered.
import { castTo } from '../../query/builtins/cast.js';
import { dialectOf } from '../../query/dialect.js';
import type { Attribute, Relation, TypedExpr } from '../../query/relation.js';
import { outputOf } from '../../query/walk.js';
import { filtersLate, saltColumns } from '../../remedies/plan-facts.js';
import type { Plan } from '../../remedies/plan.js';
import { rewriteSite } from '../../rewrites/rewrite.js';
import { Rewriter, type Rewrite, type Target } from '../../rewrites/rewriter.js';
import type { Site } from '../../rewrites/site.js';
import {
  listAggregates,
  listSides,
  operands,
  sideNames,
  type Shuffle,
} from '../../spark/shuffle.js';
import { lowerRewrite } from '../spark/lower.js';
import { programOf, type Program } from '../spark/program.js';
import { withResult } from '../spark/with-result.js';
import { operationOf, type Operation } from './operator.js';
import { TableRows } from './table-rows.js';
import { flagsTitle } from './title.js';

const READ_COMMENT = 'Take only the rows and columns that are needed.';

/** Columns, the struct members in use, and results. */
function userNames(shuffle: Shuffle): string[] {
  const fields = listSides(shuffle).flatMap(({ table, key, selected, where }) => [
    ...table.fields,
    ...key,
    ...selected,
    ...where.map(({ field }) => field),
  ]);
  return [
    ...[...fields, ...operands(shuffle)].map(({ name }) => name),
    ...listAggregates(shuffle).map(({ as }) => as),
    ...(shuffle.operation === 'window' ? [shuffle.rowNumberAs] : []),
  ];
}

function siteOf(
  { shuffle }: Plan,
  target: Target,
  tables: readonly TableRows[],
  rows: readonly Relation[],
): Site & Operation {
  const [left, right] = tables;
  const hashed = ({ key }: TableRows, at: number): TypedExpr =>
    castTo(key[at]!, shuffle.keyTypes[at]!, dialectOf(target.cluster));
  const salts = (table?: TableRows): Attribute[] =>
    table ? saltColumns(table.side).map((field) => table.column(field)) : [];
  return {
    ...operationOf(
      shuffle,
      tables.map((table, at) => ({ table, rows: rows[at]! })),
      target.isTimed,
    ),
    key: shuffle.keyTypes.map((_, at) => ({
      left: hashed(left!, at),
      right: right && hashed(right, at),
      isNullSafe: !right,
    })),
    saltColumns: { left: salts(left), right: salts(right) },
    takenNames: new Set(userNames(shuffle).map((name) => name.toLowerCase())),
  };
}

function rewriteFlags(
  plan: Plan,
  target: Target,
  tables: readonly TableRows[],
): { rewrite: Rewrite; rows: Relation[] } {
  const early = tables.map((table) => table.early());
  const reader = new Rewriter(siteOf(plan, target, tables, early), plan, target);
  const isLate = filtersLate(plan);
  const rows = tables.map((table, at) => {
    if (isLate) return table.late(reader);
    const [taken, { name, rows: whole }] = [early[at]!, table.input];
    if (taken === whole) return whole;
    const comment = at === 0 ? READ_COMMENT : '';
    return reader.step(`${name}_rows`, comment, taken, plan.strategies.includes('prune'));
  });
  const site = siteOf(plan, target, tables, rows);
  // A late filter has dealt its scans out already, ahead of its shuffle.
  const own = rewriteSite(site, isLate ? { ...plan, spreadScans: [] } : plan, target);
  const rewrite = { ...own, labels: new Map([...reader.finished(own.rows).labels, ...own.labels]) };
  return { rewrite: site.result ? withResult(rewrite, site.result) : rewrite, rows };
}

/** Throws a Refusal when no code could keep the result. */
export function flagsProgram(plan: Plan, target: Target): Program {
  const { shuffle } = plan;
  const tables = sideNames(shuffle).map((side) => new TableRows(shuffle, side));
  const { rewrite, rows } = rewriteFlags(plan, target, tables);
  const outputNames = outputOf(rewrite.rows).map(({ name }) => name);
  const lowered = lowerRewrite(
    rewrite,
    tables.map(({ input }) => input),
    {
      outputNames,
      takenNames: new Set(),
      knowsOrder: true,
      leading: shuffle.operation === 'join' ? rows : [],
    },
  );
  const keys = shuffle.left.key.map(({ name }) => name);
  const leavesGroups = shuffle.operation === 'apply' && !target.isTimed;
  return {
    ...programOf(plan, target.cluster, {
      ...lowered,
      title: flagsTitle(shuffle, tables),
      about: [],
      caveats: rewrite.caveats,
      userNames: userNames(shuffle),
    }),
    ...(shuffle.operation === 'write' && { folders: keys }),
    ...(leavesGroups && {
      groups: { keys, helpers: outputNames.slice(tables[0]!.columns.length) },
    }),
  };
}
