import type { Cause, FailedTask, LoggedStage, LogReport } from '../../contract/log-report.js';
import type { Spread } from '../../contract/terms.js';
import { maximum } from '../../spark/statistics.js';
import { bytesText, counted, countText, durationText } from '../../words.js';
import {
  footnote,
  joined,
  paragraph,
  styled,
  type Block,
  type Cell,
  type Headline,
  type ReportDocument,
  type Section,
  type ReportTable,
  type TestCase,
  type Text,
  type Timelines,
} from '../document.js';
import {
  levelText,
  listBlocks,
  listSection,
  nextSection,
  notesSection,
  SEVERITY_TONES,
} from './common.js';
import { times } from './figures.js';
import { columnsText, listSome } from './keys.js';

const STAGES_LISTED = 8;
const STAGES_EXPLAINED = 5;
const FAILURES_LISTED = 3;

const CAUSES: Readonly<Record<Cause, string>> = {
  data: 'data skew',
  gc: 'garbage collection',
  compute: 'rows that cost more CPU time',
  straggler: 'a slow machine or warm-up',
};

function stageLabel({ id, attempt }: LoggedStage): string {
  return attempt > 0 ? `${id}.${attempt}` : String(id);
}

function stagesTable(stages: readonly LoggedStage[]): ReportTable {
  return {
    kind: 'table',
    columns: [
      { title: 'Stage', holds: 'figure' },
      { title: 'Verdict', holds: 'word' },
      { title: 'Ratio', holds: 'figure' },
      { title: 'Max', holds: 'figure', optional: true },
      { title: 'Median', holds: 'figure', optional: true },
      { title: 'Tasks', holds: 'figure', optional: true },
      { title: 'To gain', holds: 'figure', optional: true },
      { title: 'Keys', holds: 'name', optional: true },
    ],
    rows: stages.map((stage) => [
      stageLabel(stage) + (stage.status === 'complete' ? '' : ` ${stage.status}`),
      [levelText(stage.severity), stage.cause ? `, ${stage.cause}` : ''],
      times(stage.ratio),
      durationText(stage.taskMs.max),
      durationText(stage.taskMs.median),
      countText(stage.tasks),
      stage.savingMs >= 1 ? `~${durationText(stage.savingMs)}` : '',
      columnsText(stage.keys),
    ]),
  };
}

function metricsTable(stage: LoggedStage): ReportTable {
  const metrics: [string, Spread, (value: number) => string][] = [
    ['Time', stage.taskMs, durationText],
    ['Records read', stage.recordsRead, countText],
    ['Bytes read', stage.bytesRead, bytesText],
    ['Records written', stage.recordsWritten, countText],
    ['Bytes written', stage.bytesWritten, bytesText],
    ['Spill', stage.spillBytes, bytesText],
    ['GC time', stage.gcMs, durationText],
  ];
  return {
    kind: 'table',
    columns: [
      { title: `Tasks of stage ${stageLabel(stage)}`, holds: 'word' },
      { title: 'Median', holds: 'figure' },
      { title: 'p75', holds: 'figure', optional: true },
      { title: 'Max', holds: 'figure' },
    ],
    rows: metrics
      .filter(([, { max }]) => max > 0)
      .map(([name, { median, p75, max }, spell]): Cell[] => [
        name,
        spell(median),
        spell(p75),
        styled('strong', spell(max)),
      ]),
  };
}

