// Spark writes beside --out under a hidden name, and renames that when it is complete.
import { randomBytes } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { printablePath } from '../data/storage/location.js';
import { InputError } from '../errors.js';
import type { Driver } from './driver.js';

/** `s3a://bucket`, `file:` or nothing, and then the path. */
const ROOT_AND_PATH = /^([a-z][a-z0-9+.-]*:(?:\/\/[^/]*|(?=\/)))?(.*?)\/*$/is;

/** `s3a://shop/.result.1f2e3d4c.tmp` for `s3a://shop/result`. */
export function stagingPath(out: string): string {
  const [, root = '', path = ''] = ROOT_AND_PATH.exec(out)!;
  const start = path.lastIndexOf('/') + 1;
  const name = path.slice(start);
  if (['', '.', '..'].includes(name)) {
    throw new InputError(
      `--out ${printablePath(out)}: Spark cannot rename its result to this. Name a new folder inside it.`,
    );
  }
  return `${root}${path.slice(0, start)}.${name}.${randomBytes(4).toString('hex')}.tmp`;
}

export async function writeResult(
  driver: Driver,
  plan: number,
  { out, staging }: { out: string; staging: string },
): Promise<void> {
  try {
    await driver.ask('write', { plan, out, staging });
  } finally {
    // A Spark that was stopped could not remove it.
    await rm(staging.replace(/^file:(\/\/)?/, ''), { recursive: true, force: true });
  }
}
