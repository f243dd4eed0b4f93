import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { addAnalyzeCommand } from './commands/analyze.js';
import { addCheckCommand } from './commands/check.js';
import { addCompletionCommand } from './commands/completion.js';
import { addExplainCommand } from './commands/explain.js';
import { addFixCommand } from './commands/fix.js';
import { addJobCommand } from './commands/job.js';
import { addLogCommand } from './commands/log.js';
import { toExitCode } from './exit.js';

const EXAMPLES = `
Examples:
  skewdoc analyze orders.parquet
  skewdoc analyze model.sql --tables lake/
  skewdoc fix model.sql --tables lake/ --emit diff | git apply
  skewdoc fix --strategy salt
  skewdoc check orders.parquet --key customer_id --max-ratio 5
  skewdoc log spark-events/application_0042

Exit codes: 0 done, 1 a gate failed, 2 bad usage or input, 3 a wrong result or a fault in skewdoc.`;

// A reader that has had enough, such as head, is no error.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && stream === process.stdout) process.exit(toExitCode(error));
  });
}
process.on('uncaughtException', (error) => process.exit(toExitCode(error)));

const { version } = JSON.parse(
  readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
);
const program = new Command('skewdoc')
  .description(
    'Find the hot keys behind a slow Spark task, and prove the fix, from the files alone.',
  )
  .version(version)
  .addHelpText('after', EXAMPLES)
  .configureOutput({ outputError: () => {} })
  .exitOverride();
addAnalyzeCommand(program);
addFixCommand(program);
addCheckCommand(program);
addLogCommand(program);
addExplainCommand(program);
addJobCommand(program);
addCompletionCommand(program);

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = toExitCode(error);
}
