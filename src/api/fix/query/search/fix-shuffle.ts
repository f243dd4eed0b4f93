// Finds the smallest change that fixes one shuffle. A remedy can move the skew on to a later step,
// and then counts only together with the fixes of that step.
import type { Rejection } from '../../../../contract/terms.js';
import { offsetBefore } from '../../../../editor/edits.js';
import type { Choice } from '../../../../remedies/ranking.js';
import { Refusal } from '../../../../rewrites/rewriter.js';
import { maximum } from '../../../../spark/statistics.js';
import { countText } from '../../../../words.js';
import { labelOf } from '../../../query/labels.js';
import type { OpenQuery } from '../../../query/open-query.js';
import { attempt, type Attempt } from './attempt.js';
import { candidatesFor } from './candidates.js';
import { failsCheck, signatureOf, type Examined, type Judged } from './examine.js';
import { doingItsWork, workOf } from './loads.js';
import { whyUnfixed } from './why-unfixed.js';

/** How many times smaller the fullest task should get. */
const WANTED_GAIN = 3;
/** How many later steps a fix may pass the skew through. */
const MAX_DEPTH = 3;

const UNDIVIDED = {
  window:
    'Rows that tie in the order stay in one task, so add a finer column to the ORDER BY if the logic allows.',
  other:
    'Rows that this remedy cannot tell apart stay in one task, so filter or aggregate the hot key first.',
};

export interface Fix extends Attempt {
  /** The remedies that were tried before it. */
  readonly rejected: readonly Rejection[];
}

export interface Outcome {
  /** In order; empty if nothing helps. */
  readonly fixes: readonly Fix[];
  readonly rejected: readonly Rejection[];
}

interface Result {
  readonly fixes: readonly Fix[];
  /** No shuffle that they bring fails the check. */
  readonly passes: boolean;
  /** Of the fullest task among those shuffles. */
  readonly work: number;
  /** Why a later step that took the hot rows could not be fixed. */
  readonly obstacle?: string;
}

/** The later steps that fail the check now, and did not before. */
function movedOn({ added, successors, removed, target, edits }: Attempt): Judged[] {
  const failed = removed
    .filter((one) => one !== target && failsCheck(one))
    .map(({ counted }) => counted.planned.span?.start);
  return added.filter(
    (one) =>
      !successors.includes(one) &&
      failsCheck(one) &&
      !failed.includes(offsetBefore(one.counted.planned.span?.start ?? 0, edits)),
  );
}

async function followed(
  query: OpenQuery,
  first: Fix,
  choice: Choice,
  depth: number,
): Promise<Result> {
  const fixes = [first];
  const left = doingItsWork(first.target, first.successors);
  let obstacle: string | undefined;
  for (const moved of movedOn(first)) {
    const { after } = fixes.at(-1)!;
    const next = after.shuffles.find((one) => signatureOf(one) === signatureOf(moved));
    if (!next) continue;
    const { fixes: more, rejected } =
      depth < MAX_DEPTH
        ? await fixShuffle(query, after, next, choice, { depth: depth + 1 })
        : { fixes: [], rejected: [] };
    if (more.length === 0)
      obstacle ??= `The hot rows would only move on to a later ${labelOf(next.counted.planned, after.version.text)}, which stays severe. ${whyUnfixed(next, rejected)}`;
    fixes.push(...more);
    left.push(
      ...(more.length > 0
        ? more.flatMap(({ target, successors }) => doingItsWork(target, successors))
        : [next]),
    );
  }

  return { fixes, passes: !left.some(failsCheck), work: maximum(left.map(workOf)), obstacle };
}

function shortfall({ fixes, passes, work, obstacle }: Result, before: number): string {
  const size = `the fullest task goes from ${countText(Math.round(before))} to ${countText(Math.round(work))}`;
  if (passes) return `On the data as described, ${size}.`;
  const cause =
    UNDIVIDED[
      fixes[0]!.target.diagnosis.scaled.shuffle.operation === 'window' ? 'window' : 'other'
    ];
  return obstacle ?? `The shuffle would still be severe: ${size}. ${cause}`;
}

/** With `isForced`, the first remedy that can be written is taken, whatever it gains. */
export async function fixShuffle(
  query: OpenQuery,
  before: Examined,
  target: Judged,
  choice: Choice,
  { isForced = false, depth = 0 } = {},
): Promise<Outcome> {
  const { remedies, rejected } = candidatesFor(target.ranking, choice);
  const work = workOf(target);
  const lesser: Result[] = [];
  for (const remedy of remedies) {
    const strategy = remedy.plan.strategies[0]!;
    try {
      const fix = { ...(await attempt(query, before, target, remedy)), rejected: [...rejected] };
      if (isForced) return { fixes: [fix], rejected };
      const result = await followed(query, fix, choice, depth);
      if (result.passes && result.work * WANTED_GAIN <= work)
        return { fixes: result.fixes, rejected };
      lesser.push(result);
      rejected.push({ strategy, reason: shortfall(result, work) });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      rejected.push({ strategy, reason: error.message });
    }
  }
  const [best] = [
    ...lesser
      .filter((result) => result.passes && failsCheck(target) && result.work <= work)
      .sort((a, b) => a.work - b.work),
    ...lesser.filter((result) => result.work * WANTED_GAIN <= work).sort((a, b) => a.work - b.work),
  ];
  return { fixes: best?.fixes ?? [], rejected };
}
