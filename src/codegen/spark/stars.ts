// A select list without the runs of columns that a star can stand for.
import { isFilterJoin } from '../../spark/join-rules.js';
import type { Item, Select } from './steps.js';

export interface Starred {
  /** A number stands for every column of that source. */
  readonly list: readonly (Item | number)[];
  /** What the stars take along and the step does not give. */
  readonly extra: readonly string[];
  /** The items that follow, if the list starts with a star for each source. */
  readonly added: readonly Item[] | null;
}

/** The names of each source's columns that a select list can reach. */
export function columnsInSight({ sources, join, generator }: Select): string[][] {
  const shown = join && isFilterJoin(join.how) ? sources.slice(0, 1) : sources;
  return shown.map(({ view }) => [...view.columns, ...(generator?.names ?? [])]);
}

/** A star may take along columns that `canDrop`, if no item has their name. */
export function starred(select: Select, canDrop: (name: string) => boolean): Starred {
  const { items, sources } = select;
  const given = new Set(items.map(({ name }) => name.toLowerCase()));
  const isExtra = (name: string): boolean => canDrop(name) && !given.has(name.toLowerCase());
  const list: (Item | number)[] = [];
  const extra: string[] = [];
  const inSight = columnsInSight(select);
  let next = 0;
  inSight.forEach((names, source) => {
    const run = names.flatMap((name, at) => (isExtra(name) ? [] : at));
    const startsAt = (start: number): boolean =>
      run.every((at, step) => {
        const kept = items[start + step]?.kept;
        return kept?.source === source && kept.at === at;
      });
    const start = run.length === 0 ? next : items.findIndex((_, at) => at >= next && startsAt(at));
    if (start < 0 || sources[source]!.view.hasMore || (run.length === 0 && source === 0)) return;
    list.push(...items.slice(next, start), source);
    extra.push(...names.filter(isExtra));
    next = start + run.length;
  });
  const rest = items.slice(next);
  const isWhole = list.length === inSight.length && list.every((one) => typeof one === 'number');
  return { list: [...list, ...rest], extra: [...new Set(extra)], added: isWhole ? rest : null };
}
