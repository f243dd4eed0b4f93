// Grouping, in one phase or two.
import { filtered, passed } from '../../query/build.js';
import type { Relation, RelationOf, WindowCall } from '../../query/relation.js';
import { outputOf } from '../../query/walk.js';
import type { Routing } from '../../remedies/plan.js';
import { branchRows, eachBranch, only } from '../branches.js';
import { barrier } from '../layout/barrier.js';
import { route, unsupported, withSalt, type Routed } from '../layout/route.js';
import type { Rewriter } from '../rewriter.js';
import { isSameValue } from './phases.js';
import { inTwoPhases } from './two-phases.js';

type Aggregate = RelationOf<'aggregate'>;

const COMBINES =
  'Each map task aggregates its own rows first, so a hot key sends few rows to the shuffle.';

function carried(rewriter: Rewriter<Aggregate>, rows: Relation): Relation {
  if (!rewriter.target.isTimed || rewriter.plan.combine) return rows;
  const comment = 'Always true: it keeps every column in the shuffle.';
  return rewriter.step('carried', comment, filtered(rows, [barrier(rows)]));
}

/** As before applyInPandas, Spark sorts a task's rows and holds each group whole. */
function held(rewriter: Rewriter<Aggregate>, { rows, helpers }: Routed): Relation {
  const size: WindowCall = {
    ...rewriter.aggregate('group_size', 'count'),
    frame: { unit: 'rows', from: { kind: 'unbounded' }, to: { kind: 'unbounded' } },
  };
  return rewriter.step('held', '', {
    kind: 'window',
    child: rows,
    partitionBy: [...rewriter.site.key.map(({ left }) => left), ...helpers],
    orderBy: [],
    functions: [size],
  });
}

/** Groups rows that were shuffled as they are. */
function groupWhole(rewriter: Rewriter<Aggregate>, routed: Routed): Relation {
  const { site, plan } = rewriter;
  const { operator } = site;
  const rows = plan.shuffle.operation === 'apply' ? held(rewriter, routed) : routed.rows;
  const comment = plan.shuffle.context ? '' : 'Your own work for each key goes here.';
  const grouped = rewriter.step('grouped', comment, {
    ...operator,
    child: carried(rewriter, rows),
    keys: [...operator.keys, ...routed.helpers.map(passed)],
  });
  if (routed.helpers.length === 0) return grouped;
  return rewriter.step('totals', '', only(grouped, outputOf(operator)));
}

function groupSalted(
  rewriter: Rewriter<Aggregate>,
  from: Relation,
  routing: Routing & { step: 'salted' },
): Relation {
  const { rows, helpers } = (rewriter.plan.combine ? withSalt : route)(rewriter, from, routing);
  return inTwoPhases(rewriter, from, carried(rewriter, rows), helpers);
}

function groupBranch(rewriter: Rewriter<Aggregate>, from: Relation, routing: Routing): Relation {
  const { site, plan } = rewriter;
  const splitsApply = routing.step === 'salted' && plan.shuffle.operation === 'apply';
  if (routing.step === 'round-robin' || splitsApply) throw unsupported(rewriter, routing);
  if (routing.step === 'salted') return groupSalted(rewriter, from, routing);
  if (!plan.combine || routing.step !== 'hash')
    return groupWhole(rewriter, route(rewriter, from, routing));
  const { operator } = site;
  const grouped = from === operator.child ? operator : { ...operator, child: from };
  return rewriter.step('grouped', COMBINES, grouped);
}

/** Under a DISTINCT aggregate Spark first shuffles by its argument too, and that divides groups. */
function keepsGroupsWhole({ site: { key, operator } }: Rewriter<Aggregate>): boolean {
  return key.every(({ left }) => operator.keys.some(({ value }) => isSameValue(value, left)));
}

export function rewriteAggregate(rewriter: Rewriter<Aggregate>): Relation {
  const { child } = rewriter.site.operator;
  const { branches } = rewriter.plan;
  if (branches.length > 1 && !keepsGroupsWhole(rewriter)) {
    const keys = branches.flatMap(({ routing }) => (routing.step === 'salted' ? routing.keys : []));
    return groupSalted(rewriter, child, { step: 'salted', keys });
  }
  return eachBranch(rewriter, ({ routing }, at) => [
    groupBranch(rewriter, branchRows(rewriter, 'left', child, at), routing),
  ]);
}
