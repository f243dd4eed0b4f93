import type { Rejection } from '../../../../contract/terms.js';
import { advise } from '../../../../remedies/advise.js';
import type { Judged } from './examine.js';

/** The cause and the way forward, from the first remedy that was tried, or else from the advice. */
export function whyUnfixed({ ranking }: Judged, [first]: readonly Rejection[]): string {
  if (first) return `${first.strategy} does not fix it. ${first.reason}`;
  const {
    remarks,
    remedies: [best],
  } = advise(ranking);
  return best
    ? `skewdoc analyze advises ${best.plan.strategies.join(' and ')}.`
    : remarks.join(' ');
}
