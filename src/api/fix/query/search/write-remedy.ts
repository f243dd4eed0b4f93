// A Plan as edits of the query's text.
import { sessionSettings } from '../../../../codegen/settings.js';
import type { ShuffleFix } from '../../../../contract/query-fix-report.js';
import { inOrder, type Edit } from '../../../../editor/edits.js';
import { settingEdits } from '../../../../editor/settings.js';
import { SourceText } from '../../../../editor/source-text.js';
import type { Change } from '../../../../editor/written-site.js';
import type { QueryShuffle } from '../../../../planner/planned-query.js';
import type { Plan } from '../../../../remedies/plan.js';
import { rereadCaveats } from '../../../../rewrites/rereads.js';
import { rewriteSite } from '../../../../rewrites/rewrite.js';
import { Refusal } from '../../../../rewrites/rewriter.js';
import type { Cluster } from '../../../../spark/cluster.js';
import type { QueryVersion } from '../../../query/open-query.js';
import { isOnlySettings } from './candidates.js';
import { changeComment, settingsComment } from './comment.js';
import { writtenSite } from './sites.js';

const NEW_SETTING =
  'Spark ignores this setting before 4.3. For an older version, pass it with --spark and fix again.';

export interface WrittenRemedy {
  readonly change: ShuffleFix['change'];
  readonly edits: readonly Edit[];
  readonly caveats: readonly string[];
}

async function rewritten(
  version: QueryVersion,
  planned: QueryShuffle,
  plan: Plan,
  cluster: Cluster,
): Promise<Change> {
  const { written, site, plan: aligned } = await writtenSite(version, planned, plan);
  const { operator } = site;
  const rewrite = rewriteSite(site, aligned, {
    cluster,
    canRepartitionById: false,
    isTimed: false,
  });
  const rereads = rereadCaveats(operator, rewrite);
  const change = written.change(operator, rewrite);
  return { ...change, caveats: [...rewrite.caveats, ...rereads, ...change.caveats] };
}

/** `cluster` is the one that the plan was made for. Throws a Refusal. */
export async function writeRemedy(
  version: QueryVersion,
  planned: QueryShuffle,
  plan: Plan,
  cluster: Cluster,
): Promise<WrittenRemedy> {
  const atSubmit = plan.settings.find(({ scope }) => scope === 'submit');
  if (atSubmit)
    throw new Refusal(
      `A query cannot set ${atSubmit.name}. Pass --conf ${atSubmit.name}=${atSubmit.value} to spark-submit.`,
    );
  const { remedial } = sessionSettings(plan, cluster, []);
  const settings = remedial.length > 0 ? settingEdits(version.script, remedial) : null;
  const change = isOnlySettings(plan, cluster.partitions)
    ? null
    : await rewritten(version, planned, plan, cluster);
  if (!change && !settings) throw new Refusal('It would change nothing here.');
  const source = new SourceText(version.text);
  const above = (place: { at: number } | null, text: string): Edit[] =>
    place ? source.comment(place.at, text) : [];
  const [ofSettings, ofChange] = [
    above(settings, settingsComment(plan)),
    above(change, changeComment(plan)),
  ];
  const isRepeated =
    settings !== null &&
    change !== null &&
    source.lineStart(settings.at) === source.lineStart(change.at) &&
    settingsComment(plan) === changeComment(plan);
  return {
    change: change?.kind ?? 'setting',
    edits: inOrder([
      ...ofSettings,
      ...(settings?.edits ?? []),
      ...(isRepeated ? [] : ofChange),
      ...(change?.edits ?? []),
    ]),
    caveats: [
      ...(change?.caveats ?? []),
      ...(plan.spreadNulls?.by === 'setting' ? [NEW_SETTING] : []),
    ],
  };
}
