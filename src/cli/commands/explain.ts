import type { Command } from 'commander';
import { RULE_IDS, STRATEGY_IDS } from '../../contract/terms.js';
import { addCommonFlags } from '../flags.js';

const EXAMPLES = `
Examples:
  skewdoc explain
  skewdoc explain aqe-blind
  skewdoc explain salt`;

export function addExplainCommand(program: Command): void {
  const command = program
    .command('explain')
    .description('print the manual entry of a rule or a strategy, or list them all')
    .argument('[name]', 'a rule or a strategy')
    .addHelpText('after', EXAMPLES)
    .action(async (name, flags) => (await import('../actions/explain.js')).runExplain(name, flags));
  command.registeredArguments[0]!.argChoices = [...RULE_IDS, ...STRATEGY_IDS];
  addCommonFlags(command);
}
