// The last `analyze` in each working directory, so that `fix` can do without its arguments.
import { mkdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import type { AnalyzeOptions, TableOptions } from '../contract/options.js';
import { InputError } from '../errors.js';
import { hashBytes } from '../spark/hash.js';
import { writeWhole } from '../write-whole.js';

const VERSION = 1;

function cacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME) return XDG_CACHE_HOME;
  if (process.platform === 'win32' && LOCALAPPDATA) return LOCALAPPDATA;
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}

function lastRunPath(): string {
  const directory = Buffer.from(process.cwd());
  const name = [1, 2].map((seed) =>
    (hashBytes(directory, 0, directory.length, seed) >>> 0).toString(16),
  );
  return join(cacheFolder(), 'skewdoc', 'last-run', `${name.join('-')}.json`);
}

export function rememberRun(job: AnalyzeOptions): void {
  try {
    mkdirSync(dirname(lastRunPath()), { recursive: true, mode: 0o700 });
    writeWhole(lastRunPath(), JSON.stringify({ version: VERSION, directory: process.cwd(), job }));
  } catch {
    // A convenience: analyze has done its work without it.
  }
}

function readLastRun(): AnalyzeOptions | null {
  try {
    const { version, directory, job } = JSON.parse(readFileSync(lastRunPath(), 'utf8'));
    return version === VERSION && directory === process.cwd() && Array.isArray(job.data)
      ? job
      : null;
  } catch {
    return null;
  }
}

export function recallRun(): AnalyzeOptions & TableOptions {
  const job = readLastRun();
  if (!job) throw new InputError('Name the data, or run skewdoc analyze in this directory first.');
  if ([job.data, job.join].flat().includes('-')) {
    throw new InputError(
      'The last analyze read standard input, which is gone. Name the data, or pipe it to skewdoc fix -.',
    );
  }
  return job;
}
