import { Argument, type Command } from 'commander';

const SHELLS = ['bash', 'zsh', 'fish'] as const;

const EXAMPLES = `
Examples:
  eval "$(skewdoc completion bash)"    # in ~/.bashrc
  eval "$(skewdoc completion zsh)"     # in ~/.zshrc, after compinit
  skewdoc completion fish > ~/.config/fish/completions/skewdoc.fish`;

export function addCompletionCommand(program: Command): void {
  program
    .command('completion')
    .description('print the tab completion script for a shell')
    .addArgument(new Argument('<shell>', 'the shell to write it for').choices(SHELLS))
    .addHelpText('after', EXAMPLES)
    .action(async (shell: (typeof SHELLS)[number]) => {
      const { describeCommand } = await import('../completion/entries.js');
      const { SCRIPTS } = await import('../completion/scripts.js');
      const commands = program.createHelp().visibleCommands(program).map(describeCommand);
      process.stdout.write(SCRIPTS[shell](describeCommand(program), commands));
    });
}
