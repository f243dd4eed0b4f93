// What a plan does to an operator's inputs, whichever way their rows then travel.
import type { Relation } from '../query/relation.js';
import type { SideName } from '../spark/shuffle.js';
import { deduped } from './join/dedupe.js';
import { spreadScan } from './layout/spread-scan.js';
import type { Rewriter } from './rewriter.js';

export function withPreparedInputs(rewriter: Rewriter): Rewriter {
  const { site, plan } = rewriter;
  const { operator } = site;
  if (plan.spreadScans.length + plan.dedupes.length === 0) return rewriter;
  const spread = (side: SideName, rows: Relation): Relation =>
    plan.spreadScans.includes(side) ? spreadScan(rewriter, side, rows) : rows;
  if (operator.kind !== 'join')
    return rewriter.of({ ...operator, child: spread('left', operator.child) });
  const prepared = (side: SideName): Relation => {
    const rows = spread(side, operator[side]);
    return plan.dedupes.includes(side) ? deduped(rewriter.of(operator), side, rows) : rows;
  };
  return rewriter.of({ ...operator, left: prepared('left'), right: prepared('right') });
}
