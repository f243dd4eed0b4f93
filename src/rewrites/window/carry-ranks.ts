// A rank in a key is the rank in its slice plus what lies before the slice. Rows that tie share a
// slice, so no run of equal ranks is cut.
import type { TypedExpr, WindowCall } from '../../query/relation.js';
import { INT } from '../../query/sql-type.js';
import { varyingOrder, type RANKS } from '../../query/window-division.js';
import { int } from '../rewriter.js';
import { FRAMES, wanted, type Carrier } from './carrier.js';
import { tupleOf } from './hot-rows.js';

function plusBefore(carrier: Carrier, local: TypedExpr, name: string, count: TypedExpr): TypedExpr {
  const before = carrier.across(name, wanted('sum', count), 'before');
  return carrier.call('+', local, carrier.call('coalesce', before, int(0)));
}

function sliceRows(carrier: Carrier): TypedExpr {
  return carrier.perSlice('rows', wanted('count'));
}

function rankInKey(carrier: Carrier, fn: 'row_number' | 'rank'): TypedExpr {
  const local = carrier.local(fn, wanted(fn), FRAMES.running);
  return plusBefore(carrier, local, 'rows', sliceRows(carrier));
}

function keyRows(carrier: Carrier): TypedExpr {
  const ofHotKey = carrier.across('rows', wanted('sum', sliceRows(carrier)), 'all');
  return carrier.call('coalesce', ofHotKey, carrier.local('rows', wanted('count'), FRAMES.all));
}

function denseRank(carrier: Carrier): TypedExpr {
  const order = varyingOrder(carrier.window).map(({ value }) => value);
  const distinct = wanted('count', tupleOf(carrier.rewriter, order));
  const ranks = carrier.perSlice('ranks', { ...distinct, isDistinct: true });
  const local = carrier.local('dense_rank', wanted('dense_rank'), FRAMES.running);
  return plusBefore(carrier, local, 'ranks', ranks);
}

/** 10 rows in 4 tiles are 3, 3, 2 and 2. Each quotient is right for one size, and low for the other. */
function tile(carrier: Carrier, tiles: TypedExpr): TypedExpr {
  const { call } = carrier;
  const [rows, earlier] = [keyRows(carrier), call('-', rankInKey(carrier, 'row_number'), int(1))];
  const size = call('div', rows, tiles);
  const ifLarge = call('div', earlier, call('+', size, int(1)));
  const unpadded = call('-', earlier, call('%', rows, tiles));
  const ifSmall = call('div', unpadded, call('greatest', size, int(1)));
  return call('+', call('greatest', ifLarge, ifSmall), int(1));
}

export function carryRank(
  carrier: Carrier,
  fn: (typeof RANKS)[number],
  { args }: WindowCall,
): TypedExpr {
  const { call, rewriter } = carrier;
  switch (fn) {
    case 'row_number':
    case 'rank':
      return rewriter.cast(rankInKey(carrier, fn), INT);
    case 'dense_rank':
      return rewriter.cast(denseRank(carrier), INT);
    case 'ntile':
      return rewriter.cast(tile(carrier, args[0]!), INT);
    case 'percent_rank': {
      const others = call('greatest', call('-', keyRows(carrier), int(1)), int(1));
      return call('/', call('-', rankInKey(carrier, 'rank'), int(1)), others);
    }
    case 'cume_dist': {
      const local = carrier.local('rows_so_far', wanted('count'), FRAMES.withPeers);
      return call('/', plusBefore(carrier, local, 'rows', sliceRows(carrier)), keyRows(carrier));
    }
  }
}
