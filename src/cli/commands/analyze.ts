import { Option, type Command } from 'commander';
import { addFlags, addJobFlags, addTableFlags } from '../flags.js';

const EXAMPLES = `
Examples:
  skewdoc analyze orders.parquet
  skewdoc analyze model.sql --tables lake/ --scale 100
  skewdoc analyze orders/ --key customer_id --op window --order-by ordered_on
  skewdoc analyze orders.parquet --key customer_id --join customers.parquet --how left --scale 1000
  skewdoc analyze orders.parquet --output report.html`;

export function addAnalyzeCommand(program: Command): void {
  const command = program
    .command('analyze')
    .description('find the hot keys, predict the partitions and rank the remedies')
    .argument('<data...>', 'files, folders, globs, URLs, - for standard input, or one .sql file')
    .addHelpText('after', EXAMPLES)
    .action(async (data, flags) =>
      (await import('../actions/analyze.js')).runAnalyze({ ...flags, data }),
    );
  addFlags(addJobFlags(addTableFlags(command)), 'Output and engine', [
    new Option('--interactive', 'explore keys, partitions and remedies in the terminal'),
  ]);
}
