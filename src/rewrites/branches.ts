// A plan's branches: the rows that each takes, and the union of what they give.
import { filtered, literalOf, passed, predicate, projected } from '../query/build.js';
import { isDeterministic } from '../query/determinism.js';
import type { Attribute, Relation, TypedExpr } from '../query/relation.js';
import { VOID } from '../query/sql-type.js';
import { exprsOf, outputIds, outputOf } from '../query/walk.js';
import type { Branch } from '../remedies/plan.js';
import { SIDE_LABELS } from '../contract/terms.js';
import type { SideName } from '../spark/shuffle.js';
import { SideKey } from './hot-keys.js';
import { Refusal, type Rewriter } from './rewriter.js';

const PREFIXES = { keys: 'hot_', 'null-keys': 'null_', rest: 'rest_' };

const COMMENTS = {
  keys: 'The hot keys take a path of their own.',
  'null-keys': 'Rows with a null key take a path of their own.',
  rest: 'Every other row.',
};

/** For a rewrite that evaluates the key, or another of the operator's expressions, twice. */
export function expectRepeatable({ site }: Rewriter): void {
  if (exprsOf(site.operator).every(isDeterministic)) return;
  throw new Refusal(
    'This step has a nondeterministic expression, such as rand(), which the remedy would evaluate twice. Compute it into a column of a table first.',
  );
}

/** The rows of a side that the branch at this index takes. */
export function branchRows(
  rewriter: Rewriter,
  side: SideName,
  from: Relation,
  at: number,
): Relation {
  const { branches } = rewriter.plan;
  const { rows } = branches[at]!;
  const key = new SideKey(rewriter, side);
  const earlier = branches.slice(0, at).map((branch) => branch.rows);
  const takenKeys = earlier.flatMap((taken) => (taken.kind === 'keys' ? taken.keys : []));
  const areNullsTaken = earlier.some(({ kind }) => kind === 'null-keys');
  const mayBeNull = rows.kind !== 'keys' || rows.keys.some((value) => value.includes(null));
  const tests: TypedExpr[] = [
    ...(rows.kind === 'rest' ? [] : [key.selects(rows)]),
    ...(areNullsTaken && mayBeNull ? key.strict.map((part) => predicate('isnotnull', part)) : []),
    ...(takenKeys.length > 0 ? [key.isNotIn(takenKeys)] : []),
  ];
  if (tests.length === 0) return from;
  const warning =
    takenKeys.length > 0 && !areNullsTaken ? ' A plain NOT would lose the null keys.' : '';
  const comment = side === 'left' ? COMMENTS[rows.kind] + warning : '';
  return rewriter.step(SIDE_LABELS[side], comment, filtered(from, tests));
}

/** Just these columns of the rows. */
export function only(rows: Relation, columns: readonly Attribute[]): Relation {
  const own = outputOf(rows);
  const isSame = own.length === columns.length && own.every(({ id }, at) => id === columns[at]!.id);
  return isSame ? rows : projected(rows, columns.map(passed));
}

/**
 * For a part of a union: these columns, with NULL for those that the rows lack. The NULL is bare,
 * and takes its type from the other parts, so no type of the user's has to be spelled.
 */
export function padded(rows: Relation, columns: readonly Attribute[]): Relation {
  const own = outputIds(rows);
  return projected(
    rows,
    columns.map((as) => ({ as, value: own.has(as.id) ? as : literalOf(null, VOID) })),
  );
}

export function united(parts: readonly Relation[], output: readonly Attribute[]): Relation {
  return parts.length === 1 ? parts[0]! : { kind: 'union', children: parts, output };
}

/** The union of the parts that `write` gives for each branch, which have the operator's columns. */
export function eachBranch(
  rewriter: Rewriter,
  write: (branch: Branch, at: number) => Relation[],
): Relation {
  const { branches } = rewriter.plan;
  if (branches.length > 1) expectRepeatable(rewriter);
  const parts = branches.flatMap((branch, at) => {
    rewriter.prefix = branches.length > 1 ? PREFIXES[branch.rows.kind] : '';
    return write(branch, at);
  });
  rewriter.prefix = '';
  const all = united(parts, outputOf(rewriter.site.operator));
  return parts.length > 1 ? rewriter.routingStep('result', '', all) : all;
}
