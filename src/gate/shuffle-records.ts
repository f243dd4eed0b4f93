// Which entry of a baseline belongs to which shuffle of a query.
//
// Lines and ids change with every edit, so a shuffle is known by its operation, its keys and the
// tables of each side. Shuffles that agree in all of those are twins, and are told apart by their order.
import type { BaselineEntry } from '../contract/baseline-schema.js';
import type { ShuffleAnalysis } from '../contract/query-report.js';
import { relabelEntry, toBaselineEntry, type Relabel } from './baseline.js';

const lowered = (names: readonly string[]): string[] => names.map((name) => name.toLowerCase());

function workOf({ check, operation, key, shuffle }: BaselineEntry): string {
  return JSON.stringify([check, operation, key, shuffle?.how, shuffle?.otherKey]);
}

function twinId(entry: BaselineEntry): string {
  return workOf(entry) + JSON.stringify(entry.shuffle?.tables);
}

function toEntry(check: string, shuffle: ShuffleAnalysis): BaselineEntry {
  const { key, join, inputs, impact } = shuffle;
  const { data, other, ...entry } = toBaselineEntry(
    check,
    { ...shuffle, key: lowered(key) },
    (value) => value,
  );
  return {
    ...entry,
    handled: impact === 'handled',
    shuffle: {
      ...(join && { how: join.how, otherKey: lowered(join.otherKey) }),
      tables: inputs.map(({ tables }) => [...new Set(lowered(tables))].sort()),
      ordinal: 1,
      twins: 1,
    },
    data,
    ...(other && { other }),
  };
}

/** An entry for each shuffle, in the order given. */
export function toShuffleEntries(
  check: string,
  shuffles: readonly ShuffleAnalysis[],
  relabel: Relabel,
): BaselineEntry[] {
  const entries = shuffles.map((shuffle) => toEntry(check, shuffle));
  const ids = entries.map(twinId);
  return entries.map((entry, index) => {
    const twins = shuffles.filter((_, other) => ids[other] === ids[index]);
    const ordinal = twins.filter(({ id }) => id <= shuffles[index]!.id).length;
    const shuffle = { ...entry.shuffle!, ordinal, twins: twins.length };
    return relabelEntry({ ...entry, shuffle }, relabel);
  });
}

/** With a twin more or fewer, nothing says which of them was recorded. */
function isSame(old: BaselineEntry, fresh: BaselineEntry): boolean {
  const [was, is] = [old.shuffle!, fresh.shuffle!];
  return twinId(old) === twinId(fresh) && was.ordinal === is.ordinal && was.twins === is.twins;
}

/** A join that is added below a shuffle brings it another table. */
function hasGrown(old: BaselineEntry, fresh: BaselineEntry): boolean {
  const [was, is] = [old.shuffle!, fresh.shuffle!];
  return (
    workOf(old) === workOf(fresh) &&
    was.tables.every((side, index) => side.every((name) => is.tables[index]?.includes(name)))
  );
}

/** The recorded entry of each fresh one. Where there is any doubt, there is none. */
export function matchShuffleEntries(
  recorded: readonly BaselineEntry[],
  fresh: readonly BaselineEntry[],
): (BaselineEntry | undefined)[] {
  const olds = recorded.filter(({ shuffle }) => shuffle);
  const same = fresh.map((entry) => olds.find((old) => isSame(old, entry)));
  const lost = olds.filter((old) => !same.includes(old));
  const added = fresh.filter((_, index) => !same[index]);
  return fresh.map((entry, index) => {
    if (same[index]) return same[index];
    const [old, rival] = lost.filter((one) => hasGrown(one, entry));
    const isOnlyHeir = old && !rival && added.filter((one) => hasGrown(old, one)).length === 1;
    return isOnlyHeir ? old : undefined;
  });
}
