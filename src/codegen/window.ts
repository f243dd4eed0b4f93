// row_number over a key. A hot key whose order column runs 1..9 may be cut at 4 and 7 into slices
// of 3 rows; each is numbered 1..3 in its own task, and the slices add 0, 3 and 6.
import type { KeyValue } from '../contract/terms.js';
import type { Routing } from '../remedies/plan.js';
import type { Shuffle } from '../spark/shuffle.js';
import { isNested } from '../spark/types.js';
import { SideKey, stableColumns } from './keys.js';
import { route, unsupported } from './route.js';
import { cast, identifier, identifiers } from './sql-text.js';
import type { NamedExpr, Script, View } from './steps.js';

type Sliced = Routing & { step: 'sliced' };

/** Enough for slices within about an eighth of their mean size. */
const SAMPLES_PER_SLICE = 64;

function tieBreakers({ data, orderBy }: Shuffle): string[] {
  return stableColumns(data).filter((name) => !orderBy.some(({ field }) => field.name === name));
}

function rowNumber({ plan: { shuffle }, keys }: Script, helpers: readonly string[]): string {
  const order = [
    ...shuffle.orderBy.map(({ field, descending }) => {
      return identifier(field.name) + (descending ? ' DESC' : '');
    }),
    ...tieBreakers(shuffle).map(identifier),
  ];
  const partitionBy = identifiers([...keys, ...helpers]);
  const orderBy = order.join(', ') || identifiers(keys);
  return `row_number() OVER (PARTITION BY ${partitionBy} ORDER BY ${orderBy})`;
}

function numbered(script: Script, from: View, comment: string, sql: string): View {
  const { data, rowNumberAs } = script.plan.shuffle;
  const extra = from.columns.filter((name) => !data.selected.some((kept) => kept.name === name));
  const add = [{ name: rowNumberAs, sql }];
  return script.add('numbered', comment, {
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
  const { shuffle } = script.plan;
  const { name, type } = shuffle.orderBy[0]!.field;
  const order = identifier(name);
  const { draw, bucket, sample, bounds, v, i } = script.helpers(
    'draw',
    'bucket',
    'sample',
    'bounds',
    'v',
    'i',
  );
  // xxhash64 skips nulls, so without isnull two rows could tie and yet differ in this column.
  const others = stableColumns(shuffle.data).filter((other) => other !== name);
  const hash = `xxhash64(isnull(${order}), ${identifiers([name, ...others])})`;
  const buckets = keys.map(({ slices }) => slices * SAMPLES_PER_SLICE).join(', ');
  const drawn = script.add(
    'drawn',
    'Sample by a hash of the row, so that every run and retry cuts alike.',
    {
      kind: 'rows',
      from: tagged,
      add: [{ name: draw, sql: hash }],
    },
  );
  const dealt = script.add('dealt', '', {
    kind: 'rows',
    from: drawn,
    add: [{ name: bucket, sql: `pmod(${draw}, array(${buckets})[${id}])` }],
  });
  const pick = isNested(type)
    ? `min(named_struct('draw', ${draw}, 'value', ${order})).value`
    : `min_by(${order}, ${draw})`;
  const samples = script.add('samples', '', {
    kind: 'group',
    from: dealt,
    by: [id, bucket],
    aggregates: [{ name: sample, sql: pick }],
  });
  const isBound = `(${v}, ${i}) -> ${i} > 0 AND ${i} % ${SAMPLES_PER_SLICE} = 0`;
  const sorted = script.add('sorted', '', {
    kind: 'group',
    from: samples,
    by: [id],
    aggregates: [{ name: sample, sql: `sort_array(collect_list(${sample}))` }],
  });
  const comment =
    `Every ${SAMPLES_PER_SLICE}th sample starts a slice. The casts here and below make new ` +
    'columns, without which Spark 3.5 can fail to join rows to their own summary.';
  return script.add('cuts', comment, {
    kind: 'rows',
    from: sorted,
    select: [renewed(id), { name: bounds, sql: `filter(${sample}, ${isBound})` }],
  });
}

/** Spark 3.5.10 fails on a self-join of checkpointed rows when both sides share a derived column. */
function renewed(name: string): NamedExpr {
  return { name, sql: cast(name, { kind: 'int' }) };
}

function attach(script: Script, name: string, data: View, other: View, using: string[]): View {
  const sides = { data, other };
  return script.add(name, '', { kind: 'join', sides, using, how: 'inner', broadcast: 'other' });
}

function numberInSlices(script: Script, from: View, routing: Sliced): View {
  const { shuffle } = script.plan;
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
    add: [{ name: id, sql: new SideKey(shuffle, 'data').lookUp(routing.keys, (_, at) => at) }],
  });
  const cuts = sampleBounds(script, tagged, id, routing);
  const passed = `filter(${cuts.columns[1]}, ${bound} -> ${bound} <= ${identifier(field.name)})`;
  const sliced = script.add('sliced', 'Equal values share a slice; nulls are in the lowest.', {
    kind: 'rows',
    from: attach(script, 'with_cuts', tagged, cuts, [id]),
    add: [{ name: slice, sql: `size(${passed})` }],
  });
  const sizes = script.add('sizes', 'Count the rows that come before each slice.', {
    kind: 'group',
    from: sliced,
    by: [id, slice],
    aggregates: [{ name: size, sql: 'count(*)' }],
  });
  const soFar = `sum(${size}) OVER (PARTITION BY ${id} ORDER BY ${slice}${descending ? ' DESC' : ''})`;
  const offsets = script.add('offsets', '', {
    kind: 'rows',
    from: sizes,
    select: [renewed(id), renewed(slice), { name: before, sql: `${soFar} - ${size}` }],
  });
  return numbered(
    script,
    attach(script, 'with_offsets', sliced, offsets, [id, slice]),
    'Number each slice in a task of its own, and add the rows before it.',
    `CAST(${before} + ${rowNumber(script, [slice])} AS INT)`,
  );
}

/** `only` lists the keys that the rows can hold, when that is known. */
export function windowBranch(
  script: Script,
  from: View,
  routing: Routing,
  only: readonly KeyValue[] | null,
): View[] {
  const { shuffle } = script.plan;
  if (routing.step === 'hash') return [numberWhole(script, from)];
  if (routing.step === 'range' || routing.step === 'table') {
    const { rows, helpers } = route(script, from, routing);
    return [numberWhole(script, rows, helpers)];
  }
  if (routing.step !== 'sliced') throw unsupported(script, routing);
  if (routing.keys.length === 0 || shuffle.orderBy.length === 0) return [numberWhole(script, from)];
  const values = routing.keys.map(({ value }) => value);
  const listed = new Set(values.map((value) => JSON.stringify(value)));
  if (only?.every((value) => listed.has(JSON.stringify(value)))) {
    return [numberInSlices(script, from, routing)];
  }
  const isCut = new SideKey(shuffle, 'data').isOneOf(values);
  const cut = script.add('to_slice', 'Only the hot keys are sliced.', {
    kind: 'rows',
    from,
    where: isCut,
  });
  const inSlices = numberInSlices(script, cut, routing);
  const whole = script.add('unsliced', '', { kind: 'rows', from, where: `(${isCut}) IS NOT TRUE` });
  return [inSlices, numberWhole(script, whole)];
}
