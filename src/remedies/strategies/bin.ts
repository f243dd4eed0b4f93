import { broadcastOption } from '../../diagnose/broadcast-sizes.js';
import type { ScaledProfile } from '../../diagnose/scaled-profile.js';
import { binWidth, whyNotCopied, type Binning, type RangeFacts } from '../../spark/bins.js';
import { joinContext, type SideName } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import { counted, countText, percentText, roundedText } from '../../words.js';
import { binnedRows, binnedTasks } from '../cost-model/binned.js';
import { COSTS, meanRowBytes, shuffleWriteNs, workNs } from '../cost-model/costs.js';
import { hotBins } from '../hot-bins.js';
import { refused, SKEW_RULES, useless, withRouting, type Strategy } from '../strategy.js';

/** Bins that cost this much more than the best are as good, and the roomiest of them are taken. */
const AS_GOOD = 1.2;
/** Bins that leave no task more than this many times its share may cost the second as much. */
const EVEN_SHARES = 4;
const WORTH_EVEN_TASKS = 3;
/** With a larger share of the pairs left, the bins only move them about. */
const MOST_PAIRS_LEFT = 0.5;
const MANY_TIES = 0.02;
const TIME_UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const;

function chooseBinning(
  { binnings }: RangeFacts,
  partitions: number,
  scaled: ScaledProfile,
): Binning {
  const bytes = meanRowBytes(scaled);
  const priced = binnings.map((binning) => {
    const all = binnedRows(binning, scaled);
    const [fullest] = binnedTasks(binning, partitions, scaled);
    const sendNs = sum(
      scaled.sides.map(({ name }) => all[name] * (COSTS.routeRow + shuffleWriteNs(bytes[name]))),
    );
    const share = Math.max(all.left, all.right, all.output) / partitions;
    const isEven = Math.max(...Object.values(fullest!.rows)) <= EVEN_SHARES * share;
    const ns = fullest!.ns + (sendNs + workNs('join', all, bytes)) / scaled.cluster.cores;
    return { binning, ns: isEven ? ns : ns * WORTH_EVEN_TASKS };
  });
  const best = Math.min(...priced.map(({ ns }) => ns));
  const good = priced.filter(({ ns }) => ns <= best * AS_GOOD);
  const span = ({ binning: { bins } }: (typeof good)[number]): number => bins.max - bins.min;
  const roomiest = Math.max(...good.map(span));
  // Rounding to whole bins makes spans with the same headroom differ a little.
  const roomy = good.filter((each) => span(each) > roomiest / 2);
  return roomy.toSorted((a, b) => a.ns - b.ns)[0]!.binning;
}

function amountText(amount: number, unit: RangeFacts['unit']): string {
  if (unit === 'number') return amount >= 1 ? countText(amount) : String(+amount.toPrecision(2));
  const seconds = unit === 'day' ? amount * TIME_UNITS[0][1] : amount;
  const [name, length] = TIME_UNITS.find(([, each]) => seconds >= each) ?? TIME_UNITS[3];
  return counted(seconds / length, name);
}

function explain(binning: Binning, facts: RangeFacts, scaled: ScaledProfile): string {
  const { bins, copied, copies, pairShare } = binning;
  const copiesOf = (side: SideName): string =>
    `each ${side} row to the bins that it covers (${roundedText(copies[side])} on average)`;
  const isTied = facts.tiedShare > Math.max(MANY_TIES, EVEN_SHARES / scaled.cluster.partitions);
  return [
    `Add a bin of ${amountText(binWidth(bins), facts.unit)} to the key, and copy ${copied.map(copiesOf).join(' and ')}.`,
    `A sample predicts that ${percentText(Math.min(1, pairShare))} of the pairs are then compared.`,
    facts.unit !== 'number' &&
      `The bins run ${amountText(bins.max - facts.last, facts.unit)} past the data; later rows still match, in one last bin.`,
    isTied &&
      `${percentText(facts.tiedShare)} of one side's rows have one key and one value, which no bin divides.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export const bin: Strategy = {
  id: 'bin',
  summary: "Add a bin of a range's column to the key of a join",
  manual: `Spark tests a range on every pair of rows with equal keys. With a bin in the key, a point meets only the intervals that cover its bin. Each interval is copied to those bins, and the condition stays, so the result is the same. A join with no equal key gains one.

It takes a point between two ends, a tolerance such as abs(a - b) <= 2, and intervals that overlap; of numbers, dates, timestamps, and text that starts with an ISO date. An end may be open, by a null or by a date such as 9999-12-31.

The bins are those of width_bucket, and their width comes from a sample of both sides. They leave room for later values. All beyond them share one bin, which is correct but slower, so run fix again when the data has moved that far. The intervals must be on a side that the join may copy: either in an inner join, the right in a left, semi or anti join, and the left in a right join. It needs a query, as flags have no condition.`,
  helps: { join: '3.4' },
  treats: SKEW_RULES,
  routesRest: true,
  apply(plan, { scaled }) {
    const { shuffle, partitions } = plan;
    if (shuffle.operation !== 'join') return refused('Only a join has a range to bin.');
    const context = joinContext(shuffle);
    if (!context)
      return refused('Flags describe a join with no condition. Give skewdoc the query instead.');
    if (context.condition !== 'range')
      return refused("The condition does not hold one side's value between two of the other's.");
    if (context.keepsIntervals) return refused(whyNotCopied(shuffle.how));
    if (shuffle.context?.isMerge)
      return refused("A MERGE's join cannot be rewritten. Match the rows in its source query.");
    if (plan.branches.length > 1)
      return refused('Bins spread every key, so no rows need to be set apart.');
    const facts = scaled.profile.join?.range;
    if (!facts?.binnings.length)
      return refused('The join has too few pairs, or too few values, to choose bins from.');
    const chosen = chooseBinning(facts, partitions, scaled);
    const hot = hotBins(chosen, plan, scaled);
    const binning = hot?.binning ?? chosen;
    const option = broadcastOption(scaled);
    const broadcast = context.broadcast && option?.isAutomatic ? option.side : null;
    const binned = withRouting(plan, { step: 'binned', binning, broadcast, ...hot });
    const whose = hot
      ? ` Only ${counted(hot.keys.length, 'hot key')} ${hot.keys.length === 1 ? 'is' : 'are'} binned, as copies of the others would not pay.`
      : '';
    const reason = explain(binning, facts, scaled) + whose;
    const spreads = Math.max(...Object.values(binning.fullest)) <= MOST_PAIRS_LEFT;
    if (binning.pairShare > MOST_PAIRS_LEFT && !spreads)
      return useless(`Most pairs would still meet in one bin. ${reason}`, binned);
    return { kind: 'proposed', reason, plan: binned };
  },
};
