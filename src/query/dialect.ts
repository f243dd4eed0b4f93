import type { Cluster } from '../spark/cluster.js';
import { resolveSettings } from '../spark/settings.js';
import { UTC } from '../spark/time-zone.js';

/** What changes the meaning of an expression. */
export interface Dialect {
  readonly cluster: Cluster;
  readonly ansi: boolean;
  readonly timeZone: string;
}

export function dialectOf(cluster: Cluster): Dialect {
  const { ansi, timeZone = UTC } = resolveSettings(cluster);
  return { cluster, ansi, timeZone };
}
