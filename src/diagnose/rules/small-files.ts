import { MIB } from '../../spark/settings.js';
import { bytesText, counted, countText } from '../../words.js';
import type { Detection } from '../diagnosis.js';
import type { Rule } from '../rule.js';
import { GOOD_TASK_BYTES } from '../sizing.js';

const MANY_FILES = 100;
const SMALL_FILE_BYTES = 4 * MIB;

export const smallFiles: Rule = {
  id: 'small-files',
  summary: 'The input, or a partitioned write, has many tiny files',
  manual: `Each file costs a listing, an open and a footer read, which Spark prices at 4 MiB. From 100 files with a median below that, the overhead outweighs the data.

Compact the input with coalesce, to files near 128 MiB. A write makes at least one file for each key, so partition it by a coarser column.`,
  detect({ scaled: { sides, left }, sizes }) {
    const detections = sides.flatMap(({ profile: { input } }): Detection[] => {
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
    const meanBytes = (left.profile.input.bytes * left.scale) / outputFiles;
    if (outputFiles >= MANY_FILES && meanBytes < SMALL_FILE_BYTES) {
      detections.push({
        message: `The write makes ${countText(outputFiles)} files of about ${bytesText(meanBytes)}.`,
        advice: 'Partition it by a column with fewer values.',
      });
    }
    return detections;
  },
};
