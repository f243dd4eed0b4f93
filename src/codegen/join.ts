// Joins. A side that is copied (broadcast, or repeated for each salt) must not keep its unmatched
// rows, which would come out once for each copy; they are found apart, when the job runs.

import { SIDE_LABELS } from '../contract/terms.js';
import { InputError } from '../errors.js';
import { and, binary, bool, call, column, int, type Expr } from '../query/expr.js';
import {
  copiedSides,
  saltColumns,
  saltCounts,
  sidesLosingUnmatched,
} from '../remedies/plan-facts.js';
import type { Branch, Routing, SaltedKey } from '../remedies/plan.js';
import { isFilterJoin, keepsUnmatched, opposite } from '../spark/join-rules.js';
import {
  expectOperation,
  getSide,
  SIDE_NAMES,
  type JoinShuffle,
  type SideName,
} from '../spark/shuffle.js';
import { sameType } from '../spark/types.js';
import { displacedColumns } from './inputs.js';
import { drawSalt, saltComment, SideKey } from './keys.js';
import { unsupported } from './route.js';
import type { Script } from './script.js';
import { kept, type Join, type NamedExpr, type Select, type View } from './steps.js';

type Sides = Join['sides'];

function mapSides(change: (side: SideName) => View): Sides {
  return { left: change('left'), right: change('right') };
}

const joinShuffle = ({ plan }: Script): JoinShuffle => expectOperation(plan.shuffle, 'join');

function plainJoin(script: Script, sides: Sides): Join {
  const { how } = joinShuffle(script);
  const rename = isFilterJoin(how) ? undefined : displacedColumns(script);
  return { kind: 'join', sides, using: script.keys, how, rename };
}

/** Gives each row its cells of the grid: cell (i, j) is salt i × rightSalts + j. */
function saltSide(script: Script, from: View, side: SideName, keys: readonly SaltedKey[]): View {
  const { shuffle } = script.plan;
  const key = new SideKey(shuffle, side);
  const own = key.countSalts(keys, (hot) => saltCounts(hot, side).draws);
  const theirs = key.countSalts(keys, (hot) => saltCounts(hot, side).copies);
  const hashed = saltColumns(getSide(shuffle, side)).filter(
    ({ name }) => from.columns.includes(name) && !script.keys.includes(name),
  );
  const [label, name] = [SIDE_LABELS[side], script.helper('salt')];
  const salted = (comment: string, value: Expr, rest: Partial<Select> = {}): View =>
    script.addRouting(`${label}_salted`, comment, {
      kind: 'rows',
      from,
      add: [{ name, value }],
      ...rest,
    });
  const upTo = (first: Expr, end: Expr): Expr => call('sequence', first, binary(end, '-', int(1)));
  if (!own) {
    const comment = 'Copy the rows of each hot key to all of its salts. Other keys have salt 0.';
    return salted(comment, call('explode', upTo(int(0), theirs ?? int(1))));
  }
  if (!theirs) return salted(saltComment(hashed), drawSalt(hashed, own));
  const helpers = script.helpers('share', 'copies');
  const [share, copies] = [column(helpers.share), column(helpers.copies)];
  const drawn = script.add(`${label}_drawn`, saltComment(hashed), {
    kind: 'rows',
    from,
    add: [
      { name: helpers.share, value: drawSalt(hashed, own) },
      { name: helpers.copies, value: theirs },
    ],
  });
  const rowStart = binary(share, '*', copies);
  const body = binary(binary(column(name), '*', own), '+', share);
  const [line, cells] =
    side === 'left'
      ? ['row', upTo(rowStart, binary(rowStart, '+', copies))]
      : [
          'column',
          call('transform', upTo(int(0), copies), { kind: 'lambda', parameters: [name], body }),
        ];
  const comment = `Both sides are spread: copy along one ${line} of the grid.`;
  return salted(comment, call('explode', cells), { from: drawn, drop: Object.values(helpers) });
}

/** The same join, less the unmatched rows of the `dropped` sides. */
function withoutUnmatched(script: Script, join: Join, dropped: readonly SideName[]): Join {
  if (dropped.length === 0) return join;
  const { left, right } = joinShuffle(script);
  if (left.key.every(({ type }, at) => sameType(type, right.key[at]!.type))) {
    const how = SIDE_NAMES.find(
      (side) => keepsUnmatched(join.how, side) && !dropped.includes(side),
    );
    return { ...join, how: how ?? 'inner' };
  }
  // The join type decides whose key, and so which type, the result has. It stays, with a filter
  // from which Spark derives the narrower join.
  const marks: NamedExpr[] = [];
  const sides = mapSides((side) => {
    if (!dropped.includes(opposite(side))) return join.sides[side];
    const mark = { name: script.helper(`in_${SIDE_LABELS[side]}`), value: bool(true) };
    marks.push(mark);
    return script.add(`${SIDE_LABELS[side]}_marked`, '', {
      kind: 'rows',
      from: join.sides[side],
      add: [mark],
    });
  });
  const names = marks.map(({ name }) => name);
  return { ...join, sides, where: and(names.map(column)), drop: [...(join.drop ?? []), ...names] };
}

function bypass(script: Script, sides: Sides, side: SideName, comment: string): View {
  return script.addRouting(`${SIDE_LABELS[side]}_alone`, comment, {
    ...plainJoin(script, sides),
    emptied: opposite(side),
  });
}

/** The result rows of this side that match nothing. */
function unmatched(script: Script, sides: Sides, side: SideName, isFewKeys: boolean): View {
  const present = script.add(
    `${SIDE_LABELS[opposite(side)]}_keys`,
    `Unmatched rows of \`${SIDE_LABELS[side]}\` are found apart, so that each comes out exactly once.`,
    { kind: 'rows', from: sides[opposite(side)], select: script.keys.map(kept), distinct: true },
  );
  const rows = script.add(`${SIDE_LABELS[side]}_unmatched`, '', {
    kind: 'join',
    sides: { left: sides[side], right: present },
    using: script.keys,
    how: 'anti',
    broadcast: isFewKeys ? 'right' : undefined,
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
    default:
      throw unsupported(script, routing);
  }
}

/** The parts of the result. `takeRows` adds the step that takes the branch's rows from a side. */
export function joinBranch(
  script: Script,
  inputs: Sides,
  takeRows: (side: SideName) => View,
  { rows, routing }: Branch,
): View[] {
  const { how } = joinShuffle(script);
  if (routing.step === 'bypass' && rows.kind === 'null-keys') {
    const comment = 'A null key matches nothing. A join to no rows needs no shuffle.';
    return SIDE_NAMES.filter((side) => keepsUnmatched(how, side)).map((side) =>
      bypass(script, { ...inputs, [side]: takeRows(side) }, side, comment),
    );
  }
  if (isFilterJoin(how) && copiedSides(routing).includes('left')) {
    throw new InputError(`A ${how} join cannot copy its left side. Choose another --strategy.`);
  }
  const sides = mapSides(takeRows);
  const dropped = sidesLosingUnmatched(how, routing);
  const [comment, join] = routedJoin(script, sides, routing);
  return [
    script.addRouting('joined', comment, withoutUnmatched(script, join, dropped)),
    ...dropped.map((side) => unmatched(script, sides, side, rows.kind === 'keys')),
  ];
}
