import { expect, test } from 'vitest';
import { Activity } from '../../src/report/live/activity.js';
import { blockLines } from '../../src/report/text/page.js';
import { loadTerminal } from '../../src/report/text/terminal.js';

const terminal = await loadTerminal(false);
const frame = (activity: Activity, now: number) =>
  activity
    .blocks(now)
    .flatMap((block) => blockLines(block, 80, terminal))
    .join('\n');

test('rate and time left come from the part that was seen', () => {
  const activity = new Activity();
  activity.record({ kind: 'scan', label: 'Reading', rows: 1e6, done: 0.1 }, 5000);
  activity.record({ kind: 'scan', label: 'Reading', rows: 4e6, done: 0.4 }, 7000);
  expect(frame(activity, 7000)).toContain('40% · 4,000,000 rows · 1,500,000 rows/s · 4 s left');
  activity.record({ kind: 'scan', label: 'Recounting', rows: 5e6, done: 0.5 }, 8000);
  expect(frame(activity, 8000)).not.toContain('left');
});

test('work that has counted no rows yet shows no count and no rate', () => {
  const activity = new Activity();
  activity.record({ kind: 'scan', label: 'shuffle 1 of 1', rows: 0, done: 0 }, 0);
  activity.record({ kind: 'scan', label: 'shuffle 1 of 1', rows: 0, done: 0.5 }, 3000);
  expect(frame(activity, 3000)).toContain('50% · 3 s left');
});

test('a task becomes a straggler at five times the median', () => {
  const activity = new Activity();
  activity.record({ kind: 'stage', label: 'group', tasks: 4 }, 0);
  for (const task of [0, 1, 2, 3]) activity.record({ kind: 'task-start', task, rows: 100 }, 0);
  for (const task of [0, 1, 3]) activity.record({ kind: 'task-end', task, ms: 10 }, 10);
  expect(frame(activity, 49)).not.toContain('straggler');
  expect(frame(activity, 50)).toMatch(
    /3 of 4 tasks · median 10 ms\ntask 2 +█{20} +50 ms .*straggler\ntask 0 +█{4} /,
  );
});
