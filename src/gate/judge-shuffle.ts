// Holds one shuffle of a query against the limits and its entry of the baseline.
import type { Violation } from '../contract/check-report.js';
import type { ShuffleAnalysis } from '../contract/query-report.js';
import { hasNoLimit, judge, type Gate, type Judgement } from './judge.js';
import { keylessText } from './wording.js';

const NOTHING: Judgement = { violations: [], accepted: [], isSettled: true };

/** Null when nothing can fail. */
function gateFor({ key, impact, negligible }: ShuffleAnalysis, gate: Gate): Gate | null {
  const { limits, baseline } = gate;
  if (hasNoLimit(limits) && (impact === 'handled' || negligible)) return null;
  // A record of skew that Spark handled does not excuse that skew once Spark no longer does.
  if (hasNoLimit(limits) && baseline?.entry.handled) return { ...gate, baseline: undefined };
  if (key.length > 0 || hasNoLimit(limits)) return gate;
  // With no key all rows are one group, so any limit on shares would fail a plain count(*).
  return limits.failOn ? { ...gate, limits: { failOn: limits.failOn } } : null;
}

export function judgeShuffle(shuffle: ShuffleAnalysis, gate: Gate): Judgement {
  const own = gateFor(shuffle, gate);
  if (!own) return NOTHING;
  const { id, at, key } = shuffle;
  // The place names the shuffle. Its key's text can hold literals, which a message must not quote.
  const { violations, accepted, isSettled } = judge(shuffle, { ...own, subject: 'this shuffle' });
  const placed = (violation: Violation): Violation => ({
    ...violation,
    shuffle: id,
    at,
    ...(key.length === 0 && { value: null, message: keylessText(shuffle) }),
  });
  return { violations: violations.map(placed), accepted: accepted.map(placed), isSettled };
}
