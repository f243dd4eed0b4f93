import { InputError, errorMessage } from '../../../errors.js';

/** A well-formed file that we will not read. The message ends with the next step. */
export class Refusal extends Error {}

export function pastLimit(what: string, limit: string): Refusal {
  return new Refusal(`${what} is past the limit of ${limit}. Use --engine spark for this file.`);
}

export const mebibytes = (bytes: number): string => `${bytes / 2 ** 20} MiB`;

/** Turns whatever decoding `part` of a file threw into one line that names the file. */
export function asInputError(error: unknown, file: string, part: string): unknown {
  if (error instanceof InputError || (error as Error | null)?.name === 'AbortError') return error;
  if (error instanceof Refusal) return new InputError(`${file}: ${error.message}`);
  const cause = errorMessage(error).split('\n')[0]!.slice(0, 200);
  return new InputError(`${file}: ${part} is damaged (${cause}). Copy or write the file again.`);
}
