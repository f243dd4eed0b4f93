// Proves on DuckDB that two texts of a query give the same result on the data at hand.
import { DatabaseError } from '../../../../backends/duckdb/database.js';
import { blindSpotOf, sparkFailureOf } from '../../../../backends/duckdb/failures.js';
import {
  Comparison,
  type Contender,
  type Finding,
  type Pair,
} from '../../../../backends/duckdb/proof/comparison.js';
import { isPresentTime, type Opening } from '../../../../backends/duckdb/proof/openings.js';
import { Results } from '../../../../backends/duckdb/proof/results.js';
import { atTime, StandIns } from '../../../../backends/duckdb/proof/stand-ins.js';
import type { QueryProof } from '../../../../contract/query-fix-report.js';
import { planQuery } from '../../../../planner/plan-query.js';
import { holds } from '../../../../query/builtins/type-classes.js';
import { dialectOf } from '../../../../query/dialect.js';
import type { Relation } from '../../../../query/relation.js';
import { madeUpNames } from '../../../../query/resolve/outline.js';
import { sqlTypeName } from '../../../../query/sql-type.js';
import { childrenOf, exprsOf, listParts, listRelations, outputOf } from '../../../../query/walk.js';
import { GIB } from '../../../../spark/settings.js';
import { resolveMemory } from '../../../options/resolve.js';
import type { QueryVersion } from '../../../query/open-query.js';
import { plannerSizes } from '../../../query/table-sizes.js';
import {
  columnsDifference,
  failureOfFix,
  MAPS_NOTE,
  NO_ROWS_NOTE,
  rowsDifference,
  SETTLED,
  type Column,
} from './notes.js';

const UNSTEADY =
  'Some rows depend on the last digits of a sum of floats, so they can differ between any two runs. Cast the summed values to a decimal type to have the fix proven.';
const COMBINED =
  'The fix changes how the results of a function that skewdoc does not know are aggregated. Compute them into a column of the table, or use --engine spark.';

/** Those that it returns, or would write; for a MERGE, the joined rows. */
export function rowsOf({ script, root }: QueryVersion): Relation {
  return script.statement.kind === 'query' ? root : childrenOf(root)[0]!;
}

function columnsOf(version: QueryVersion): Column[] {
  return outputOf(rowsOf(version)).map(({ name, type }) => ({ name, type: sqlTypeName(type) }));
}

function contenderOf({ files, sizes }: QueryVersion, { root }: StandIns): Contender {
  const tables = plannerSizes(files, ({ name }) => sizes.get(name)!.scale);
  const plan = (rows: Relation): Relation => planQuery(rows, files.cluster, tables).root;
  return { rows: root, dialect: dialectOf(files.cluster), plan };
}

function uncounted(outcome: QueryProof['outcome'], note: string): QueryProof {
  return { engine: 'duckdb', outcome, rowsBefore: null, rowsAfter: null, notes: [note] };
}

function proofOf(finding: Finding, before: QueryVersion, standIns: Pair<StandIns>): QueryProof {
  const { outcome, rows, columns } = finding;
  const output = outputOf(rowsOf(before));
  const isUnknown = (at: number): boolean =>
    standIns.some((own) => own.holdsOne(outputOf(own.root)[at]!));
  if (outcome === 'unsteady') return uncounted('unproven', UNSTEADY);
  const isOfStandIns = rows[0] === rows[1] && columns.length > 0 && columns.every(isUnknown);
  if (outcome === 'different' && isOfStandIns && standIns.some((own) => own.areCombined))
    return uncounted('unproven', COMBINED);

  const openings = new Set<Opening>(finding.settled);
  if ([...output.keys()].some(isUnknown)) openings.add('unknown');
  const exprs = listRelations(before.root).flatMap(exprsOf);
  if (exprs.some((expr) => listParts(expr).some(isPresentTime))) openings.add('time');
  const names = columns.map((at) => output[at]!.name);
  const notes = [
    ...(outcome === 'different' ? [rowsDifference(...rows, names)] : []),
    ...(outcome === 'same' && rows[0] === 0 ? [NO_ROWS_NOTE] : []),
    ...[...openings].flatMap((opening) => SETTLED[opening] ?? []),
    ...(output.some(({ type }) => holds(type, 'map')) ? [MAPS_NOTE] : []),
  ];
  return { engine: 'duckdb', outcome, rowsBefore: rows[0], rowsAfter: rows[1], notes };
}

export async function proveSame(before: QueryVersion, after: QueryVersion): Promise<QueryProof> {
  const difference = columnsDifference(
    columnsOf(before),
    columnsOf(after),
    madeUpNames(before.outline),
  );
  if (difference) return uncounted('different', difference);

  const { files, options, context } = before;
  context.onProgress?.({ kind: 'note', text: 'Comparing the results before and after.' });
  const now = Date.now();
  const standIns = [
    new StandIns(atTime(rowsOf(before), now)),
    new StandIns(atTime(rowsOf(after), now)),
  ] as const;
  const memoryBytes = resolveMemory(options) ?? GIB;
  const roots = [before.plan.root, after.plan.root];
  const results = await Results.open({ files, roots, memoryBytes, context });
  const comparison = new Comparison(results, [
    contenderOf(before, standIns[0]),
    contenderOf(after, standIns[1]),
  ]);
  try {
    return proofOf(await comparison.find(), before, standIns);
  } catch (error) {
    const blindSpot = blindSpotOf(error, memoryBytes);
    if (!blindSpot) throw error;
    const cause = error instanceof DatabaseError && sparkFailureOf(error);
    const isOfFix = comparison.running === 1;
    if (cause && isOfFix) return uncounted('different', failureOfFix(cause));
    const note = cause
      ? `Spark would fail on the query as it is: ${cause}. Correct the query or the data first.`
      : `The result of the ${isOfFix ? 'fixed ' : ''}query could not be computed. ${blindSpot.reason}`;
    return uncounted('unproven', note);
  } finally {
    results.database.close();
  }
}
