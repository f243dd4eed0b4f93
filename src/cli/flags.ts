// The flags that several commands share. None has a default here, so that a config file or the
// last run can fill in what was not typed; the library supplies the defaults named in the help.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { JOIN_TYPES, OPERATIONS } from '../contract/terms.js';
import { InputError } from '../errors.js';
import { FORMATS } from '../report/formats.js';

export function parseNumber(text: string): number {
  if (/^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a number.');
}

export function numberFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser(parseNumber);
}

function repeatedFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text, earlier: string[] = []) => [
    ...earlier,
    text,
  ]);
}

/** `--key a --key b` means `--key a,b`. */
export function listFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text, earlier?: string) =>
    earlier === undefined ? text : `${earlier},${text}`,
  );
}

/** `take` makes a name's entry from its text and from the entry that it had so far. */
function pairFlag<Value = string>(
  flags: string,
  description: string,
  take: (text: string, earlier?: Value) => Value | string = (text) => text,
): Option {
  const option = new Option(flags, description);
  return option.argParser((text, earlier: Record<string, Value | string> = {}) => {
    const [name, value] = text.split(/=(.*)/s);
    if (name && value !== undefined) {
      const own = Object.hasOwn(earlier, name) ? (earlier[name] as Value) : undefined;
      return { ...earlier, [name]: take(value, own) };
    }
    // Commander's own message would repeat the text, which may be a secret.
    throw new InputError(
      `${option.long} takes name=value, as in ${description.split(': ').at(-1)}.`,
    );
  });
}

export function addFlags(command: Command, group: string, options: readonly Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(`${group}:`));
  return command;
}

export function addShuffleFlags(command: Command): Command {
  addFlags(command, 'The job', [
    listFlag(
      '--key <columns>',
      'the shuffle key: columns or SQL expressions (default: every candidate)',
    ),
    new Option(
      '--op <operation>',
      'what the job does (default: group, or join with --join)',
    ).choices(OPERATIONS),
    listFlag(
      '--agg <list>',
      'count, or sum, min, max, avg, count-distinct, collect or collect-set, as in sum:amount',
    ),
    listFlag('--order-by <columns>', "a window's order, as in time:desc"),
    repeatedFlag('--join <other>', 'the right side of a join; repeat for several paths'),
    listFlag('--join-key <columns>', "the right side's key (default: as --key)"),
    new Option('--how <type>', 'the join type (default: inner)').choices(JOIN_TYPES),
    repeatedFlag('--where <condition>', 'keep the rows that meet a SQL condition; repeatable'),
    listFlag('--select <columns>', 'the columns that the job carries (default: all)'),
  ]);
  return addFlags(command, 'The cluster', [
    numberFlag('--partitions <n>', 'shuffle partitions (default: 200)'),
    numberFlag('--cores <n>', 'task slots (default: 64)'),
    numberFlag('--scale <n>', 'production is this many times the data (default: 1)'),
    numberFlag('--join-scale <n>', 'the same for the right side (default: 1)'),
    new Option('--spark <version>', 'the Spark version (default: 4.3)'),
    pairFlag('--conf <name=value>', 'a Spark setting, repeatable: spark.executor.memory=16g'),
  ]);
}

export function addTableFlags(
  command: Command,
  memory = 'spill to disk past this (default: 1GiB)',
): Command {
  return addFlags(command, "A query's tables", [
    new Option(
      '--tables <dir>',
      'a folder whose entries are tables, named without their extension',
    ),
    pairFlag<string[]>(
      '--table <name=path>',
      'where one table is, repeatable: orders=s3://shop/orders',
      (path, earlier = []) => [...earlier, path],
    ),
    pairFlag<number>(
      '--table-scale <name=n>',
      'as --scale, which sizes the largest table, for any other: customers=10',
      parseNumber,
    ),
    pairFlag(
      '--var <name=value>',
      'the text of a ${name} in the query, repeatable: day=2025-03-01',
    ),
    new Option('--memory <size>', memory),
  ]);
}

/** Unlisted, so that a query gets a better answer than "unknown option" from a command that takes none. */
export function addUnusedTableFlags(command: Command): Command {
  for (const flag of ['--tables', '--table', '--table-scale', '--var'])
    command.addOption(new Option(`${flag} <value>`).hideHelp());
  return command;
}

export function addInputFlags(command: Command): Command {
  return addFlags(command, 'Reading files', [
    new Option(
      '--input-format <format>',
      'parquet, csv, tsv, json, jsonl, arrow or delta (default: detected)',
    ),
    pairFlag('--type <column=type>', "a column's Spark type, repeatable: zip=string"),
    new Option('--encoding <name>', "a text file's encoding, such as windows-1252"),
    new Option('--delimiter <character>', "a text file's field separator"),
    new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']),
    new Option('--date-order <order>', 'how to read 01/02/2024').choices(['dmy', 'mdy']),
    numberFlag('--header-line <n>', 'the line with the column names; 0 for none'),
    new Option('--null-value <text>', 'text that means null'),
  ]);
}

function addScanFlags(command: Command): Command {
  return addFlags(command, 'The scan', [
    numberFlag(
      '--sample <fraction>',
      'read this part of the rows (default: all, up to 50 million)',
    ),
    new Option('--full', 'read every row'),
    numberFlag('--top <n>', 'keys to list (default: 10)'),
    numberFlag('--seed <n>', 'chooses the sample (default: 1)'),
    new Option('--weigh', "measure each key's bytes too; reads every selected column"),
    numberFlag('--moderate-above <ratio>', 'where moderate skew starts (default: 3)'),
    numberFlag('--severe-above <ratio>', 'where severe skew starts (default: 10)'),
  ]);
}

/** The flags that any command takes. */
export function addCommonFlags(command: Command): Command {
  return addFlags(command, 'Output and engine', [
    new Option(
      '--format <format>',
      "the report's format (default: text, or by the --output name)",
    ).choices(FORMATS),
    new Option('--output <file>', 'write the report here instead of to stdout'),
    numberFlag('--threads <n>', 'threads to use (default: one a core, up to 8)'),
    new Option('--engine <engine>', 'where to read and run (default: local)').choices([
      'local',
      'spark',
    ]),
    new Option('--master <url>', "Spark's master, for --engine spark"),
  ]);
}

/** All the flags that describe a job over data. */
export function addJobFlags(command: Command): Command {
  addCommonFlags(addInputFlags(addScanFlags(addShuffleFlags(command))));
  return addFlags(command, 'Output and engine', [
    new Option('--redact', 'replace key values with stable labels'),
  ]);
}
