// The one place where an error becomes a message and an exit code.
import { CommanderError } from 'commander';
import { InputError, LocatedError, errorMessage } from '../errors.js';
import { safeLines, safeText } from '../report/safe-text.js';

export const EXIT = { gateFailed: 1, badInput: 2, failed: 3 } as const;

export class Interrupted extends Error {
  constructor(readonly exitCode: number) {
    super('Stopped.');
  }
}

export function say(message: string): void {
  process.stderr.write(`skewdoc: ${safeText(message)}\n`);
}

export function toExitCode(error: unknown): number {
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return 0;
    // With no command at all, commander has already printed the help.
    if (error.code !== 'commander.help')
      say(
        `${error.message.replace(/^error: /, '').replaceAll('\n', ' ')} See --help.`.replace(
          /([^.)]) See/,
          '$1. See',
        ),
      );
    return EXIT.badInput;
  }
  if (error instanceof LocatedError) {
    process.stderr.write(`skewdoc: ${safeLines(error.message).join('\n')}\n`);
    return EXIT.badInput;
  }
  if (error instanceof InputError || error instanceof Interrupted) {
    say(error.message);
    return error instanceof Interrupted ? error.exitCode : EXIT.badInput;
  }
  say(`failed: ${errorMessage(error)}. This is a fault in skewdoc; SKEWDOC_DEBUG=1 shows where.`);
  if (process.env.SKEWDOC_DEBUG && error instanceof Error) process.stderr.write(`${error.stack}\n`);
  return EXIT.failed;
}
