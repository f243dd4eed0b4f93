// Where a command's result goes: stdout, or a file that appears only when it is whole.
import { accessSync, appendFileSync, constants, statSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { refuseInsideInput } from '../api/options/input-folders.js';
import { isQueryFile } from '../api/query/query-options.js';
import { InputError, errorMessage } from '../errors.js';
import type { ReportFormat } from '../report/formats.js';
import { renderReport, type RenderOptions, type Report } from '../report/render.js';
import { writeWhole } from '../write-whole.js';
import { say } from './exit.js';
import { isWatched } from './supervise.js';

export interface OutputFlags {
  readonly format?: ReportFormat;
  readonly output?: string;
}

const FORMAT_OF_EXTENSION: Partial<Record<string, ReportFormat>> = {
  '.json': 'json',
  '.html': 'html',
  '.md': 'markdown',
  '.xml': 'junit',
};
/** A report never replaces a file of these kinds, which may be in a folder or glob being read. */
const DATA_EXTENSIONS = /\.(parquet|csv|tsv|jsonl|ndjson|arrow|feather|gz|zstd)$/i;
const DEFAULT_COLUMNS = 80;

export function resolveFormat({ format, output }: OutputFlags): ReportFormat {
  return format ?? FORMAT_OF_EXTENSION[extname(output ?? '').toLowerCase()] ?? 'text';
}

function tryStat(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Call before the long work. */
export function checkOutput({ output }: OutputFlags, inputs: readonly string[]): void {
  if (output === undefined || output === '-') return;
  const refuse = (cause: string): never => {
    throw new InputError(`--output ${output}: ${cause}. Name another file.`);
  };
  const existing = tryStat(output);
  if (existing?.isDirectory()) refuse('it is a folder');
  const isInput = (path: string): boolean =>
    tryStat(path)?.ino === existing?.ino && tryStat(path)?.dev === existing?.dev;
  if (existing?.isFile() && inputs.filter(isQueryFile).some(isInput))
    refuse('it would replace the query, which skewdoc never writes');
  if (existing?.isFile() && (inputs.some(isInput) || DATA_EXTENSIONS.test(output)))
    refuse('it would replace data');
  if (existing && !existing.isFile()) return;
  refuseInsideInput('--output', output, inputs);
  if (!tryStat(dirname(output))?.isDirectory()) refuse(`there is no folder ${dirname(output)}`);
  try {
    accessSync(dirname(output), constants.W_OK);
  } catch {
    refuse('its folder is not writable');
  }
}

export function deliver(text: string | Uint8Array, { output }: OutputFlags): void {
  try {
    if (output === undefined || output === '-') process.stdout.write(text);
    else writeWhole(output, text);
  } catch (error) {
    throw new InputError(`--output ${output} could not be written: ${errorMessage(error)}.`);
  }
}

export function resolvePage({ output }: OutputFlags): Pick<RenderOptions, 'columns' | 'color'> {
  const isScreen = output === undefined && process.stdout.isTTY;
  return {
    columns: (isScreen && process.stdout.columns) || Number(process.env.COLUMNS) || DEFAULT_COLUMNS,
    color: isScreen && isWatched(process.stdout),
  };
}

export async function deliverReport(
  report: Report,
  flags: OutputFlags,
  extras: Pick<RenderOptions, 'nextCommand' | 'pyspark'> = {},
): Promise<void> {
  const format = resolveFormat(flags);
  const options = { ...resolvePage(flags), ...extras };
  deliver(await renderReport(report, format, options), flags);
  const summary = process.env.GITHUB_STEP_SUMMARY;
  if (format !== 'github' || !summary) return;
  const markdown = await renderReport(report, 'markdown', options);
  try {
    appendFileSync(summary, markdown);
  } catch (error) {
    say(`warning: the job summary could not be written: ${errorMessage(error)}.`);
  }
}
