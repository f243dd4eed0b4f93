import { keepsUnmatched } from '../../spark/join-rules.js';
import type { Shuffle, Side, SideName } from '../../spark/shuffle.js';

/** A null key matches nothing, so it is filtered from a side whose unmatched rows are not needed. */
export function inferNotNull(shuffle: Shuffle): Shuffle {
  if (shuffle.operation !== 'join') return shuffle;
  const filtered = (name: SideName): Side => ({
    ...shuffle[name],
    dropsNullKeys: !keepsUnmatched(shuffle.how, name),
  });
  return { ...shuffle, left: filtered('left'), right: filtered('right') };
}
