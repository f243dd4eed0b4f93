// What there is to complete, read from the program's own definitions so that it cannot drift.
import type { Command, Option } from 'commander';

/** What follows a flag or a command: one of some words, a path, or something only the user knows. */
export type Values = readonly string[] | 'path' | 'free';

interface Flag {
  readonly names: readonly string[];
  readonly about: string;
  /** Null for a switch. */
  readonly values: Values | null;
}

export interface Entry {
  readonly name: string;
  readonly about: string;
  readonly flags: readonly Flag[];
  readonly values: Values;
}

function completionValues(placeholder: string, choices: readonly string[] | undefined): Values {
  return choices ?? (/file|dir|path|data|other|log/i.test(placeholder) ? 'path' : 'free');
}

function describeFlag(option: Option): Flag {
  const placeholder = /[<[].*/.exec(option.flags)?.[0];
  return {
    names: [option.long, option.short].filter((name) => name !== undefined),
    about: option.description.split('\n')[0]!,
    values: placeholder ? completionValues(placeholder, option.argChoices) : null,
  };
}

export function describeCommand(command: Command): Entry {
  const help = command.createHelp();
  const [argument] = command.registeredArguments;
  return {
    name: command.name(),
    about: help.subcommandDescription(command).split('\n')[0]!,
    flags: help.visibleOptions(command).map(describeFlag),
    values: completionValues(argument?.name() ?? '', argument?.argChoices),
  };
}