function timelineBlocks(stage: LoggedStage): Timelines[] {
  if (stage.timeline.length === 0) return [];
  const isAlarm = stage.severity !== 'none';
  const slowestMs = maximum(stage.timeline.map(({ ms }) => ms));
  const tasks = stage.timeline.map(({ index, lane, startMs, ms, recordsRead, failed }) => ({
    lane,
    startMs,
    endMs: startMs + ms,
    tone: failed ? 'warning' : ms === slowestMs && isAlarm ? 'bad' : 'neutral',
    label: `task ${index}${failed ? ' (failed)' : ''}: ${durationText(ms)}, ${counted(recordsRead, 'record')}`,
  })) satisfies Timelines['timelines'][number]['tasks'];
  const shown = tasks.length < stage.tasks ? `${tasks.length} of ` : '';
  const legend = [styled('neutral', 'a task'), ...(isAlarm ? [styled('bad', 'the slowest')] : [])];
  if (stage.timeline.some(({ failed }) => failed)) legend.push(styled('warning', 'failed'));
  const title = `Stage ${stageLabel(stage)}: ${shown}${counted(stage.tasks, 'task')}`;
  return [{ kind: 'timelines', legend, timelines: [{ title, tasks }] }];
}

function failureText(task: FailedTask): Text {
  return [
    styled('bad', `Task ${task.index}`),
    ` (${counted(task.attempts, 'attempt')}, ${counted(task.recordsRead, 'record')} read`,
    task.skewed ? ', skewed' : '',
    `): ${task.reason}${task.recovered ? '; it later succeeded' : ''}.`,
  ];
}

function originBlocks({ operation, joinType, keys, partitions, sources }: LoggedStage): Block[] {
  const tables = sources.flatMap(({ table, paths }) => (table ? [table] : paths));
  const parts: Text[] = [
    ...(operation ? [joinType ? `${joinType} ${operation}` : operation] : []),
    ...(keys.length > 0 ? [['key ', columnsText(keys)]] : []),
    ...(partitions === null ? [] : [counted(partitions, 'partition')]),
    ...(tables.length > 0
      ? [['from ', listSome(tables.map((name) => styled('literal', name)))]]
      : []),
  ];
  return parts.length > 0 ? [paragraph(joined(parts, ' · '))] : [];
}

function explanationText({ message, advice }: LoggedStage): string {
  return [message, advice].filter(Boolean).join(' ');
}

function stageSections(stage: LoggedStage): Section[] {
  const failures = stage.failedTasks.slice(0, FAILURES_LISTED).map(failureText);
  if (stage.failedTasks.length > FAILURES_LISTED) {
    failures.push(`${counted(stage.failedAttempts, 'failed attempt')} in all.`);
  }
  const explanation = explanationText(stage);
  // The data cannot explain a slow machine.
  const lead = stage.cause === 'straggler' ? null : stage.next;
  const next = nextSection(lead?.command);
  const caveats = listBlocks((lead?.caveats ?? []).map((text) => styled('quiet', text)));
  return [
    { title: 'Task timeline', role: 'chart', blocks: timelineBlocks(stage) },
    { title: `Stage ${stageLabel(stage)}`, blocks: stage.tasks > 0 ? [metricsTable(stage)] : [] },
    { title: 'What it does', tag: 'What', blocks: originBlocks(stage) },
    { title: 'Why', tag: 'Why', blocks: explanation ? [paragraph(explanation)] : [] },
    listSection('Failed tasks', 'Lost', failures),
    {
      title: 'Did AQE split it?',
      tag: 'AQE',
      blocks: stage.aqe ? [paragraph(stage.aqe.reason)] : [],
    },
    { ...next, blocks: [...next.blocks, ...caveats] },
  ];
}

function stageText(stage: LoggedStage): Text {
  const on =
    stage.cause === 'data' && stage.keys.length > 0 ? [' on ', columnsText(stage.keys)] : '';
  const lost = stage.failedTasks.find(({ skewed, recovered }) => skewed && !recovered);
  if (lost) {
    const fate = lost.outOfMemory ? 'ran out of memory' : 'never finished';
    return [`Task ${lost.index} of stage ${stageLabel(stage)} ${fate}, from data skew`, on, '.'];
  }
  return [
    `The slowest task of stage ${stageLabel(stage)} took ${times(stage.ratio)} the median`,
    stage.cause ? [`, from ${CAUSES[stage.cause]}`, on] : '',
    stage.savingMs >= 1 ? `; even tasks would save about ${durationText(stage.savingMs)}.` : '.',
  ];
}

