import { isFilterJoin } from '../../spark/join-rules.js';
import type { Shuffle, SideName } from '../../spark/shuffle.js';
import { counted } from '../../words.js';
import { standsForNull } from '../keys.js';
import { hotKeysBySide, rowsPhrase, shareText, type Rule } from '../rule.js';

function adviceFor(side: SideName, shuffle: Shuffle): string {
  const isLookedUp =
    side === 'right' &&
    shuffle.operation === 'join' &&
    isFilterJoin(shuffle.how) &&
    shuffle.inQuery?.condition === null;
  return isLookedUp
    ? 'On this side it matters only whether a key is there, so SELECT DISTINCT it first.'
    : 'No partition count divides a key.';
}

export const hotKey: Rule = {
  id: 'hot-key',
  summary: 'One key has more rows than a task should',
  manual: `A shuffle sends all rows of a key to one task. A key is hot when it has more than twice the rows of a mean busy partition and stands out from the other keys. Its task runs on long after the rest have finished.

More partitions or more machines change nothing, since neither divides a key. Spread the key (salt, isolate, aqe), shrink it before the shuffle (combine), or avoid the shuffle (broadcast).`,
  detect: (input) =>
    hotKeysBySide(
      input,
      (key) => key.value.some((part) => part !== null) && !standsForNull(key, input.scaled.shuffle),
    ).map(([side, keys]) => ({
      keys: keys.map((key) => key.value),
      message: `${counted(keys.length, 'hot key')} ${keys.length === 1 ? 'holds' : 'hold'} ${shareText(keys)} of ${rowsPhrase(side, input)}.`,
      advice: adviceFor(side, input.scaled.shuffle),
    })),
};
