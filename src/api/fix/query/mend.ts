// Mends a query's harmful shuffles, worst first. After each fix the new text is planned and counted
// again, as a fix changes which shuffles there are.
import type { ShuffleFix, Unfixed } from '../../../contract/query-fix-report.js';
import type { Unanalysed } from '../../../contract/query-report.js';
import type { Rejection } from '../../../contract/terms.js';
import type { Edit } from '../../../editor/edits.js';
import { InputError } from '../../../errors.js';
import type { Choice } from '../../../remedies/ranking.js';
import { windowDivision } from '../../../spark/shuffle.js';
import { counted } from '../../../words.js';
import type { OpenQuery, QueryVersion } from '../../query/open-query.js';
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
import { mendShuffle, type Fix } from './mend-shuffle.js';
import { summariseFix, summariseUnfixed } from './summarise.js';

export interface MendRequest {
  readonly choice: Choice;
  /** The id of the one shuffle to mend. */
  readonly shuffle: number | null;
}

/** Some shuffles of one text, in the order in which they run. */
export interface Changed {
  readonly version: QueryVersion;
  readonly shuffles: readonly Judged[];
}

export interface MendStep {
  readonly fix: ShuffleFix;
  /** Of the text before it. */
  readonly edits: readonly Edit[];
  readonly before: Changed;
  readonly after: Changed;
}

export interface Mended {
  /** The original itself if nothing changed. */
  readonly fixed: QueryVersion;
  readonly steps: readonly MendStep[];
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

class Mender {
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

  /** A named strategy gets one turn at a shuffle, as it is applied whatever it gains. */
  async mendAll(): Promise<void> {
    const isOpen = (shuffle: Judged): boolean =>
      isHarmful(shuffle) && !this.givenUp.has(signatureOf(shuffle));
    const most = 4 * this.original.shuffles.length;
    for (let next; this.fixes.length < most && (next = this.current.shuffles.find(isOpen));)
      await this.mend(next);
  }

  async mend(target: Judged, depth?: number): Promise<boolean> {
    const { fixes, rejected } = await mendShuffle(
      this.query,
      this.current,
      target,
      this.choice,
      depth,
    );
    this.fixes.push(...fixes);
    if (fixes.length === 0) this.givenUp.set(signatureOf(target), rejected);
    else if (this.choice.strategies !== 'auto')
      for (const left of fixes[0]!.successors) this.givenUp.set(signatureOf(left), []);
    return fixes.length > 0;
  }

  /** With no harmful shuffle, a named strategy goes to the worst that can take it. */
  async force(): Promise<void> {
    const { original, choice } = this;
    if (typeof choice.strategies === 'string') return;
    // Its comment shows that it is there already.
    if (original.version.text.includes(markOf(choice.strategies)) && this.fixes.length === 0)
      return;
    await this.mendAll();
    if (original.shuffles.some(isHarmful)) return;
    for (const target of original.shuffles) if (await this.mend(target)) return;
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

function expectApplied({ fixes, givenUp }: Mender, { strategies }: Choice): void {
  const [refusal] = [...givenUp.values()].flat();
  if (typeof strategies === 'string' || fixes.length > 0 || !refusal) return;
  throw new InputError(`--strategy ${strategies.join(',')} is refused. ${refusal.reason}`);
}

export async function mendQuery(
  query: OpenQuery,
  { choice, shuffle }: MendRequest,
): Promise<Mended> {
  const original = await examine(query.original);
  const mender = new Mender(query, original, choice);
  const picked = shuffle === null ? null : pickShuffle(original, shuffle);
  if (picked) await mender.mend(picked, Infinity);
  else await (choice.strategies === 'auto' ? mender.mendAll() : mender.force());
  expectApplied(mender, choice);

  const { fixes, givenUp, current } = mender;
  const isOwn = (one: Judged): boolean =>
    !picked || one === picked || Boolean(fixes.at(-1)?.added.includes(one));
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
