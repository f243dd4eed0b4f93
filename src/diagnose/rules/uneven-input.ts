import { bytesText, percentText } from '../../words.js';
import type { Rule } from '../rule.js';
import { hasOversizedBlock, unevenSide } from '../uneven-scan.js';

export const unevenInput: Rule = {
  id: 'uneven-input',
  summary: 'One input block cannot be split and dwarfs the others',
  manual: `Spark cuts files into splits, but never inside a Parquet row group or a gzip file. One such block among small ones makes a slow task before any shuffle, whatever the key, and whatever spark.sql.files.maxPartitionBytes says.

Rewrite the file with smaller row groups, or as several files, or uncompressed. A repartition right after the read spreads the later work, though not the read.`,
  subject: 'input',
  detect: ({ scaled }) =>
    scaled.sides.flatMap((side) => {
      const { files, bytes } = side.profile.input;
      if (!files || (side !== unevenSide(scaled) && !hasOversizedBlock(side, scaled))) return [];
      const { largestBlock } = files;
      const what = largestBlock.wholeFile
        ? largestBlock.file
        : `A row group of ${largestBlock.file}`;
      return [
        {
          message: `${what} cannot be split, so one task reads ${bytesText(largestBlock.bytes)}, ${percentText(largestBlock.bytes / bytes)} of the input.`,
          advice: largestBlock.wholeFile
            ? 'Store it as Parquet, uncompressed, or as several files.'
            : 'Rewrite it with smaller row groups.',
        },
      ];
    }),
};
