import { maximum } from '../../spark/statistics.js';
import { bytesText } from '../../words.js';
import { broadcastOption } from '../broadcast-sizes.js';
import type { Detection } from '../diagnosis.js';
import type { Rule, RuleInput } from '../rule.js';

/** Beyond this many times Spark's limit, nobody would think of broadcasting. */
const TEMPTING_FACTOR = 4;

/** After what Spark does by itself: a partition that AQE splits is no risk. */
function partitionRisk({ scaled: { settings }, forecast }: RuleInput): Detection[] {
  const bytes = maximum(forecast.byDefault.map((task) => task.bytes));
  if (bytes <= settings.taskMemoryBytes) return [];
  return [
    {
      message: `The largest partition is about ${bytesText(bytes)} in memory; a task has about ${bytesText(settings.taskMemoryBytes)} of an executor's ${bytesText(settings.executorMemoryBytes)}.`,
      advice: 'It will spill to disk, and fail if the work holds a whole key in memory.',
    },
  ];
}

function broadcastRisk({ scaled, shape }: RuleInput): Detection[] {
  const option = broadcastOption(scaled);
  const danger = option?.overLimit ?? option?.risk;
  if (!option || !danger) return [];
  const isTempting =
    shape.severity !== 'none' && option.bytes < TEMPTING_FACTOR * scaled.settings.maxBroadcastBytes;
  if (!option.isAutomatic && !isTempting) return [];
  return [
    {
      message: `A broadcast of the ${option.side} side would be about ${bytesText(option.bytes)}, over ${danger}.`,
      advice: option.isAutomatic
        ? `Lower spark.sql.autoBroadcastJoinThreshold${scaled.shuffle.context ? ', or remove the hint if one asks for it' : ''}.`
        : 'Do not broadcast all of it.',
    },
  ];
}

export const memoryRisk: Rule = {
  id: 'memory-risk',
  summary: 'A partition or a broadcast outgrows its memory',
  manual: `A task can count on its share of the executor's unified memory. A larger partition spills, and work that holds a whole key (applyInPandas, collect_list) fails. A broadcast passes through the driver, within spark.driver.maxResultSize, and then sits in every executor.

skewdoc assumes executors of 8 GiB and 4 cores. Give your own with --conf spark.executor.memory and --conf spark.executor.cores.`,
  detect: (input) => [...partitionRisk(input), ...broadcastRisk(input)],
};
