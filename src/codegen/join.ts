// Joins. A side that is copied (broadcast, or repeated for each salt) must not keep its unmatched
// rows, which would come out once for each copy; they are found apart, when the job runs.
// `Branch.how` is not read: it holds for the data that was analysed, and this code runs on other data.
import type { JoinType } from '../contract/terms.js';
import { InputError } from '../errors.js';
import type { Branch, Routing, SaltedKey } from '../remedies/plan.js';
import { isFilterJoin, keepsUnmatched, opposite } from '../spark/join-rules.js';
import { getSide, type SideName } from '../spark/shuffle.js';
import { sameType } from '../spark/types.js';
import { displacedColumns } from './inputs.js';
import { allOf, drawSalt, saltComment, SideKey, stableColumns } from './keys.js';
import { route, unsupported, withoutHelpers } from './route.js';
import { column, type Join, type NamedExpr, type Script, type View } from './steps.js';

type Sides = Join['sides'];

const SIDES = ['data', 'other'] as const;

function mapSides(change: (side: SideName) => View): Sides {
  return { data: change('data'), other: change('other') };
}

function plainJoin(script: Script, sides: Sides): Join {
  const { how } = script.plan.shuffle.join!;
  const rename = isFilterJoin(how) ? undefined : displacedColumns(script);
  return { kind: 'join', sides, using: script.keys, how, rename };
}

function copiedSides(routing: Routing): SideName[] {
  if (routing.step === 'broadcast') return [routing.side];
  if (routing.step !== 'salted') return [];
  return SIDES.filter((side) => routing.keys.some((key) => saltsOf(key, opposite(side)) > 1));
}

function saltsOf(key: SaltedKey, side: SideName): number {
  return side === 'data' ? key.dataSalts : key.otherSalts;
}

/** Gives each row its cells of the grid: cell (i, j) is salt i × otherSalts + j. */
function saltSide(script: Script, from: View, side: SideName, keys: readonly SaltedKey[]): View {
  const { shuffle } = script.plan;
  const key = new SideKey(shuffle, side);
  const own = key.lookUp(keys, (hot) => saltsOf(hot, side), '1');
  const theirs = key.lookUp(keys, (hot) => saltsOf(hot, opposite(side)), '1');
  const stable = stableColumns(getSide(shuffle, side)).filter(
    (name) => from.columns.includes(name) && !script.keys.includes(name),
  );
  const name = script.helper('salt');
  const salted = (comment: string, sql: string, rows = from): View =>
    script.add(`${side}_salted`, comment, { kind: 'rows', from: rows, add: [{ name, sql }] });
  if (own === '1') {
    const comment = 'Copy the rows of each hot key to all of its salts. Other keys have salt 0.';
    return salted(comment, `explode(sequence(0, ${theirs} - 1))`);
  }
  if (theirs === '1') return salted(saltComment(stable), drawSalt(stable, own));

  const { share, copies } = script.helpers('share', 'copies');
  const last = `${copies} - 1`;
  const drawn = script.add(`${side}_drawn`, saltComment(stable), {
    kind: 'rows',
    from,
    add: [
      { name: share, sql: drawSalt(stable, own) },
      { name: copies, sql: theirs },
    ],
  });
  const cells =
    side === 'data'
      ? `sequence(${share} * ${copies}, ${share} * ${copies} + ${last})`
      : `transform(sequence(0, ${last}), ${name} -> ${name} * ${own} + ${share})`;
  const line = side === 'data' ? 'row' : 'column';
  return script.add(
    `${side}_salted`,
    `Both sides are spread: copy along one ${line} of the grid.`,
    {
      kind: 'rows',
      from: drawn,
      add: [{ name, sql: `explode(${cells})` }],
      drop: [share, copies],
    },
  );
}

