// Time zones as Spark names them: `+5`, `GMT-08:00`, `Europe/Paris` or `PST`.

export const UTC = 'UTC';

const MS_PER_DAY = 86_400_000;
/** A JavaScript date reaches a little less far than a timestamp does. */
const FARTHEST_MS = 8.6e15;
const REMEMBERED_DAYS = 100_000;
/** Offsets to Java, but regions with a history to Intl. */
const FIXED_NAMES = new Map([
  ['EST', '-5'],
  ['MST', '-7'],
  ['HST', '-10'],
]);

/** Seconds east of UTC at an instant, in milliseconds since 1970. */
type Rules = (ms: number) => number;

/** Seconds east of UTC for a zone that never changes; null for any other name. */
export function fixedOffset(zone: string): number | null {
  if (/^(Z|UT|(Etc\/)?(UTC|GMT))$/.test(zone)) return 0;
  const match = /^(?:UTC?|GMT)?([+-])(\d\d?)(?::?(\d\d?))?(?::?(\d\d))?$/.exec(
    FIXED_NAMES.get(zone) ?? zone,
  );
  if (!match) return null;
  const seconds = Number(match[2]) * 3600 + Number(match[3] ?? 0) * 60 + Number(match[4] ?? 0);
  return seconds > 18 * 3600 ? null : match[1] === '-' ? -seconds : seconds;
}

function regionRules(timeZone: string): Rules {
  const names = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  const exactly: Rules = (ms) => {
    const text = names.format(Math.max(-FARTHEST_MS, Math.min(FARTHEST_MS, ms)));
    return fixedOffset(text.slice(text.lastIndexOf(' ') + 1)) ?? 0;
  };
  // Intl is too slow to ask for every row, and on most days the clocks do not change.
  const midnights = new Map<number, number>();
  const atMidnight = (day: number): number => {
    if (midnights.size > REMEMBERED_DAYS) midnights.clear();
    if (!midnights.has(day)) midnights.set(day, exactly(day * MS_PER_DAY));
    return midnights.get(day)!;
  };
  return (ms) => {
    const day = Math.floor(ms / MS_PER_DAY);
    const offset = atMidnight(day);
    return offset === atMidnight(day + 1) ? offset : exactly(ms);
  };
}

const knownZones = new Map<string, Rules>();

function findRules(zone: string): Rules | undefined {
  if (knownZones.has(zone)) return knownZones.get(zone);
  const offset = fixedOffset(zone);
  try {
    knownZones.set(zone, offset === null ? regionRules(zone) : () => offset);
  } catch {
    // Intl knows no such region.
  }
  return knownZones.get(zone);
}

export function isTimeZone(zone: string): boolean {
  return findRules(zone) !== undefined;
}

export function isUtc(zone: string): boolean {
  return fixedOffset(zone) === 0;
}

/**
 * Seconds east of UTC when the zone's clocks show this time. As in Java, a time that they skip or
 * show twice takes the offset from before the change.
 */
export function clockOffset(zone: string, clockMs: number): number {
  const offsetAt = findRules(zone)!;
  const before = offsetAt(clockMs - MS_PER_DAY);
  const after = offsetAt(clockMs + MS_PER_DAY);
  if (before === after || offsetAt(clockMs - 1000 * before) === before) return before;
  return offsetAt(clockMs - 1000 * after) === after ? after : before;
}

/** The instant at which the zone's clocks show this time; both in microseconds since 1970. */
export function toInstant(clockMicros: bigint, zone: string): bigint {
  return clockMicros - BigInt(clockOffset(zone, Number(clockMicros / 1000n))) * 1_000_000n;
}

/** What the zone's clocks show at this instant; both in microseconds since 1970. */
export function toClock(micros: bigint, zone: string): bigint {
  const ms = Number(micros / 1000n) - (micros % 1000n < 0n ? 1 : 0);
  return micros + BigInt(findRules(zone)!(ms)) * 1_000_000n;
}

/** Seconds east of UTC in recent years, without daylight saving. */
export function standardOffset(zone: string): number {
  const offsetAt = findRules(zone)!;
  return Math.min(offsetAt(Date.UTC(2025, 0)), offsetAt(Date.UTC(2025, 6)));
}
