import { MIB } from '../../spark/settings.js';
import { bytesText, counted, countText } from '../../words.js';
import type { Detection } from '../diagnosis.js';
import type { Rule } from '../rule.js';
import type { ScaledProfile } from '../scaled-profile.js';
import { GOOD_TASK_BYTES } from '../sizing.js';

const MANY_FILES = 100;
const SMALL_FILE_BYTES = 4 * MIB;

const storedBytes = ({ left }: ScaledProfile): number => left.profile.input.bytes * left.scale;

/** Whether writing the rows as this many files would break the rule. */
export function makesSmallFiles(scaled: ScaledProfile, files: number): boolean {
  return files >= MANY_FILES && storedBytes(scaled) / files < SMALL_FILE_BYTES;
}

export const smallFiles: Rule = {
  id: 'small-files',
  summary: 'The input, or a partitioned write, has many tiny files',
  manual: `Each file costs a listing, an open and a footer read, which Spark prices at 4 MiB. From 100 files with a median below that, the overhead outweighs the data.

Compact the input with coalesce, to files near 128 MiB. A write makes at least one file for each key, so partition it by a coarser column.`,
  subject: 'input',
  detect({ scaled, sizes }) {
    const detections = scaled.sides.flatMap(({ profile: { input } }): Detection[] => {
      const { files, bytes } = input;
      if (!files || files.count < MANY_FILES || files.medianBytes >= SMALL_FILE_BYTES) return [];
      return [
        {
          message: `The input is ${counted(files.count, 'file')} with a median of ${bytesText(files.medianBytes)}.`,
          advice: `Compact them: read, coalesce(${Math.ceil(bytes / GOOD_TASK_BYTES)}) and write.`,
        },
      ];
    });
    const outputFiles = sizes.output?.files ?? 0;
    if (makesSmallFiles(scaled, outputFiles)) {
      const meanBytes = storedBytes(scaled) / outputFiles;
      detections.push({
        message: `The write makes ${countText(outputFiles)} files of about ${bytesText(meanBytes)}.`,
        advice: 'Partition it by a column with fewer values.',
      });
    }
    return detections;
  },
};
