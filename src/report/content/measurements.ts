// The runs of `fix`, side by side.
import type { FixReport, Gain, Measurement } from '../../contract/fix-report.js';
import { finishTime, schedule } from '../../spark/schedule.js';
import { maximum } from '../../spark/statistics.js';
import { bytesText, counted, countText, durationText } from '../../words.js';
import {
  styled,
  type Cell,
  type Span,
  type ReportTable,
  type Timelines,
  type TimelineBar,
  type Tone,
} from '../document.js';
import { range, speedText } from './figures.js';

export interface ComparedRun {
  readonly name: string;
  readonly heading: 'Before' | 'Spark default' | 'After';
  readonly measurement: Measurement;
  readonly gain?: Gain;
}

type Times = Pick<Measurement, 'stages' | 'taskMs' | 'projectedMs'>;

const OUTCOME_TONES = { faster: 'good', same: 'neutral', slower: 'bad' } as const;

export function listRuns({ before, sparkDefault, after }: FixReport): ComparedRun[] {
  const runs: ComparedRun[] = [{ name: 'plain shuffle', heading: 'Before', measurement: before }];
  if (sparkDefault) {
    const name = sparkDefault.strategies.join(',');
    runs.push({ name, heading: 'Spark default', measurement: sparkDefault });
  }
  for (const measurement of after) {
    const { strategy: name, gain } = measurement;
    runs.push({ name, heading: 'After', measurement, gain });
  }
  return runs;
}

export function gainText({ outcome, projected }: Gain): Span {
  return styled(OUTCOME_TONES[outcome], outcome === 'same' ? 'no gain' : speedText(projected));
}

/** 0 when the operation runs as the rows are read. */
export function slowestScanMs({ stages }: Measurement): number {
  const scans = stages.filter(({ kind }) => kind === 'scan');
  return maximum(scans.flatMap(({ tasks }) => tasks.map(({ ms }) => ms)));
}

export function overRuns(ms: readonly number[]): Span {
  const text =
    ms.length > 1 ? range({ low: Math.min(...ms), high: maximum(ms) }, durationText) : '';
  return styled('quiet', text);
}

/** A column for each run: for one remedy, or a few. */
export function detailTable(runs: readonly ComparedRun[], report: FixReport): ReportTable {
  const row = (label: Cell, cell: (measurement: Measurement) => Cell): Cell[] => [
    label,
    ...runs.map(({ measurement }) => cell(measurement)),
  ];
  const spread = (
    label: string,
    pick: (measurement: Measurement) => readonly number[],
  ): Cell[][] =>
    report.runs > 1 ? [row(styled('quiet', `  ${label}`), (m) => overRuns(pick(m)))] : [];
  const hasSpill = runs.some(({ measurement }) => measurement.spilledBytes > 0);
  return {
    kind: 'table',
    columns: [
      { title: '', holds: 'word' },
      ...runs.map(({ heading }) => ({ title: heading, holds: 'figure' }) as const),
    ],
    rows: [
      ['', ...runs.map(({ name }) => styled('quiet', name))],
      row('Task time, median', (m) => durationText(m.taskMs.median)),
      row('Task time, p75', (m) => durationText(m.taskMs.p75)),
      row('Task time, max', (m) => styled('strong', durationText(m.taskMs.max))),
      row('Rows per task, median', (m) => countText(m.taskRows.median)),
      row('Rows per task, max', (m) => countText(m.taskRows.max)),
      row('Scan task time, max', (m) =>
        slowestScanMs(m) > 0 ? durationText(slowestScanMs(m)) : '',
      ),
      row('Shuffled', (m) => bytesText(m.shuffleBytes)),
      ...(hasSpill ? [row('Spilled', (m) => bytesText(m.spilledBytes))] : []),
      row('Wall time, measured', (m) => durationText(m.wallMs)),
      ...spread(`over ${report.runs} runs`, (m) => m.wallMsByRun),
      row(`Projected on ${counted(report.cluster.cores, 'core')}`, (m) =>
        styled('strong', durationText(m.projectedMs)),
      ),
      ...spread('from one run alone', (m) => m.projectedMsByRun),
    ],
  };
}

/** A row for each run, the remedies fastest first. */
export function comparisonTable(runs: readonly ComparedRun[], winner: string | null): ReportTable {
  const slowest = maximum(runs.map(({ measurement }) => measurement.projectedMs));
  const remedies = runs
    .filter(({ gain }) => gain)
    .sort((a, b) => a.measurement.projectedMs - b.measurement.projectedMs);
  const rows = [...runs.filter(({ gain }) => !gain), ...remedies].map(
    ({ name, heading, measurement: m, gain }): Cell[] => {
      const isWinner = gain !== undefined && name === winner;
      const tone: Tone = isWinner ? 'good' : gain?.outcome === 'slower' ? 'bad' : 'neutral';
      return [
        isWinner
          ? styled('good', `${name} (winner)`)
          : heading === 'Spark default'
            ? heading
            : name,
        durationText(m.projectedMs),
        { length: slowest > 0 ? m.projectedMs / slowest : 0, tone },
        !m.sameResult ? styled('bad', 'wrong result') : gain ? gainText(gain) : '',
        durationText(m.taskMs.max),
        durationText(m.wallMs),
        bytesText(m.shuffleBytes),
      ];
    },
  );
  return {
    kind: 'table',
    columns: [
      { title: 'Strategy', holds: 'word' },
      { title: 'Projected', holds: 'figure' },
      { title: '', holds: 'bar', optional: true },
      { title: 'Against plain', holds: 'figure' },
      { title: 'Max task', holds: 'figure', optional: true },
      { title: 'Wall', holds: 'figure', optional: true },
      { title: 'Shuffled', holds: 'figure', optional: true },
    ],
    rows,
  };
}

/** Places the measured tasks on the cores wave by wave, as the projected time does. */
function tasksOnCores({ stages, taskMs }: Times, cores: number): TimelineBar[] {
  const placed: TimelineBar[] = [];
  let waveStart = 0;
  for (const wave of [...new Set(stages.map((stage) => stage.wave))].sort((a, b) => a - b)) {
    const tasks = stages
      .filter((stage) => stage.wave === wave)
      .flatMap((stage) => stage.tasks.map((task, index) => ({ ...task, stage, index })));
    const durations = tasks.map(({ ms }) => ms);
    schedule(durations, cores).forEach(({ core, start, end }, position) => {
      const { ms, rows, stage, index } = tasks[position]!;
      const isWork = stage.kind === 'work' || stage.kind === 'merge';
      placed.push({
        lane: core,
        startMs: waveStart + start,
        endMs: waveStart + end,
        tone: !isWork ? 'quiet' : ms >= taskMs.max ? 'bad' : 'neutral',
        label: `${stage.name}, task ${index}: ${durationText(ms)}, ${counted(rows, 'row')}`,
      });
    });
    waveStart += finishTime(durations, cores);
  }
  return placed;
}

export function toTimelines(
  runs: readonly { name: string; heading: string; measurement: Times }[],
  cores: number,
): Timelines {
  return {
    kind: 'timelines',
    legend: [
      styled('quiet', 'reading and routing'),
      styled('neutral', 'the operation'),
      styled('bad', 'its slowest task'),
    ],
    // Placing every task is wasted on the formats that draw no timeline.
    get timelines() {
      return runs.map(({ name, heading, measurement }) => ({
        title: `${heading}: ${name}, ${durationText(measurement.projectedMs)}`,
        tasks: tasksOnCores(measurement, cores),
      }));
    },
  };
}
