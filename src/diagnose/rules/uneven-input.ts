import { toSpread } from '../../spark/statistics.js';
import { bytesText, percentText } from '../../words.js';
import type { Rule } from '../rule.js';

const UNEVEN_FACTOR = 3;

export const unevenInput: Rule = {
  id: 'uneven-input',
  summary: 'One input block cannot be split and dwarfs the others',
  manual: `Spark cuts files into splits, but never inside a Parquet row group or a gzip file. One such block among small ones makes a slow task before any shuffle, whatever the key, and whatever spark.sql.files.maxPartitionBytes says.

Rewrite the file with smaller row groups, or as several files, or uncompressed. A repartition right after the read spreads the later work, though not the read.`,
  detect: ({ scaled: { sides, settings } }) =>
    sides.flatMap(({ profile: { input } }) => {
      if (!input.files) return [];
      const { mapTasks, bytes } = input;
      const { largestBlock, count: files, medianBytes } = input.files;
      const others = mapTasks
        .map((task) => task.bytes)
        .filter((size) => size > 0)
        .sort((a, b) => b - a)
        .slice(1);
      const usualBytes = others.length > 0 ? toSpread(others).median : Infinity;
      const dwarfs = largestBlock.bytes > UNEVEN_FACTOR * usualBytes && others.length + files > 2;
      const dominates =
        files > 2 && largestBlock.bytes > Math.max(bytes / 2, UNEVEN_FACTOR * medianBytes);
      if (!dwarfs && !dominates && largestBlock.bytes <= 2 * settings.maxSplitBytes) return [];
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
