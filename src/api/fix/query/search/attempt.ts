// Tries one remedy: writes it into the text, and plans and counts the new text.
import { applyEdits, offsetBefore, type Edit } from '../../../../editor/edits.js';
import { scansOf } from '../../../../planner/to-shuffle.js';
import { sideProfiles } from '../../../../profile/profile.js';
import { QueryError, type Span } from '../../../../query/span.js';
import type { PricedPlan } from '../../../../remedies/ranking.js';
import { Refusal } from '../../../../rewrites/rewriter.js';
import { makesFolders } from '../../../../spark/shuffle.js';
import { maximum, sum } from '../../../../spark/statistics.js';
import { writerOf } from '../../../../spark/table-writers.js';
import { roundedText } from '../../../../words.js';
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

/** A sliced window names its input four times, so this lets one stand over another, and no third. */
const MOST_READS = 16;
const MANY_COPIES = 5;

function mostReads({ root }: QueryVersion): number {
  const reads = new Map<number | undefined, number>();
  for (const { span } of scansOf(root)) reads.set(span?.start, (reads.get(span?.start) ?? 0) + 1);
  return maximum([...reads.values()]);
}

function expectFewReads(before: QueryVersion, edited: QueryVersion): void {
  const reads = mostReads(edited);
  if (reads <= Math.max(MOST_READS, mostReads(before))) return;
  throw new Refusal(
    'With the fixes before it, this would read a table dozens of times. Write the input of this step to a table, and fix the query that reads that.',
  );
}

/** A plan for a far larger left side can afford copies that swamp the data as it is. */
function copyCaveats(target: Judged, successors: readonly Judged[]): string[] {
  const rows = ({ counted: { profile } }: Judged): number =>
    sum(sideProfiles(profile).map((side) => side.rows.value));
  const growth = maximum(successors.map(rows)) / Math.max(1, rows(target));
  return growth < MANY_COPIES
    ? []
    : [
        `On the data as it is, the copies make this shuffle ${roundedText(growth)} times as large. If the copied side grows in production too, say so with --table-scale.`,
      ];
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
  const edited = readEdited(query, applyEdits(version.text, written.edits));
  expectFewReads(version, edited);
  const after = await examine(edited);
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
    caveats: [...written.caveats, ...copyCaveats(target, successors)],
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
