import { isFilterJoin } from '../../spark/join-rules.js';
import { columnsHolding, operands, type Shuffle, type Side } from '../../spark/shuffle.js';
import type { Field } from '../../spark/types.js';

function keepOnly(side: Side, fields: readonly Field[]): Side {
  return { ...side, selected: columnsHolding(side.table, [...side.key, ...fields]) };
}

/** An aggregate reads only its inputs, and a semi or anti join only the key of its right side. */
export function pruneColumns(shuffle: Shuffle): Shuffle {
  if (shuffle.operation === 'aggregate')
    return { ...shuffle, left: keepOnly(shuffle.left, operands(shuffle)) };
  if (shuffle.operation === 'join' && isFilterJoin(shuffle.how))
    return { ...shuffle, right: keepOnly(shuffle.right, []) };
  return shuffle;
}
