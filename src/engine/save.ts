// The run that writes a result for --out.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode, InputError } from '../errors.js';
import { isFullDisk, type Engine } from './engine.js';
import { isSame, type RunResult } from './plan-runner.js';
import { writeOutFolder } from './out-folder.js';
import { ParquetFiles, partName } from './results/parquet-file.js';
import { storableFields, type ResultShape } from './results/shape.js';

export function renamingNotes({ fields }: ResultShape): string[] {
  return storableFields(fields).flatMap(({ name }, at) =>
    name === fields[at]!.name
      ? []
      : `Both sides have a column "${fields[at]!.name}", which Parquet cannot store twice; the other side's is written as "${name}".`,
  );
}

function explained(error: unknown, out: string): unknown {
  if (isFullDisk(error)) {
    return new InputError(
      `--out ${out}: the disk is full. Free some room here and in TMPDIR, or write elsewhere.`,
    );
  }
  if (errorCode(error) !== 'ENAMETOOLONG') return error;
  return new InputError(
    `--out ${out}: a key is too long for a folder name, as it would be in Spark. Partition by a shorter one.`,
  );
}

/** One more run, untimed. What it writes is proved too, before the folder takes its name. */
export async function saveResult(
  engine: Engine,
  run: (folder: string) => Promise<RunResult>,
  reference: RunResult,
  shape: ResultShape,
  out: string,
): Promise<void> {
  const fill = async (folder: string): Promise<void> => {
    const saved = await run(folder).catch(async (error: unknown) => {
      // Else a worker could write into the folder while it is being removed.
      await engine.stop();
      throw error;
    });
    if (!isSame(saved, reference))
      throw new Error('The result changed between runs. Did the input change?');
    // Readers need one file to learn the columns from.
    if (saved.resultRows === 0) {
      const files = new ParquetFiles(shape.fields);
      await files.open(join(folder, partName(0)));
      await files.close();
    }
    await writeFile(join(folder, '_SUCCESS'), '');
  };
  await writeOutFolder(out, fill).catch((error: unknown) => Promise.reject(explained(error, out)));
}
