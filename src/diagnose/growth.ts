// How a shuffle's inputs can be made larger, and by which flag.
import type { Profile } from '../profile/profile.js';
import type { Cluster } from '../spark/cluster.js';
import type { SideName } from '../spark/shuffle.js';

export interface Growth {
  /** The flag that sizes a side, as the user would type it; null for a side that none does. */
  flag(side: SideName): string | null;
  /** The cluster with that flag at `scale`; null where that is not known. */
  grown(cluster: Cluster, side: SideName, scale: number): Cluster | null;
  /** The shuffle at the scale from which it hurts, where that had to be counted anew. */
  readonly recounted?: { readonly profile: Profile; readonly cluster: Cluster };
}

/** Each side of a shuffle that flags describe has a scale of its own. */
export const BY_SIDE: Growth = {
  flag: (side) => (side === 'left' ? '--scale' : '--join-scale'),
  grown: (cluster, side, scale) => ({
    ...cluster,
    [side === 'left' ? 'scale' : 'joinScale']: scale,
  }),
};
