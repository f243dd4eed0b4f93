// What is going on, gathered from progress events. Recording one is a few assignments; the work
// of drawing is done once a frame.
import type { Progress } from '../../contract/options.js';
import { maximum, toSpread } from '../../spark/statistics.js';
import { counted, countText, durationText } from '../../words.js';
import { footnote, paragraph, styled, type Block, type Cell, type Text } from '../document.js';
import { barText } from '../text/bars.js';

const TASKS_SHOWN = 6;
const METER_CELLS = 16;
// The ratio at which `skewdoc log` calls a stage severe; shorter tasks are timer noise.
const STRAGGLER = { overMedian: 5, leastMs: 20, leastFinished: 3 };
const STEADY_AFTER_MS = 200;

type Scan = Extract<Progress, { kind: 'scan' }> & { readonly at: number };

interface Task {
  readonly id: number;
  readonly rows: number;
  readonly startedAt: number;
  ms?: number;
}

export class Activity {
  #scan?: { readonly first: Scan; readonly last: Scan };
  #run = '';
  #stage?: { readonly label: string; readonly tasks: number };
  #tasks = new Map<number, Task>();
  #note = '';

  record(event: Progress, now: number): void {
    switch (event.kind) {
      case 'scan': {
        const last = { ...event, at: now };
        const { first, last: before } = this.#scan ?? {};
        const goesOn = first && before?.label === event.label && before.rows <= event.rows;
        if (!goesOn) this.#note = '';
        this.#scan = { first: goesOn ? first : last, last };
        break;
      }
      case 'run':
        this.#run = `${event.label} · ${event.run === 0 ? 'warm-up' : `run ${event.run} of ${event.runs}`}`;
        this.#scan = this.#stage = undefined;
        this.#note = '';
        this.#tasks.clear();
        break;
      case 'stage':
        this.#stage = event;
        this.#scan = undefined;
        this.#tasks.clear();
        break;
      case 'task-start':
        this.#tasks.set(event.task, { id: event.task, rows: event.rows, startedAt: now });
        break;
      case 'task-end': {
        const task = this.#tasks.get(event.task);
        if (task) task.ms = event.ms;
        break;
      }
      case 'note':
        this.#note = event.text;
    }
  }

  blocks(now: number): Block[] {
    const blocks = this.#scan
      ? scanBlocks(this.#scan.first, this.#scan.last)
      : this.#runBlocks(now);
    if (this.#note) blocks.push(footnote(this.#note));
    return blocks.length > 0 ? blocks : [footnote('Working…')];
  }

  #runBlocks(now: number): Block[] {
    const head = this.#run ? [paragraph(styled('strong', this.#run))] : [];
    if (!this.#stage) return head;
    const tasks = [...this.#tasks.values()];
    const finished = tasks.flatMap(({ ms }) => ms ?? []);
    const { median } = toSpread(finished);
    const summary = paragraph(
      meter(finished.length / this.#stage.tasks),
      ` ${this.#stage.label}: ${countText(finished.length)} of ${counted(this.#stage.tasks, 'task')}`,
      finished.length > 0 ? styled('quiet', ` · median ${durationText(median)}`) : '',
    );
    const limit =
      finished.length < STRAGGLER.leastFinished
        ? Infinity
        : Math.max(STRAGGLER.leastMs, median * STRAGGLER.overMedian);
    return [...head, summary, ...taskBars(tasks, limit, now)];
  }
}

function meter(done: number): Text {
  const bar = barText(done, METER_CELLS);
  return [styled('neutral', bar), styled('quiet', '·'.repeat(METER_CELLS - bar.length))];
}

function scanBlocks(first: Scan, last: Scan): Block[] {
  const ms = last.at - first.at;
  const parts = [`${Math.floor(last.done * 100)}%`];
  // A query's rows are counted only as each step ends.
  if (last.rows > 0) parts.push(counted(last.rows, 'row'));
  if (ms >= STEADY_AFTER_MS) {
    if (last.rows > first.rows)
      parts.push(
        `${countText(Number((((last.rows - first.rows) / ms) * 1000).toPrecision(2)))} rows/s`,
      );
    if (last.done > first.done) {
      const seconds = Math.ceil((ms * (1 - last.done)) / (last.done - first.done) / 1000);
      parts.push(`${seconds < 120 ? `${seconds} s` : durationText(seconds * 1000)} left`);
    }
  }
  return [
    paragraph(styled('strong', last.label)),
    paragraph(meter(last.done), ` ${parts.join(' · ')}`),
  ];
}

/** The longest tasks so far on one scale, so that a straggler grows while the rest shrink. */
function taskBars(tasks: readonly Task[], stragglerMs: number, now: number): Block[] {
  const longest = tasks
    .map((task) => ({ task, ms: task.ms ?? now - task.startedAt }))
    .sort((a, b) => b.ms - a.ms)
    .slice(0, TASKS_SHOWN);
  if (longest.length === 0) return [];
  const scale = maximum(longest.map(({ ms }) => ms)) || 1;
  const rows = longest.map(({ task, ms }): Cell[] => {
    const straggles = ms >= stragglerMs;
    const state = task.ms === undefined ? 'running' : 'done';
    return [
      `task ${task.id}`.padEnd(9),
      { length: ms / scale, tone: straggles ? 'bad' : 'neutral' },
      durationText(ms).padStart(7),
      task.rows > 0 ? counted(task.rows, 'row').padStart(14) : '',
      straggles ? styled('bad', `${state}, straggler`) : styled('quiet', state),
    ];
  });
  const columns = [
    { title: '', holds: 'word' },
    { title: '', holds: 'bar' },
    { title: '', holds: 'figure' },
    { title: '', holds: 'figure', optional: true },
    { title: '', holds: 'word', optional: true },
  ] as const;
  return [{ kind: 'table', columns, rows }];
}
