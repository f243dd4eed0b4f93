// Between an instant and what the clocks of a zone show at it. Both are TIMESTAMPs.
import { fixedOffset } from '../../spark/time-zone.js';
import { quoteText } from './literals.js';

function shifted(timestamp: string, zone: string, sign: '+' | '-', byRules: string): string {
  const offset = fixedOffset(zone);
  if (offset === 0) return timestamp;
  if (offset !== null) return `(${timestamp} ${sign} to_seconds(${offset}))`;
  return `make_timestamp(${byRules}(epoch_us(${timestamp}), ${quoteText(zone)}))`;
}

export function clockOf(instant: string, zone: string): string {
  return shifted(instant, zone, '+', 'spark_to_clock');
}

export function instantOf(clock: string, zone: string): string {
  return shifted(clock, zone, '-', 'spark_to_instant');
}
