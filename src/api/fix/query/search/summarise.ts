// From fixes to the released JSON, whose places are those of the query as the user wrote it.
import type { ShuffleFix, Unfixed } from '../../../../contract/query-fix-report.js';
import type { Rejection } from '../../../../contract/terms.js';
import { offsetBefore } from '../../../../editor/edits.js';
import { matchedValue, plannedKey } from '../../../../editor/match-key.js';
import { describeExpr } from '../../../../query/describe.js';

import { labelOf } from '../../../query/labels.js';
import { placeIn } from '../../../query/shuffle-report.js';
import { withEachValue } from '../../../reports/key-values.js';
import { summariseRemedy } from '../../../reports/advice.js';

import { failsCheck, type Examined, type Judged } from './examine.js';
import { doingItsWork, loadOf, workOf } from './loads.js';
import type { Fix } from './fix-shuffle.js';
import { whyUnfixed } from './why-unfixed.js';

function placed(
  shuffle: Judged,
  original: Examined,
  earlier: readonly Fix[],
): Omit<Unfixed, 'reason' | 'rejected'> {
  const { planned } = shuffle.counted;
  const { start, end } = planned.span ?? { start: 0, end: 0 };
  const origin = (offset: number): number =>
    earlier.reduceRight((at, { edits }) => offsetBefore(at, edits), offset);
  const span = { start: origin(start), end: Math.max(origin(start), origin(end - 1) + 1) };
  const { operation } = planned.shuffle;
  const twin = original.shuffles.find(
    ({ counted }) =>
      counted === shuffle.counted ||
      (earlier.length > 0 &&
        counted.planned.span?.start === span.start &&
        counted.planned.shuffle.operation === operation),
  );
  return {
    id: twin?.counted.planned.id ?? null,
    at: placeIn(original.version.text, twin?.counted.planned.span ?? span),
    label: labelOf(planned, (earlier.at(-1)?.after ?? original).version.text),
    key: plannedKey(planned).map(({ left }) => describeExpr(left)),
    operation,
    before: loadOf(shuffle),
  };
}

export function summariseFix(fix: Fix, original: Examined, earlier: readonly Fix[]): ShuffleFix {
  const { target, remedy, successors, change, caveats, rejected } = fix;
  const { planned } = target.counted;
  const working = doingItsWork(target, successors);
  const [worst] = (working.length > 0 ? working : successors).toSorted(
    (a, b) => Number(failsCheck(b)) - Number(failsCheck(a)) || workOf(b) - workOf(a),
  );
  const summary = summariseRemedy(remedy, target.ranking);
  return {
    ...placed(target, original, earlier),
    strategy: remedy.plan.strategies.join(','),
    remedy: {
      ...summary,
      keys: withEachValue(summary.keys, (value) =>
        matchedValue(value, plannedKey(planned), planned),
      ),
    },
    change,
    after: worst ? loadOf(worst) : { severity: 'none', impact: 'none', fullestTaskRows: 0 },
    caveats,
    rejected,
  };
}

export function summariseUnfixed(
  shuffle: Judged,
  tried: readonly Rejection[],
  original: Examined,
  fixes: readonly Fix[],
): Unfixed {
  const { rejected } = shuffle.ranking.rank();
  return {
    ...placed(shuffle, original, fixes),
    reason: whyUnfixed(shuffle, tried),
    rejected: [
      ...tried,
      ...rejected.filter(({ strategy }) => !tried.some((own) => own.strategy === strategy)),
    ],
  };
}
