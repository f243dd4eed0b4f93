// row_number over a key. A hot key whose order column runs 1..9 may be cut at 4 and 7 into slices
// of 3 rows; each is numbered 1..3 in its own task, and the slices add 0, 3 and 6.
import { and, binary, call, cast, column, int, item, STAR, type Expr } from '../query/expr.js';
import { saltColumns } from '../remedies/plan-facts.js';
import type { Branch, Routing } from '../remedies/plan.js';
import { expectOperation, type WindowShuffle } from '../spark/shuffle.js';
import { SideKey } from './keys.js';
import { route, unsupported } from './route.js';
import type { Script } from './script.js';
import type { NamedExpr, View } from './steps.js';

type Sliced = Routing & { step: 'sliced' };

/** Enough for slices within about an eighth of their mean size. */
const SAMPLES_PER_SLICE = 64;

const windowShuffle = ({ plan }: Script): WindowShuffle => expectOperation(plan.shuffle, 'window');

function rowNumber(script: Script, helpers: readonly string[]): Expr {
  const { left, orderBy } = windowShuffle(script);
  const ties = saltColumns(left).filter(
    ({ name }) => !orderBy.some(({ field }) => field.name === name),
  );

  const order = [...orderBy, ...ties.map((field) => ({ field, descending: false }))];
  return {
    kind: 'window',
    value: call('row_number'),
    partitionBy: [...script.keys, ...helpers].map(column),
    orderBy: order.map(({ field, descending }) => ({
      value: column(field.name),
      descending,
    })),
  };
}

function numbered(script: Script, from: View, comment: string, value: Expr): View {
  const { left, rowNumberAs } = windowShuffle(script);
  const extra = from.columns.filter((name) => !left.selected.some((one) => one.name === name));
  const add = [{ name: rowNumberAs, value }];
  return script.addRouting('numbered', comment, {
    kind: 'rows',
    from,
    add,
    drop: extra.length > 0 ? extra : undefined,
  });
}

function numberWhole(script: Script, rows: View, helpers: readonly string[] = []): View {
  const comment = 'Number the rows of each key. The other columns break ties.';
  return numbered(script, rows, comment, rowNumber(script, helpers));
}

/** For each hot key, the values of the first order column at which it is cut. */
function sampleBounds(script: Script, tagged: View, id: string, { keys }: Sliced): View {
  const shuffle = windowShuffle(script);
  const { name } = shuffle.orderBy[0]!.field;
  const order = column(name);
  const { draw, bucket, sample, bounds, v, i } = script.helpers(
    'draw',
    'bucket',
    'sample',
    'bounds',
    'v',
    'i',
  );
  // xxhash64 skips nulls, so without isnull two rows could tie and yet differ in this column.
  const others = saltColumns(shuffle.left).filter((field) => field.name !== name);
  const hash = call(
    'xxhash64',
    call('isnull', order),
    order,
    ...others.map((one) => column(one.name)),
  );
  const buckets = call('array', ...keys.map(({ slices }) => int(slices * SAMPLES_PER_SLICE)));
  const drawn = script.add(
    'drawn',
    'Sample by a hash of the row, so that every run and retry cuts alike.',
    {
      kind: 'rows',
      from: tagged,
      add: [{ name: draw, value: hash }],
    },
  );
  const dealt = script.add('dealt', '', {
    kind: 'rows',
    from: drawn,
    add: [{ name: bucket, value: call('pmod', column(draw), item(buckets, column(id))) }],
  });
  const samples = script.add('samples', '', {
    kind: 'group',
    from: dealt,
    by: [id, bucket],
    aggregates: [{ name: sample, value: call('min_by', order, column(draw)) }],
  });
  const place = column(i);
  const startsSlice = binary(binary(place, '%', int(SAMPLES_PER_SLICE)), '=', int(0));
  const isBound: Expr = {
    kind: 'lambda',
    parameters: [v, i],
    body: and([binary(place, '>', int(0)), startsSlice]),
  };
  const sorted = script.add('sorted', '', {
    kind: 'group',
    from: samples,
    by: [id],
    aggregates: [{ name: sample, value: call('sort_array', call('collect_list', column(sample))) }],
  });
  const comment =
    `Every ${SAMPLES_PER_SLICE}th sample starts a slice. The casts here and below make new ` +
    'columns, without which Spark 3.5 can fail to join rows to their own summary.';
  return script.add('cuts', comment, {
    kind: 'rows',
    from: sorted,
    select: [renewed(id), { name: bounds, value: call('filter', column(sample), isBound) }],
  });
}

/** Spark 3.5.10 fails on a self-join of checkpointed rows when both sides share a derived column. */
function renewed(name: string): NamedExpr {
  return { name, value: cast(column(name), { kind: 'int' }) };
}

function attach(script: Script, name: string, left: View, right: View, using: string[]): View {
  const sides = { left, right };
  return script.add(name, '', { kind: 'join', sides, using, how: 'inner', broadcast: 'right' });
}

function numberInSlices(script: Script, from: View, routing: Sliced): View {
  const shuffle = windowShuffle(script);
  const { field, descending } = shuffle.orderBy[0]!;
  const {
    hot_key: id,
    slice,
    size,
    offset_rows: before,
    bound,
  } = script.helpers('hot_key', 'slice', 'size', 'offset_rows', 'bound');
  const tagged = script.add('tagged', '', {
    kind: 'rows',
    from,
    add: [{ name: id, value: new SideKey(shuffle, 'left').lookUp(routing.keys, (_, at) => at) }],
  });
  const cuts = sampleBounds(script, tagged, id, routing);
  const body = binary(column(bound), '<=', column(field.name));
  const passed = call('filter', column(cuts.columns[1]!), {
    kind: 'lambda',
    parameters: [bound],
    body,
  });
  const sliced = script.addRouting(
    'sliced',
    'Equal values share a slice; nulls are in the lowest.',
    {
      kind: 'rows',
      from: attach(script, 'with_cuts', tagged, cuts, [id]),
      add: [{ name: slice, value: call('size', passed) }],
    },
  );
  const sizes = script.add('sizes', 'Count the rows that come before each slice.', {
    kind: 'group',
    from: sliced,
    by: [id, slice],
    aggregates: [{ name: size, value: call('count', STAR) }],
  });
  const soFar: Expr = {
    kind: 'window',
    value: call('sum', column(size)),
    partitionBy: [column(id)],
    orderBy: [{ value: column(slice), descending }],
  };
  const offsets = script.add('offsets', '', {
    kind: 'rows',
    from: sizes,
    select: [
      renewed(id),
      renewed(slice),
      { name: before, value: binary(soFar, '-', column(size)) },
    ],
  });
  return numbered(
    script,
    attach(script, 'with_offsets', sliced, offsets, [id, slice]),
    'Number each slice in a task of its own, and add the rows before it.',
    cast(binary(column(before), '+', rowNumber(script, [slice])), { kind: 'int' }),
  );
}

export function windowBranch(script: Script, from: View, { rows, routing }: Branch): View {
  if (routing.step === 'hash') return numberWhole(script, from);
  if (routing.step === 'range' || routing.step === 'table') {
    const routed = route(script, from, routing);
    return numberWhole(script, routed.rows, routed.helpers);
  }
  if (routing.step !== 'sliced' || rows.kind !== 'keys') throw unsupported(script, routing);
  return numberInSlices(script, from, routing);
}
