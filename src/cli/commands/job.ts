import { Option, type Command } from 'commander';
import { addFlags, addInputFlags, addShuffleFlags, addUnusedTableFlags } from '../flags.js';

const EXAMPLES = `
Examples:
  skewdoc job table:shop.orders --key customer_id > profile_job.py
  skewdoc job s3a://shop/orders --key customer_id --join s3a://shop/customers --how left

Run the job in a notebook, download the file it writes, then:
  skewdoc analyze skewdoc-profile.json`;

export function addJobCommand(program: Command): void {
  const command = program
    .command('job')
    .description('print a PySpark job that profiles the data in a notebook')
    .argument('<data...>', 'paths as Spark reads them, or table:NAME')
    .addHelpText('after', EXAMPLES)
    .action(async (data, flags) => {
      const { checkOutput, deliver } = await import('../output.js');
      const { profilingJob } = await import('../../api/notebook-job.js');
      checkOutput(flags, [...data, ...(flags.join ?? [])]);
      deliver(profilingJob({ ...flags, data }), flags);
    });
  addFlags(addInputFlags(addShuffleFlags(addUnusedTableFlags(command))), 'Scan and output', [
    new Option('--weigh', "measure each key's bytes too; reads every selected column"),
    new Option('--output <file>', 'write the job here instead of to stdout'),
  ]);
}
