import * as Plot from '@observablehq/plot';
import { maximum } from '../../spark/statistics.js';
import { durationText } from '../../words.js';
import type { Timelines, TimelineBar } from '../document.js';
import { escapeMarkup } from '../markup.js';
import { toneColor, drawChart } from './plot.js';

const MOST_ROWS = 64;
const MOST_SEPARATE = 1000;

/**
 * Keeps the page light with tens of thousands of tasks: lanes share rows, and tasks that touch in
 * a row become one bar. The slowest and the failed stay apart.
 */
function condensed(tasks: readonly TimelineBar[], lanesPerRow: number): TimelineBar[] {
  const inRows = tasks.map((task) => ({ ...task, lane: Math.floor(task.lane / lanesPerRow) }));
  if (tasks.length <= MOST_SEPARATE) return inRows;
  const bars: TimelineBar[] = [];
  let tasksInBar = 0;
  for (const task of inRows.sort((a, b) => a.lane - b.lane || a.startMs - b.startMs)) {
    const last = bars.at(-1);
    if (last?.lane === task.lane && last.tone === task.tone && task.startMs <= last.endMs + 1e-6) {
      const endMs = Math.max(last.endMs, task.endMs);
      bars[bars.length - 1] = { ...last, endMs, label: `${++tasksInBar} tasks` };
    } else {
      bars.push(task);
      tasksInBar = 1;
    }
  }
  return bars;
}

function timelineChart(tasks: readonly TimelineBar[], endMs: number, lanes: number): string {
  const lanesPerRow = Math.ceil(lanes / MOST_ROWS);
  const rows = Math.ceil(lanes / lanesPerRow);
  const rowPixels = Math.min(22, Math.floor(200 / rows));
  const bars = condensed(tasks, lanesPerRow);
  const standsOut = ({ tone }: TimelineBar): boolean => tone === 'bad' || tone === 'warning';
  const mark = (data: TimelineBar[], inset: number): Plot.Markish =>
    Plot.rect(data, {
      x1: 'startMs',
      x2: 'endMs',
      y1: 'lane',
      y2: ({ lane }) => lane + 1,
      insetTop: inset,
      insetBottom: inset,
      fill: ({ tone }) => toneColor(tone),
      stroke: 'var(--page)',
      strokeWidth: 0.25,
      title: 'label',
    });
  return drawChart('Tasks over time, a row for each core', (width) => ({
    height: rows * rowPixels + 34,
    marginTop: 6,
    marginBottom: 28,
    marginLeft: 16,
    marginRight: 24,
    x: {
      label: null,
      domain: [0, endMs || 1],
      grid: true,
      ticks: width / 100,
      tickFormat: (ms: number) => durationText(ms).replace(/\.0+ |(\.\d)0 /, '$1 '),
    },
    y: { axis: null, domain: [rows, 0] },
    marks: [
      mark(
        bars.filter((bar) => !standsOut(bar)),
        rowPixels > 4 ? 1 : 0,
      ),
      mark(bars.filter(standsOut), rowPixels > 4 ? 1 : -1),
    ],
  }));
}

export function timelinesChart({ timelines, legend }: Timelines): string {
  const all = timelines.flatMap(({ tasks }) => tasks);
  const endMs = maximum(all.map((task) => task.endMs));
  const lanes = maximum(all.map(({ lane }) => lane)) + 1;
  const keys = legend.map(
    ({ style, text }) => `<li class="${style}-key">${escapeMarkup(text)}</li>`,
  );
  return [
    `<ul class="legend">${keys.join('')}</ul>`,
    ...timelines.map(
      ({ title, tasks }) => `<h3>${escapeMarkup(title)}</h3>${timelineChart(tasks, endMs, lanes)}`,
    ),
  ].join('\n');
}
