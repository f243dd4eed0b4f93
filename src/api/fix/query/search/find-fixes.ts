// Fixes a query's harmful shuffles, worst first. After each fix the new text is planned and counted
// again, as a fix changes which shuffles there are.
import type { ShuffleFix, Unfixed } from '../../../../contract/query-fix-report.js';
import type { Unanalysed } from '../../../../contract/query-report.js';
import type { Rejection } from '../../../../contract/terms.js';
import type { Edit } from '../../../../editor/edits.js';
import { InputError } from '../../../../errors.js';
import type { Choice } from '../../../../remedies/ranking.js';
import { windowDivision } from '../../../../spark/shuffle.js';
import { counted } from '../../../../words.js';
import type { OpenQuery, QueryVersion } from '../../../query/open-query.js';
import { markOf } from './comment.js';
import {
  examine,
  failsCheck,
  isHarmful,
  signatureOf,
  type Examined,
  type Judged,
} from './examine.js';
import { isBroadcast } from './loads.js';
import { fixShuffle, type Fix } from './fix-shuffle.js';
import { summariseFix, summariseUnfixed } from './summarise.js';

export interface SearchRequest {
  readonly choice: Choice;
  /** The id of the one shuffle to fix. */
  readonly shuffle: number | null;
}

/** Some shuffles of one text, in the order in which they run. */
export interface Changed {
  readonly version: QueryVersion;
  readonly shuffles: readonly Judged[];
}

export interface FixStep {
  readonly fix: ShuffleFix;
  /** Of the text before it. */
  readonly edits: readonly Edit[];
  readonly before: Changed;
  readonly after: Changed;
}

export interface FoundFixes {
  /** The original itself if nothing changed. */
  readonly fixed: QueryVersion;
  readonly steps: readonly FixStep[];
  readonly unfixed: readonly Unfixed[];
  readonly unanalysed: readonly Unanalysed[];
  readonly notes: readonly string[];
}

export function pickShuffle({ shuffles, unanalysed }: Examined, id: number): Judged {
  const found = shuffles.find(({ counted: { planned } }) => planned.id === id);
  if (found) return found;
  const blind = unanalysed.find((one) => one.id === id);
  if (blind) throw new InputError(`--shuffle ${id} could not be counted. ${blind.reason}`);
  const all = counted(shuffles.length + unanalysed.length, 'shuffle');
  throw new InputError(`--shuffle ${id}: the query has ${all}. skewdoc analyze lists their ids.`);
}

/** Each fix makes a task several times smaller, so the search ends long before this. */
const MOST_FIXES_PER_SHUFFLE = 4;

class Search {
  readonly fixes: Fix[] = [];
  /** By signature, the shuffles that nothing helps, and what was tried. */
  readonly givenUp = new Map<string, readonly Rejection[]>();

  constructor(
    private readonly query: OpenQuery,
    readonly original: Examined,
    private readonly choice: Choice,
  ) {}

  get current(): Examined {
    return this.fixes.at(-1)?.after ?? this.original;
  }

  /**
   * A named strategy is forced once. Where its comment is in the text it must be seen to work, so
   * that fixing a fixed query changes nothing.
   */
  get forces(): boolean {
    const { strategies } = this.choice;
    return (
      typeof strategies !== 'string' && !this.current.version.text.includes(markOf(strategies))
    );
  }

  async fixAll(): Promise<void> {
    const { original, givenUp } = this;
    const isOpen = (shuffle: Judged): boolean =>
      isHarmful(shuffle) && !givenUp.has(signatureOf(shuffle));
    const most = MOST_FIXES_PER_SHUFFLE * original.shuffles.length;
    for (let next; this.fixes.length < most && (next = this.current.shuffles.find(isOpen));)
      await this.fix(next, this.forces);
    // With no harmful shuffle, a named strategy goes to the worst that can take it.
    for (const target of original.shuffles.some(isHarmful) ? [] : original.shuffles)
      if (this.forces) await this.fix(target, true);
  }

  async fix(target: Judged, isForced: boolean): Promise<void> {
    const { query, current, choice } = this;
    const { fixes, rejected } = await fixShuffle(query, current, target, choice, { isForced });
    this.fixes.push(...fixes);
    if (fixes.length === 0) this.givenUp.set(signatureOf(target), rejected);
  }
}

function changed({ version }: Examined, shuffles: readonly Judged[]): Changed {
  return {
    version,
    shuffles: shuffles.toSorted((a, b) => a.counted.planned.id - b.counted.planned.id),
  };
}

/** The joins that give a window's rows their cuts and carries are steps before and after its shuffle. */
function onlyFeedsSlices(shuffle: Judged, { target, successors }: Fix): boolean {
  const isSliced = windowDivision(target.diagnosis.scaled.shuffle)?.kind === 'slices';
  return isSliced && successors.includes(shuffle) && isBroadcast(shuffle);
}

function expectApplied({ fixes, givenUp }: Search, { strategies }: Choice): void {
  const [refusal] = [...givenUp.values()].flat();
  if (typeof strategies === 'string' || fixes.length > 0 || !refusal) return;
  throw new InputError(`--strategy ${strategies.join(',')} is refused. ${refusal.reason}`);
}

export async function findFixes(
  query: OpenQuery,
  { choice, shuffle }: SearchRequest,
): Promise<FoundFixes> {
  const original = await examine(query.original);
  const search = new Search(query, original, choice);
  const picked = shuffle === null ? null : pickShuffle(original, shuffle);
  const isForced = picked ? choice.strategies !== 'auto' : search.forces;
  await (picked ? search.fix(picked, isForced) : search.fixAll());
  if (isForced) expectApplied(search, choice);

  const { fixes, givenUp, current } = search;
  const isOwn = (one: Judged): boolean =>
    !picked ||
    one === picked ||
    fixes.some(({ added }) => added.some((own) => signatureOf(own) === signatureOf(one)));
  const harmful = current.shuffles.filter(failsCheck);
  const others = harmful.filter((one) => !isOwn(one)).length;
  return {
    fixed: current.version,
    steps: fixes.map((fix, at) => ({
      fix: summariseFix(fix, original, fixes.slice(0, at)),
      edits: fix.edits,
      before: changed(fix.before, fix.removed),
      after: changed(
        fix.after,
        fix.added.filter((one) => !onlyFeedsSlices(one, fix)),
      ),
    })),
    unfixed: harmful
      .filter(isOwn)
      .map((left) => summariseUnfixed(left, givenUp.get(signatureOf(left)) ?? [], original, fixes)),
    unanalysed: original.unanalysed,
    notes: [
      ...original.notes,
      ...(others > 0
        ? [`--shuffle leaves ${counted(others, 'other harmful shuffle')} alone.`]
        : []),
    ],
  };
}
