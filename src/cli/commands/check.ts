import { Option, type Command } from 'commander';
import { FAIL_ON } from '../../contract/terms.js';
import {
  addFlags,
  addJobFlags,
  addTableFlags,
  listFlag,
  numberFlag,
  parseNumber,
} from '../flags.js';

const EXAMPLES = `
Examples:
  skewdoc check orders.parquet --key customer_id --max-ratio 5
  skewdoc check orders/ --max-share 10% --redact --format github
  skewdoc check orders/ --baseline skew.json --update-baseline
  skewdoc check model.sql --tables lake/ --fail-on harm
  skewdoc check --only orders --output skew.xml

With no limit given, severe skew fails; in a query, only if Spark does not handle it.
Exit codes: 0 passed, 1 failed, 2 could not be checked.`;

/** Takes `0.05` or `5%`. */
function fractionFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text) =>
    text.endsWith('%')
      ? Number((parseNumber(text.slice(0, -1)) / 100).toPrecision(15))
      : parseNumber(text),
  );
}

export function addCheckCommand(program: Command): void {
  const command = program
    .command('check')
    .description('fail when skew breaks a limit, or grows beyond a baseline')
    .argument(
      '[data...]',
      'files, folders, globs or URLs, or .sql queries (default: the checks of the config)',
    )
    .addHelpText('after', EXAMPLES)
    .action(async (data, flags) =>
      (await import('../actions/check.js')).runCheck({ ...flags, data }),
    );
  addFlags(command, 'The gate', [
    numberFlag('--max-ratio <n>', 'the highest skew ratio allowed'),
    numberFlag('--max-key-ratio <n>', 'the highest key ratio allowed'),
    fractionFlag('--max-share <share>', 'the most of the rows that one key may have: 0.05 or 5%'),
    fractionFlag('--max-null-share <share>', 'the most of the rows that may have a null key'),
    new Option(
      '--fail-on <verdict>',
      'the severity that fails; harm fails only what hurts at this scale',
    ).choices(FAIL_ON),
    new Option('--baseline <file>', 'fail only on what is new or worse than this record'),
    new Option('--update-baseline', "record today's skew (default: in skewdoc.baseline.json)"),
    fractionFlag('--tolerance <fraction>', 'growth that the baseline allows (default: 0.2)'),
    new Option('--config <file>', 'the config (default: the nearest skewdoc.config.json)'),
    listFlag('--only <names>', "run just these of the config's checks"),
  ]);
  addJobFlags(addTableFlags(command));
}
