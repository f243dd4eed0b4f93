// What every language prints: a heading, settings, steps and notes.
import { SIDE_LABELS, type Setting } from '../../contract/terms.js';
import type { Plan } from '../../remedies/plan.js';
import type { Rewrite } from '../../rewrites/rewriter.js';
import { isAtLeast, type Cluster } from '../../spark/cluster.js';
import { comment, inert } from '../layout.js';
import { scaleNotes, sessionSettings, submitNotes } from '../settings.js';
import { routingSteps } from './excerpt.js';
import type { Lowered } from './lower.js';
import { countReads, type Step } from './steps.js';

/** Grouping the result by the key and the helpers adds no shuffle. */
export interface Groups {
  readonly keys: readonly string[];
  /** The result's last columns. The key decides their values, so they split no group. */
  readonly helpers: readonly string[];
}

export interface Program extends Lowered {
  /** The first line: the operation that the code stands for. It may hold the user's text. */
  readonly title: string;
  /** Paragraphs that follow it. */
  readonly about: readonly string[];
  readonly isJoin: boolean;
  /** The columns that name the folders of a write. */
  readonly folders?: readonly string[];
  /** What the user's own work groups the result by, if there is such work. */
  readonly groups?: Groups;
  /** In lower case: columns that the code adds to inputs whose other columns it does not know. */
  readonly reserved: readonly string[];
  readonly settings: readonly Setting[];
  /** The inputs that are read more than once. */
  readonly rereads: readonly string[];
  /** What the remedy consists of, without what any plan would have. */
  readonly excerpt: { readonly settings: readonly Setting[]; readonly steps: readonly Step[] };
  /** Paragraphs of a closing comment. */
  readonly notes: readonly string[];
}

/** A program in one language, line by line. */
export interface PrintedProgram {
  readonly source: readonly string[];
  readonly excerpt: readonly string[];
}

interface Draft extends Lowered {
  readonly title: string;
  readonly about: readonly string[];
  readonly caveats: Rewrite['caveats'];
  /** Every name in the code that comes from the user. */
  readonly userNames: readonly string[];
}

const TOO_OLD = 'This code needs Spark 3.0 or newer, which has the functions and hints it may use.';

export function programOf(plan: Plan, cluster: Cluster, draft: Draft): Program {
  const { steps, isHelper, title, about, caveats, userNames } = draft;
  const { strategies } = plan;
  const remedy = strategies.length > 0 ? `Remedied by ${strategies.join(' + ')}` : 'With no remedy';
  const { all, remedial } = sessionSettings(plan, cluster, userNames);
  return {
    title,
    about: [...about, `${remedy}. Written by skewdoc.`],
    steps,
    isHelper,
    isJoin: plan.shuffle.operation === 'join',
    reserved: [],
    settings: all,
    rereads: Object.values(SIDE_LABELS).filter((input) => countReads(steps, input) > 1),
    excerpt: { settings: remedial, steps: routingSteps(steps) },
    notes: [
      ...(isAtLeast(cluster, 3, 0) ? [] : [TOO_OLD]),
      ...caveats,
      ...scaleNotes(plan, cluster),
      ...submitNotes(plan),
    ],
  };
}

/** The title keeps to one line, however long. */
export function heading(marker: string, { title, about }: Program): string[] {
  return [
    `${marker} ${inert(title)}`,
    ...about.flatMap((text) => [marker, ...comment(marker, text)]),
  ];
}
