// Why one task was slower than the rest of its stage.
import type { Cause } from '../contract/log-report.js';
import { bytesText, durationText } from '../words.js';
import { medianValue, type Peers } from './peers.js';
import type { TaskRecord } from './stage-record.js';

interface Explanation {
  readonly cause: Cause;
  /** A sentence about the task. */
  readonly evidence: string;
  readonly advice: string;
}

export function dataAdvice(task: TaskRecord, peers: Peers): string {
  const { link } = peers.stage;
  const excesses = peers.excesses(task);
  if (excesses.length > 0 && excesses.every(({ verb }) => verb !== 'read')) {
    return 'Its input was no larger, so a join or an explode multiplies some rows. Look for a key that is frequent on both sides.';
  }
  if (link?.operation === 'scan') {
    return 'The input is uneven. Split its largest files or row groups, or repartition after reading.';
  }
  if (link?.split) {
    return 'AQE cuts no finer than one map task, and by input bytes alone. Find the hot key, then salt or isolate it.';
  }
  return 'More machines will not help. Find the hot key, then salt it, isolate it or broadcast its matches.';
}

/**
 * Time has fixed costs and need not grow in step with data, so the square root of the time ratio
 * is enough: a task 25 times slower than the median needs 5 times its data. If other tasks had as
 * much and were quick, the data is not to blame.
 */
export function dataEvidence(task: TaskRecord, peers: Peers, ratio: number): string | null {
  const amount = peers.excesses(task, Math.max(2, Math.sqrt(ratio))).find(({ field }) => {
    const asLarge = peers.taskTimes(
      task,
      (row) => peers.stage.done[field][row]! >= 0.8 * task[field],
    );
    return (
      asLarge.length === 0 || medianValue(asLarge) > Math.min(task.ms / 2, 2 * peers.median('ms'))
    );
  });
  if (!amount) return null;
  const { field, verb, text } = amount;
  const spill = task.spillBytes > 0 ? `, and spilled ${bytesText(task.spillBytes)}` : '';
  return `It ${verb} ${text(task[field])} against a median of ${text(peers.median(field))}${spill}.`;
}

function machineEvidence(task: TaskRecord, peers: Peers): Omit<Explanation, 'cause'> | null {
  const { executor, host, launch, ms } = peers.stage.done;
  /** Whether the other tasks of a group were slow too, against those outside it. */
  const isSlowGroup = (isMember: (row: number) => boolean): boolean => {
    const members = peers.taskTimes(task, isMember);
    const others = peers.taskTimes(task, (row) => !isMember(row));
    if (members.length === 0 || others.length === 0) return false;
    return medianValue(members) > Math.max(2 * medianValue(others), task.ms / 3);
  };

  // A task is cold if it began before any task of the stage had ended on its executor.
  const warmFrom = new Map<string, number>();
  executor.forEach((id, row) =>
    warmFrom.set(id, Math.min(warmFrom.get(id) ?? Infinity, launch[row]! + ms[row]!)),
  );
  const isCold = (row: number): boolean => launch[row]! < warmFrom.get(executor[row]!)!;
  if (isSlowGroup((row) => host[row] === task.host)) {
    return {
      evidence: `The other tasks on ${task.host} were slow too, with no more data.`,
      advice: 'Look at that machine, and set spark.speculation=true to rerun slow tasks elsewhere.',
    };
  }
  const wasCold = task.launch < (warmFrom.get(task.executor) ?? Infinity);
  if (wasCold && isSlowGroup(isCold)) {
    return {
      evidence:
        'The first tasks on each executor were all slow, with no more data: this is warm-up.',
      advice: 'Changing the keys will not help. Keep executors alive for longer if it matters.',
    };
  }
  return null;
}

export function explainSlowTask(task: TaskRecord, peers: Peers, ratio: number): Explanation {
  const data = dataEvidence(task, peers, ratio);
  if (data) return { cause: 'data', evidence: data, advice: dataAdvice(task, peers) };

  const lostMs = task.ms - peers.median('ms');
  const timeShare = (field: 'gcMs' | 'cpuMs' | 'fetchWaitMs'): number =>
    (task[field] - peers.median(field)) / lostMs;
  if (timeShare('gcMs') >= 1 / 3) {
    return {
      cause: 'gc',
      evidence: `It had no more data than the others, but spent ${durationText(task.gcMs)} collecting garbage.`,
      advice:
        'Give each task more heap: raise spark.executor.memory, lower spark.executor.cores, or cache less.',
    };
  }
  const machine = machineEvidence(task, peers);
  if (machine) return { cause: 'straggler', ...machine };

  const isWaiting = timeShare('fetchWaitMs') >= 0.5;
  // Spark's CPU time leaves out the Python worker's.
  const inPython = !!peers.stage.link?.python && !isWaiting;
  const hadData = task.recordsRead + task.bytesRead + task.rowsProduced + task.recordsWritten > 0;
  const onCpu = timeShare('cpuMs') >= 0.5;
  if (hadData && (onCpu || inPython)) {
    const cost = onCpu
      ? `it used ${durationText(task.cpuMs)} of CPU against a median of ${durationText(peers.median('cpuMs'))}`
      : 'the stage runs Python code, whose CPU time Spark does not log';
    return {
      cause: 'compute',
      evidence: `Its data does not explain that, but ${cost}.`,
      advice:
        'Some rows cost more. Profile the UDF, pattern or parser on them, or spread them with repartition(n).',
    };
  }
  return {
    cause: 'straggler',
    evidence: isWaiting
      ? `It waited ${durationText(task.fetchWaitMs)} for shuffle blocks from other machines.`
      : 'Its data does not explain that, which points to warm-up, storage or a busy machine.',
    advice:
      'Changing the keys will not help. If it recurs, set spark.speculation=true to rerun slow tasks.',
  };
}
