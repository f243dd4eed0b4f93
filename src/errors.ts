import { closest, distance } from 'fastest-levenshtein';

/** Bad usage or bad input. The message is one line: the file, the cause and the next step. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** A fault in the user's SQL. Below its message come the line and a caret. */
export class LocatedError extends InputError {}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A system error's code, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return (Object(error) as NodeJS.ErrnoException).code;
}

/** ' Did you mean "x"?' when one of `known` is close to `name`; otherwise empty. */
export function didYouMean(name: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const folded = known.map((candidate) => candidate.toLowerCase());
  const nearest = closest(name.toLowerCase(), folded);
  const isClose = distance(name.toLowerCase(), nearest) <= Math.max(2, name.length / 2);
  return isClose ? ` Did you mean "${known[folded.indexOf(nearest)]}"?` : '';
}

export function requireChoice<T extends string>(
  flag: string,
  value: string,
  choices: readonly T[],
): T {
  const choice = choices.find((known) => known === value);
  if (choice) return choice;
  throw new InputError(
    `${flag} takes ${choices.join(', ')}; not "${value}".${didYouMean(value, choices)}`,
  );
}
