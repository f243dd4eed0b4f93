// One operation of a query as a function over DataFrames.
import { passed } from '../../query/build.js';
import { distinctNames } from '../../query/names.js';
import { sqlTypeName } from '../../query/sql-type.js';
import { outputOf } from '../../query/walk.js';
import type { Plan } from '../../remedies/plan.js';
import { rewriteSite } from '../../rewrites/rewrite.js';
import { Refusal, type Target } from '../../rewrites/rewriter.js';
import type { Site } from '../../rewrites/site.js';
import { lowerRewrite } from '../spark/lower.js';
import { programOf, type PrintedProgram, type Program } from '../spark/program.js';
import { columnsInSight } from '../spark/stars.js';
import type { Step } from '../spark/steps.js';
import { withResult } from '../spark/with-result.js';
import { describeOperation, describeResult, requirement } from './heading.js';
import { overParameters, UNKNOWN_COLUMNS } from './parameters.js';

export interface Place {
  readonly file: string;
  readonly line: number;
}

/** The names that a step uses where the unknown columns are, which none of those may have. */
function namesBesideUnknown({ body }: Step): readonly string[] {
  if (body.kind === 'union') return [];
  const given = body.items.map(({ name }) => name);
  if (!given.some((name) => name.startsWith(UNKNOWN_COLUMNS))) return [];
  return [...columnsInSight(body).flat(), ...given];
}

/** With `isOpen`, the columns that the function does not know pass through. */
function operationProgram(
  given: Site,
  plan: Plan,
  target: Target,
  place: Place,
  isOpen: boolean,
): Program {
  const over = overParameters(given, isOpen);
  const { site, parameters, computed } = over;
  const whole = rewriteSite(site, plan, target);
  const kept = outputOf(site.operator).filter(({ id }) => !computed.some(({ as }) => as.id === id));
  const rewrite = computed.length > 0 ? withResult(whole, kept.map(passed)) : whole;
  const calls = site.operator.kind === 'window' ? site.operator.functions : [];
  const names = kept.map(({ id, name }) => {
    const call = calls.find(({ as }) => as.id === id);
    return call ? `${call.fn}_result` : name;
  });
  const outputNames = site.operator.kind === 'join' ? names : distinctNames(names);
  const lowered = lowerRewrite(rewrite, parameters, {
    outputNames,
    takenNames: new Set(),
    knowsOrder: false,
  });
  const required = parameters.flatMap((parameter) => parameter.required);
  const helpers = lowered.steps.flatMap(namesBesideUnknown).filter(lowered.isHelper);
  return {
    ...programOf(plan, target.cluster, {
      ...lowered,
      title: `Stands for ${describeOperation(over)}.`,
      about: [
        `It replaces the operation at line ${place.line} of ${place.file}. Pass the rows that reach it, with the query's earlier joins and filters applied.`,
        ...parameters.map(requirement),
        describeResult(over, outputNames, isOpen),
      ],
      caveats: rewrite.caveats,
      userNames: [
        ...outputNames,
        ...required.flatMap(({ name, type }) => [name, sqlTypeName(type)]),
      ],
    }),
    reserved: [...new Set(helpers.map((name) => name.toLowerCase()))],
  };
}

/** Throws a Refusal when no code could keep the result. */
export function operationCode(
  site: Site,
  plan: Plan,
  target: Target,
  place: Place,
  print: (program: Program) => PrintedProgram,
): readonly string[] {
  const source = (isOpen: boolean): readonly string[] =>
    print(operationProgram(site, plan, target, place, isOpen)).source;
  const closed = source(false);
  if (site.operator.kind === 'aggregate') return closed;
  try {
    const open = source(true);
    return open.some((line) => line.includes(UNKNOWN_COLUMNS)) ? closed : open;
  } catch (error) {
    if (error instanceof Refusal) return closed;
    throw error;
  }
}
