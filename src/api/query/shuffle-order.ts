// The order of a query's shuffles, worst first.
import type { Diagnosis } from '../../diagnose/diagnosis.js';
import { delayNs } from '../../diagnose/impact.js';
import { isNegligible } from '../../diagnose/query-shapes.js';
import { multipliesRows } from '../../diagnose/rule.js';
import { isHarm, SEVERITY_RANK } from '../../diagnose/severity.js';
import { sum } from '../../spark/statistics.js';

/** Harm; severe; moderate; a join that does needless work; what Spark handles; even; a few rows. */
function tier({ impact, verdict: { severity }, findings, scaled }: Diagnosis): number {
  if (isHarm(impact)) return 0;
  if (isNegligible(scaled)) return 6;
  if (impact !== 'handled' && severity !== 'none') return severity === 'severe' ? 1 : 2;
  if (findings.some(({ rule }) => multipliesRows(rule))) return 3;
  return impact === 'handled' ? 4 : 5;
}

export function byHarm(a: Diagnosis, b: Diagnosis): number {
  const rows = ({ scaled }: Diagnosis): number => sum(scaled.sides.map((side) => side.rows));
  const delay = ({ verdict, impact, slowestTask }: Diagnosis): number =>
    verdict.severity === 'none' || impact === 'handled' ? 0 : delayNs(slowestTask);
  return (
    tier(a) - tier(b) ||
    SEVERITY_RANK[b.verdict.severity] - SEVERITY_RANK[a.verdict.severity] ||
    delay(b) - delay(a) ||
    rows(b) - rows(a)
  );
}
