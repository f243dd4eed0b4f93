import { Option, type Command } from 'commander';
import { STRATEGY_IDS } from '../../contract/terms.js';
import { addFlags, addJobFlags, addTableFlags, listFlag, numberFlag } from '../flags.js';

const EXAMPLES = `
With no data, fix takes the last analyze run from this directory.
A query's file is never written.

Examples:
  skewdoc fix model.sql --tables lake/
  skewdoc fix model.sql --tables lake/ --emit diff | git apply
  skewdoc fix model.sql --tables lake/ --shuffle 2 --strategy salt --emit pyspark
  skewdoc fix orders.parquet --key customer_id
  skewdoc fix --strategy salt
  skewdoc fix orders.parquet --key customer_id --join customers.parquet --how left --strategy all
  skewdoc fix --strategy nulls,isolate --emit pyspark`;

export function addFixCommand(program: Command): void {
  const command = program
    .command('fix')
    .description('run the job with and without a remedy, and prove the rows unchanged')
    .argument('[data...]', 'files, folders, globs, URLs, - for standard input, or one .sql file')
    .addHelpText('after', EXAMPLES)
    .action(async (data, flags) => (await import('../actions/fix.js')).runFix({ ...flags, data }));
  const strategy = listFlag(
    '--strategy <names>',
    "the remedy, or several to combine; auto is the plan's first, and the default",
  );
  // Set by hand, for the help and completions: `choices` would refuse a list.
  strategy.argChoices = ['auto', 'all', ...STRATEGY_IDS];
  addFlags(command, 'The remedy', [
    numberFlag(
      '--shuffle <id>',
      "of a query: the one to fix, by analyze's # (default: every harmful one)",
    ),
    strategy,
    numberFlag('--salts <n>', 'salts for each hot key (default: by its rows)'),
    numberFlag('--runs <n>', 'timed runs, after a warm-up (default: 3)'),
    new Option('--out <dir>', 'write the result as Parquet to a new or empty folder'),
    new Option(
      '--emit <language>',
      'print Spark code, and time nothing; for a query, sql is the fixed file and diff a patch',
    ).choices(['pyspark', 'scala', 'sql', 'diff']),
  ]);
  const memory =
    "spill to disk past this, such as 2GiB (default: 1GiB to count a query, and a share of the machine's to time a run)";
  addJobFlags(addTableFlags(command, memory));
}