function logHeadline({ stages, passed, log }: LogReport, worst: LoggedStage | undefined): Headline {
  if (stages.length === 0)
    return { tone: 'neutral', label: 'empty', text: 'The log has no stages.' };
  const soFar = log.complete ? '' : ' so far, but the log is unfinished';
  const headline: Headline = worst
    ? {
        tone: SEVERITY_TONES[worst.severity],
        label: worst.severity,
        text: stageText(worst),
        detail: stages.some(({ cause }) => cause === 'data')
          ? undefined
          : `No stage has data skew${soFar}.`,
      }
    : { tone: 'good', label: 'no skew', text: `No stage is held up by one slow task${soFar}.` };
  return passed ? headline : { ...headline, tone: 'bad', label: 'failed' };
}

function toTestCase(stage: LoggedStage, { violations }: LogReport): TestCase {
  const broken = violations.filter((v) => v.stage === stage.id && v.attempt === stage.attempt);
  const status = broken.length > 0 ? 'failed' : stage.severity === 'none' ? 'passed' : 'warning';
  const messages = [
    ...broken.map(({ message }) => message),
    explanationText(stage) || stageText(stage),
    ...(stage.next && stage.cause === 'data' ? [`Next: ${stage.next.command}`] : []),
  ];
  return { name: `stage ${stageLabel(stage)}`, status, messages };
}

export function logDocument(report: LogReport): ReportDocument {
  const { application, stages, log, maxRatio, violations } = report;
  const alarms = stages.filter(({ severity }) => severity !== 'none');
  const [worst, ...others] = alarms.slice(0, STAGES_EXPLAINED);
  const byUrgency = [...alarms, ...stages.filter(({ severity }) => severity === 'none')];
  const listed = byUrgency.slice(0, STAGES_LISTED);
  const unlisted = byUrgency.slice(STAGES_LISTED);
  const listing: Block[] = listed.length > 0 ? [stagesTable(listed)] : [];
  if (unlisted.length > 0) {
    const alarming = Math.max(0, alarms.length - STAGES_LISTED) || 'none';
    const text = `And ${counted(unlisted.length, 'more stage')}, ${alarming} with an alarm.`;
    listing.push(footnote(text));
  }
  if (listed.some(({ severity, ratio }) => severity === 'none' && ratio > 2)) {
    listing.push(footnote('Under 4 tasks, or under a second to gain, raises no alarm.'));
  }
  const gate = violations.map(({ message }) => styled('bad', message));
  if (maxRatio !== null && gate.length === 0) {
    gate.push(styled('good', `Passed: no data-skewed stage is over ${maxRatio}× its median.`));
  }
  return {
    command: 'log',
    subject: application.name ?? log.path,
    facts: [
      ...(application.spark ? [`Spark ${application.spark}`] : []),
      counted(stages.length, 'stage'),
      ...(application.wallMs === null ? [] : [durationText(application.wallMs)]),
      ...(log.complete ? [] : ['unfinished log']),
    ],
    headline: logHeadline(report, worst),
    sections: [
      listSection('Gate', 'Gate', gate),
      notesSection(report.warnings.map((warning) => styled('warning', warning))),
      { title: 'Stages: alarms first, then by the time to gain', blocks: listing },
      ...(worst ? stageSections(worst) : []),
      {
        title: 'Task timeline',
        role: 'chart',
        blocks: !worst && stages[0] ? timelineBlocks(stages[0]) : [],
      },
      ...others.map((stage): Section => ({
        title: `Stage ${stageLabel(stage)}: ${stage.severity}`,
        role: 'more',
        blocks: stageSections(stage).flatMap(({ blocks }) => blocks),
      })),
      {
        title: 'The other stages',
        role: 'detail',
        blocks: unlisted.length > 0 ? [stagesTable(unlisted)] : [],
      },
    ],
    testCases: stages.map((stage) => toTestCase(stage, report)),
  };
}
