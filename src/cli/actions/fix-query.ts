import type { Emitted, QueryLanguage } from '../../api/fix/query/emit-query.js';
import { patchTarget, whyNoPatch } from '../../api/fix/query/patch.js';
import type { OpenQuery } from '../../api/query/open-query.js';
import type { QueryFile } from '../../api/query/query-file.js';
import { queryPaths } from '../../api/query/query-options.js';
import type { QueryFixOptions } from '../../contract/options.js';
import { baseName } from '../../data/storage/location.js';
import { InputError } from '../../errors.js';
import { shellQuote } from '../../quoting.js';
import { keepingTabs } from '../../report/safe-text.js';
import { EXIT, say } from '../exit.js';
import { commandLine, pick, repeatableQuery } from '../job-flags.js';
import { checkOutput, deliver, deliverReport, type OutputFlags } from '../output.js';
import { supervise } from '../supervise.js';

type Flags = QueryFixOptions & OutputFlags & { readonly emit?: QueryLanguage };

function checkOutputAgainst(flags: Flags, { file, summary }: OpenQuery): void {
  checkOutput(flags, [file.stored.location, ...summary([]).tables.flatMap(({ paths }) => paths)]);
}

function fail(): void {
  say('the fix changed the result, so it is withheld. This is a fault in skewdoc.');
  process.exitCode = EXIT.failed;
}

/** With every flag that decides the fix. */
function nextCommand(flags: Flags, file: QueryFile): string {
  const job = { ...repeatableQuery(flags), ...pick(flags, ['shuffle', 'strategy', 'salts']) };
  if (whyNoPatch(file) !== null)
    return commandLine('fix', job, '--emit', 'sql', '--output', `fixed-${baseName(file.name)}`);
  const { folder } = patchTarget(file);
  const git = folder === null ? 'git' : `git -C ${shellQuote(folder)}`;
  return `${commandLine('fix', job, '--emit', 'diff')} | ${git} apply`;
}

/** A terminal would obey the control characters in a query. */
function deliverCode({ text, bytes }: NonNullable<Emitted['output']>, flags: Flags): void {
  const isScreen = (flags.output ?? '-') === '-' && process.stdout.isTTY;
  const lines = (): string[] => text.split(/\r?\n/).map((line) => keepingTabs(line));
  deliver(isScreen ? lines().join('\n') : bytes, flags);
}

async function runEmit(flags: Flags, language: QueryLanguage): Promise<void> {
  if (flags.format !== undefined)
    throw new InputError(
      '--emit prints code, and --format is for the report. Leave out one of them.',
    );
  const { emitQuery } = await import('../../api/fix/query/emit-query.js');
  const { output, notes } = await supervise((context) =>
    emitQuery({ ...flags, ...context }, language, (query) => checkOutputAgainst(flags, query)),
  );
  notes.forEach(say);
  if (output) deliverCode(output, flags);
  else fail();
}

export async function runFixQuery(flags: Flags): Promise<void> {
  checkOutput(flags, queryPaths(flags));
  if (flags.emit) return runEmit(flags, flags.emit);
  const { reportFix } = await import('../../api/fix/query/fix-report.js');
  let apply: string | undefined;
  const report = await supervise((context) =>
    reportFix({ ...flags, ...context }, (query) => {
      checkOutputAgainst(flags, query);
      apply = nextCommand(flags, query.file);
    }),
  );
  // A redacted report has no diff, and gets no command, whose --var may hold a key.
  await deliverReport(report, flags, { nextCommand: report.diff ? apply : undefined });
  if (report.proof?.outcome === 'different') fail();
}