/** The same join, less the unmatched rows of the `dropped` sides. */
function withoutUnmatched(script: Script, join: Join, dropped: readonly SideName[]): Join {
  if (dropped.length === 0) return join;
  const { data, join: whole } = script.plan.shuffle;
  if (data.key.every(({ type }, at) => sameType(type, whole!.other.key[at]!.type))) {
    const [kept] = SIDES.filter(
      (side) => keepsUnmatched(join.how, side) && !dropped.includes(side),
    );
    const how: JoinType = kept === undefined ? 'inner' : kept === 'data' ? 'left' : 'right';
    return { ...join, how };
  }
  // The join type decides whose key, and so which type, the result has. It stays, with a filter
  // from which Spark derives the narrower join.
  const marks: NamedExpr[] = [];
  const sides = mapSides((side) => {
    if (!dropped.includes(opposite(side))) return join.sides[side];
    const mark = { name: script.helper(`in_${side}`), sql: 'true' };
    marks.push(mark);
    return script.add(`${side}_marked`, '', { kind: 'rows', from: join.sides[side], add: [mark] });
  });
  const names = marks.map(({ name }) => name);
  return { ...join, sides, where: allOf(names), drop: [...(join.drop ?? []), ...names] };
}

function bypass(script: Script, sides: Sides, side: SideName, comment: string): View {
  return script.add(`${side}_alone`, comment, {
    ...plainJoin(script, sides),
    emptied: opposite(side),
  });
}

/** The result rows of this side that match nothing. */
function unmatched(script: Script, sides: Sides, side: SideName, isFewKeys: boolean): View {
  const present = script.add(
    `${opposite(side)}_keys`,
    `Unmatched rows of \`${side}\` are found apart, so that each comes out exactly once.`,
    { kind: 'rows', from: sides[opposite(side)], select: script.keys.map(column), distinct: true },
  );
  const rows = script.add(`${side}_unmatched`, '', {
    kind: 'join',
    sides: { data: sides[side], other: present },
    using: script.keys,
    how: 'anti',
    broadcast: isFewKeys ? 'other' : undefined,
  });
  return bypass(script, { ...sides, [side]: rows }, side, '');
}

function routedJoin(script: Script, sides: Sides, routing: Routing): [comment: string, Join] {
  switch (routing.step) {
    case 'hash':
      return [
        script.plan.adaptive
          ? 'Adaptive execution splits the large partitions. Do not repartition the sides first.'
          : '',
        plainJoin(script, sides),
      ];
    case 'broadcast':
      return [
        'The small side goes to every task, so the large one is not shuffled.',
        { ...plainJoin(script, sides), broadcast: routing.side },
      ];
    case 'salted': {
      const salt = script.helper('salt');
      const salted = mapSides((side) => saltSide(script, sides[side], side, routing.keys));
      return ['', { ...plainJoin(script, salted), using: [...script.keys, salt], drop: [salt] }];
    }
    case 'range':
    case 'table': {
      const moved = mapSides((side) =>
        withoutHelpers(script, `${side}_moved`, route(script, sides[side], routing, side)),
      );
      return [
        'Spark cannot keep that layout for a join: it shuffles both sides by hash again.',
        plainJoin(script, moved),
      ];
    }
    default:
      throw unsupported(script, routing);
  }
}

/** The parts of the result. `rowsOf` adds the step that takes the branch's rows from a side. */
export function joinBranch(
  script: Script,
  inputs: Sides,
  takeRows: (side: SideName) => View,
  { rows, routing }: Branch,
): View[] {
  const { how } = script.plan.shuffle.join!;
  if (routing.step === 'bypass') {
    const neverMatches =
      rows.kind === 'null-keys' ||
      (rows.kind === 'keys' && rows.keys.every((key) => key.includes(null)));
    const why = neverMatches
      ? 'A null key matches nothing.'
      : 'These keys matched nothing in the data that was analysed, and this relies on it.';
    const comment = `${why} A join to no rows needs no shuffle.`;
    return SIDES.filter((side) => keepsUnmatched(how, side)).map((side) =>
      bypass(script, { ...inputs, [side]: takeRows(side) }, side, comment),
    );
  }
  const copied = copiedSides(routing);
  if (isFilterJoin(how) && copied.includes('data')) {
    throw new InputError(`A ${how} join cannot copy its left side. Choose another --strategy.`);
  }
  const sides = mapSides(takeRows);
  const dropped = copied.filter((side) => keepsUnmatched(how, side));
  const [comment, join] = routedJoin(script, sides, routing);
  return [
    script.add('joined', comment, withoutUnmatched(script, join, dropped)),
    ...dropped.map((side) => unmatched(script, sides, side, rows.kind === 'keys')),
  ];
}
