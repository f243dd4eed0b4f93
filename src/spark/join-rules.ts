import type { JoinType } from '../contract/terms.js';
import type { SideName } from './shuffle.js';

/** Whether rows of this side that match nothing are in the result. */
export function keepsUnmatched(how: JoinType, side: SideName): boolean {
  if (how === 'full') return true;
  return side === 'data' ? how === 'left' || how === 'anti' : how === 'right';
}

/** Whether the right side only decides which left rows stay, and adds no column. */
export function isFilterJoin(how: JoinType): boolean {
  return how === 'semi' || how === 'anti';
}

/** Spark infers a not-null filter on the raw key of a side whose unmatched rows it does not need. */
export function dropsNullKeys(how: JoinType, side: SideName): boolean {
  return !keepsUnmatched(how, side);
}

/** Whether a side may be copied to several tasks: broadcast, or repeated for each salt or split. */
export function mayCopy(how: JoinType, side: SideName): boolean {
  if (how === 'inner') return true;
  return how !== 'full' && side === (how === 'right' ? 'data' : 'other');
}

export function opposite(side: SideName): SideName {
  return side === 'data' ? 'other' : 'data';
}

/** The result rows of one key. Pass `canMatch` false for a key with a null in it. */
export function joinedRows(
  how: JoinType,
  dataRows: number,
  otherRows: number,
  canMatch = true,
): number {
  if (canMatch && dataRows > 0 && otherRows > 0) {
    if (how === 'anti') return 0;
    return how === 'semi' ? dataRows : dataRows * otherRows;
  }
  return (
    (keepsUnmatched(how, 'data') ? dataRows : 0) + (keepsUnmatched(how, 'other') ? otherRows : 0)
  );
}
