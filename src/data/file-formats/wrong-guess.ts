import { errorCode, InputError } from '../../errors.js';

// These errors are told by their codes, which survive the trip from a worker. The local backend
// answers them by learning from every row and starting over.
const WRONG_GUESS = 'SKEWDOC_WRONG_GUESS';
const MISSING_COLUMN = 'SKEWDOC_MISSING_COLUMN';

/** A row contradicts what the head of a text file suggested. */
export function wrongGuess(message: string): InputError {
  return Object.assign(new InputError(message), { code: WRONG_GUESS });
}

/** The user named a column that the table lacks, or that only later JSON records have. */
export function missingColumn(message: string): InputError {
  return Object.assign(new InputError(message), { code: MISSING_COLUMN });
}

/** The same for a fault in a query, which a column that shows only later could mend. */
export function mayBeMissingColumn<T extends Error>(error: T): T {
  return Object.assign(error, { code: MISSING_COLUMN });
}

export const isWrongGuess = (error: unknown): boolean => errorCode(error) === WRONG_GUESS;
export const isMissingColumn = (error: unknown): boolean => errorCode(error) === MISSING_COLUMN;
