import type { JoinType } from '../contract/terms.js';
import type { SideName } from './shuffle.js';

/** Whether rows of this side that match nothing are in the result. */
export function keepsUnmatched(how: JoinType, side: SideName): boolean {
  if (how === 'full') return true;
  return side === 'left' ? how === 'left' || how === 'anti' : how === 'right';
}

/** Whether the right side only decides which left rows stay, and adds no column. */
export function isFilterJoin(how: JoinType): boolean {
  return how === 'semi' || how === 'anti';
}

/** Whether a side may be copied to several tasks: broadcast, or repeated for each salt or split. */
export function mayCopy(how: JoinType, side: SideName): boolean {
  if (how === 'inner') return true;
  return how !== 'full' && side === (how === 'right' ? 'left' : 'right');
}

/** Whether adaptive execution may split a side's partitions: to split one is to copy the other. */
export function maySplit(how: JoinType, side: SideName): boolean {
  return mayCopy(how, opposite(side));
}

export function opposite(side: SideName): SideName {
  return side === 'left' ? 'right' : 'left';
}

/** As `joinedRows`, for a loop over millions of keys: the join's type is looked at once. */
export function joinedRowsOf(
  how: JoinType,
): (leftRows: number, rightRows: number, canMatch: boolean) => number {
  const [keptLeft, keptRight] = [joinedRows(how, 1, 0), joinedRows(how, 0, 1)];
  const [perLeft, perPair] = isFilterJoin(how) ? [joinedRows(how, 1, 1), 0] : [0, 1];
  return (left, right, canMatch) =>
    canMatch && left > 0 && right > 0
      ? left * (perLeft + perPair * right)
      : left * keptLeft + right * keptRight;
}

/** The result rows of one key. Pass `canMatch` false for a key with a null in it. */
export function joinedRows(
  how: JoinType,
  leftRows: number,
  rightRows: number,
  canMatch = true,
): number {
  if (canMatch && leftRows > 0 && rightRows > 0) {
    if (how === 'anti') return 0;
    return how === 'semi' ? leftRows : leftRows * rightRows;
  }
  return (
    (keepsUnmatched(how, 'left') ? leftRows : 0) + (keepsUnmatched(how, 'right') ? rightRows : 0)
  );
}
