import { isFilterJoin } from '../../spark/join-rules.js';
import type { Shuffle } from '../../spark/shuffle.js';
import { standsForNull, type HotKey } from '../keys.js';
import { hotKeysBySide, rowsPhrase, shareText, type Rule } from '../rule.js';

function adviceFor(shuffle: Shuffle): string {
  if (shuffle.operation !== 'join')
    return 'Here null is a key like any other: filter these rows out only if you do not want them.';
  if (!shuffle.inQuery?.isNullSafe) return 'They can match nothing, so they need not be shuffled.';
  const instead = isFilterJoin(shuffle.how)
    ? 'Deduplicate the right side first, and for EXCEPT or INTERSECT the left too.'
    : 'If nulls should not match, join with = instead.';
  return `Nulls decide matches here, so setting them aside would change the result. ${instead}`;
}

export const nullKey: Rule = {
  id: 'null-key',
  summary: 'Rows with a null key pile up in one partition',
  manual: `Every null key hashes to 42, so all of them land in one partition. Groups, windows and writes treat null as a key like any other.

In a join a null matches nothing. Spark filters such rows before the shuffle where the join discards them (inner, semi, and the optional side of an outer join), and this rule then stays quiet. Where the join keeps them they are shuffled for nothing: use the nulls strategy or, from Spark 4.3, spark.sql.shuffle.spreadNullJoinKeys.enabled.

Under <=>, EXCEPT and INTERSECT nulls do match each other, and a null decides the result of NOT IN. There they cannot be set aside.`,
  detect(input) {
    const { shuffle } = input.scaled;
    const columns = shuffle.keyTypes.length - (shuffle.context?.nullFlags.length ?? 0);
    const isNull = (key: HotKey): boolean =>
      key.value.includes(null) || standsForNull(key, shuffle);
    return hotKeysBySide(input, isNull).map(([side, keys]) => ({
      keys: keys.map((key) => key.value),
      message: `${shareText(keys)} of ${rowsPhrase(side, input)} have ${columns > 1 ? 'a hot key with a null in it' : 'a null key'}.`,
      advice: adviceFor(shuffle),
    }));
  },
};
