// Tries one remedy: writes it into the text, and plans and counts the new text.
import { applyEdits, offsetBefore, type Edit } from '../../../../editor/edits.js';
import { QueryError, type Span } from '../../../../query/span.js';
import type { PricedPlan } from '../../../../remedies/ranking.js';
import { Refusal } from '../../../../rewrites/rewriter.js';
import { makesFolders } from '../../../../spark/shuffle.js';
import { writerOf } from '../../../../spark/table-writers.js';
import type { OpenQuery, QueryVersion } from '../../../query/open-query.js';
import { clusterOfPlans, examine, without, type Examined, type Judged } from './examine.js';
import { writeRemedy, type WrittenRemedy } from './write-remedy.js';

export interface Attempt extends WrittenRemedy {
  readonly target: Judged;
  readonly remedy: PricedPlan;
  readonly before: Examined;
  readonly after: Examined;
  /** The shuffles that the edit takes away or changes, and those that it brings. */
  readonly removed: readonly Judged[];
  readonly added: readonly Judged[];
  /** Those of `added` that do the target's work, and not a later step's. */
  readonly successors: readonly Judged[];
}

function readEdited(query: OpenQuery, text: string): QueryVersion {
  try {
    return query.read(text);
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    throw new Refusal(
      `skewdoc cannot write it into this query, as the edited text would not hold: ${error.message}`,
    );
  }
}

function placesOf({ counted: { planned } }: Judged): Span[] {
  return [planned.span, planned.operator.span].flatMap((span) => span ?? []);
}

/** Whether a shuffle of the edited text is the target's own clause, or stands in the new text. */
function succeeds(shuffle: Judged, target: Judged, edits: readonly Edit[]): boolean {
  const { operation } = shuffle.diagnosis.scaled.shuffle;
  // A table's format takes over from the query's own repartition.
  if (writerOf(shuffle.diagnosis.scaled.shuffle) && makesFolders(target.diagnosis.scaled.shuffle))
    return true;
  return placesOf(shuffle).some(({ start }) => {
    const before = offsetBefore(start, edits);
    const isNewText = offsetBefore(start + 1, edits) === before;
    const isTarget =
      operation === target.diagnosis.scaled.shuffle.operation &&
      placesOf(target).some((span) => span.start === before);
    return isNewText || isTarget;
  });
}

/** Throws a Refusal if it cannot be written, or if what it gives cannot be counted. */
export async function attempt(
  query: OpenQuery,
  before: Examined,
  target: Judged,
  remedy: PricedPlan,
): Promise<Attempt> {
  const { version } = before;
  const written = await writeRemedy(
    version,
    target.counted.planned,
    remedy.plan,
    clusterOfPlans(target, version),
  );
  const after = await examine(readEdited(query, applyEdits(version.text, written.edits)));
  const blind = after.unanalysed.find(
    ({ reason }) => !before.unanalysed.some((known) => known.reason === reason),
  );
  if (blind && after.unanalysed.length > before.unanalysed.length)
    throw new Refusal(`The edited query could not be counted. ${blind.reason}`);
  const own = after.shuffles.filter((shuffle) => succeeds(shuffle, target, written.edits));
  const [others, rest] = [
    before.shuffles.filter((one) => one !== target),
    after.shuffles.filter((one) => !own.includes(one)),
  ];
  // A step that was there before may only have moved into the new text.
  const successors = without(own, without(others, rest));
  const added = [...successors, ...without(rest, others)];
  return {
    ...written,
    target,
    remedy,
    before,
    after,
    removed: [
      target,
      ...without(
        others,
        after.shuffles.filter((one) => !added.includes(one)),
      ),
    ],
    added,
    successors,
  };
}
