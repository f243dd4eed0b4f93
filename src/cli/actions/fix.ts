import { inputPaths, overlay } from '../../api/options/merge.js';
import { queryIn, refuseTableOptions, toQueryFixOptions } from '../../api/query/query-options.js';
import type { Language } from '../../codegen/emit.js';
import type { FixOptions, TableOptions } from '../../contract/options.js';
import { InputError } from '../../errors.js';
import { toArray } from '../../query/flags/lists.js';
import { EXIT, say } from '../exit.js';
import { commandLine, repeatableJob } from '../job-flags.js';
import { recallRun } from '../last-run.js';
import { checkOutput, deliver, deliverReport, type OutputFlags } from '../output.js';
import { supervise } from '../supervise.js';

type FixFlags = FixOptions & TableOptions & OutputFlags & { readonly emit?: Language | 'diff' };

function withLastRun(typed: FixFlags): FixFlags {
  const last = recallRun();
  say(
    typed.redact
      ? 'using the last analyze run.'
      : `using the last run: ${commandLine('analyze', last)}`,
  );
  // Another operation makes the last one's details meaningless.
  const changesOperation =
    typed.op !== undefined
      ? typed.op !== (last.op ?? (last.join ? 'join' : 'group'))
      : !!typed.join && !last.join;
  const details = {
    op: undefined,
    agg: undefined,
    orderBy: undefined,
    join: undefined,
    joinKey: undefined,
    how: undefined,
  };
  const kept = changesOperation ? { ...last, ...details } : last;
  return {
    ...overlay(kept, { ...typed, data: last.data }),
    table: { ...last.table, ...typed.table },
    tableScale: { ...last.tableScale, ...typed.tableScale },
    var: { ...last.var, ...typed.var },
  };
}

export async function runFix(typed: FixFlags): Promise<void> {
  const flags = toArray(typed.data).length > 0 ? typed : withLastRun(typed);
  const query = queryIn(flags.data);
  if (query !== null) {
    const options = { ...flags, ...toQueryFixOptions(query, flags) };
    return (await import('./fix-query.js')).runFixQuery(options);
  }
  refuseTableOptions(flags);
  checkOutput(flags, inputPaths(flags));
  const language = flags.emit;
  if (language === 'diff')
    throw new InputError(
      '--emit diff goes with a query: name a file that ends in .sql, or use --emit sql, pyspark or scala.',
    );
  if (language) {
    const { emit } = await import('../../api/fix/emit.js');
    const { source, notes } = await supervise((context) =>
      emit({ ...flags, ...context }, language),
    );
    notes.forEach(say);
    return deliver(source, flags);
  }
  const { fixShuffle } = await import('../../api/fix/fix.js');
  const report = await supervise((context) => fixShuffle({ ...flags, ...context }));
  const salts = flags.salts === undefined ? [] : ['--salts', String(flags.salts)];
  const nextCommand =
    report.winner === null || flags.redact
      ? undefined
      : commandLine(
          'fix',
          repeatableJob(flags, report.key),
          '--strategy',
          report.winner,
          ...salts,
          '--emit',
          'pyspark',
        );
  await deliverReport(report, flags, { nextCommand });
  if ([report.sparkDefault, ...report.after].some((run) => run?.sameResult === false)) {
    say('a remedy changed the result. Do not use it; this is a fault in skewdoc.');
    process.exitCode = EXIT.failed;
  }
}
