// Does `analyze query.sql` find the shuffles that Spark runs, with Spark's rows? How fast?
//
//   queries                         every set, then speed
//   queries:held-out,speed          those parts; the sets are in integration/queries/sets.ts
//   queries:development,plan        only the exchanges and their keys, with no rows counted
//   queries:tpcds/q01@4.3-on        the cases of the tuning sets whose labels start so
import { analysed, type Answer } from '../integration/queries/answer.js';
import { labelOf, type Case } from '../integration/queries/cases.js';
import { judge } from '../integration/queries/judge.js';
import { planned } from '../integration/queries/planned.js';
import { scoreAnalysis, scorePlan } from '../integration/queries/score.js';
import { SETS } from '../integration/queries/sets.js';
import { printScores, type Scored } from './support/query-scores.js';
import { printSpeed } from './support/query-speed.js';

type SetName = keyof typeof SETS;

const SET_NAMES = Object.keys(SETS) as SetName[];

const failed = (error: unknown): Answer => ({
  shuffles: [],
  gaps: [`it failed: ${String(error).slice(0, 400)}`],
});

async function scoreAll(cases: readonly Case[], isPlanOnly: boolean): Promise<Scored[]> {
  const [answer, score] = isPlanOnly ? [planned, scorePlan] : [analysed, scoreAnalysis];
  const truths = await judge(cases);
  const scored: Scored[] = [];
  for (const [at, asked] of cases.entries()) {
    const own = score(truths[at]!, await answer(asked).catch(failed));
    for (const difference of own.differences) console.log(`- ${labelOf(asked)}: ${difference}`);
    scored.push({ asked, ...own });
  }
  return scored;
}

export async function run(parts: string[]) {
  const chosen = parts.length > 0 ? parts : [...SET_NAMES, 'speed'];
  const starts = chosen.filter((part) => part.includes('/'));
  const known = [...SET_NAMES, 'plan', 'speed'];
  const unknown = chosen.find((part) => !known.includes(part) && !starts.includes(part));
  if (unknown) throw new Error(`No part "${unknown}". There are: ${known.join(', ')}.`);

  const isPlanOnly = chosen.includes('plan');
  const named = SET_NAMES.filter((name) => chosen.includes(name));
  const isPicking = named.length === 0 && (isPlanOnly || starts.length > 0);
  const isPicked = (asked: Case) =>
    starts.length === 0 || starts.some((start) => labelOf(asked).startsWith(start));
  const results = new Map<string, Scored[]>();
  for (const name of isPicking ? SET_NAMES.filter((set) => !set.endsWith('held-out')) : named) {
    const cases = (await SETS[name]()).filter(isPicked);
    if (cases.length > 0) results.set(name, await scoreAll(cases, isPlanOnly));
  }
  if (results.size > 0) printScores(results, isPlanOnly);
  if (chosen.includes('speed')) await printSpeed();
}
