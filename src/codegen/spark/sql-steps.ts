// Steps as SELECTs.
import { commaLines, comment, indent, packWords, surround } from '../layout.js';
import { identifier, identifiers } from '../sql-text.js';
import { breakLines, commaList, oneLine, sql, type Sql } from '../sql-words.js';
import { printOrder } from './print-aggregate.js';
import { starred } from './stars.js';
import {
  aliased,
  ALIASES,
  GENERATED,
  isDistinct,
  type Repartition,
  type Select,
  type Step,
  type StepBody,
} from './steps.js';

const JOINS = {
  inner: 'JOIN',
  left: 'LEFT JOIN',
  right: 'RIGHT JOIN',
  full: 'FULL JOIN',
  semi: 'LEFT SEMI JOIN',
  anti: 'LEFT ANTI JOIN',
};
export const JOIN_HINTS = {
  broadcast: 'BROADCAST',
  merge: 'MERGE',
  'shuffle hash': 'SHUFFLE_HASH',
  replicate: 'SHUFFLE_REPLICATE_NL',
};
const LAYOUT_HINTS: Partial<Record<Repartition['method'], string>> = {
  range: 'REPARTITION_BY_RANGE',
  rebalance: 'REBALANCE',
  coalesce: 'COALESCE',
};
/** Room for a clause's keyword and the indent of a CTE. */
const MARGIN = 8;

export function layoutHint({ method, by, count }: Repartition): Sql {
  const name = LAYOUT_HINTS[method] ?? 'REPARTITION';
  const args = [...(count === null ? [] : [String(count)]), ...by.map(identifier)];
  return args.length > 0 ? sql`${name}(${commaList(args)})` : sql`${name}`;
}

/** SQL cannot drop a column, so USING must give just what is wanted. */
function usedNames({ join }: Select): readonly string[] | undefined {
  return join?.using?.extra.length === 0 ? join.using.names : undefined;
}

function selectList(select: Select): Sql[] {
  if (usedNames(select)) return [sql`*`];
  if (select.groupBy) return select.items.map(aliased);
  const { list, added } = starred(select, () => false);
  if (added) return [sql`*`, ...added.map(aliased)];
  const star = (source: number): Sql => (select.join ? sql`${ALIASES[source]!}.*` : sql`*`);
  return list.map((one) => (typeof one === 'number' ? star(one) : aliased(one)));
}

function selectClause(select: Select, width: number): string[] {
  const { sources, repartition } = select;
  const hints = [
    ...sources.flatMap(({ hint }, at) => (hint ? `${JOIN_HINTS[hint]}(${ALIASES[at]})` : [])),
    ...(repartition ? [oneLine(layoutHint(repartition))] : []),
  ];
  const hint = hints.length > 0 ? ` /*+ ${hints.join(', ')} */` : '';
  const start = `SELECT${hint}${isDistinct(select) ? ' DISTINCT' : ''}`;
  const items = selectList(select);
  const line = `${start} ${oneLine(commaList(items))}`;
  if (line.length <= width) return [line];
  const lines = commaLines(items.map((words) => breakLines(words, width - MARGIN)));
  return [start, ...indent(packWords(lines, width - MARGIN), 2)];
}

function clause(keyword: string, words: Sql | null | undefined, width: number): string[] {
  return words?.length ? surround(`${keyword} `, breakLines(words, width - MARGIN), '') : [];
}

function fromClause(select: Select, width: number): string[] {
  const { sources, join, generator } = select;
  if (join) {
    const [left, right] = sources.map(({ view }, at) => `${view.name} ${ALIASES[at]}`);
    const names = usedNames(select);
    const keyword = !join.condition && join.how === 'inner' ? 'CROSS JOIN' : JOINS[join.how];
    const start = `${keyword} ${right}${names ? ` USING (${identifiers(names)})` : ''}`;
    const on = clause('ON', names ? null : join.condition, width - 2);
    const line = [start, ...on].join(' ');
    const fits = on.length <= 1 && line.length <= width;
    return [`FROM ${left}`, ...(fits ? [line] : [start, ...indent(on, 2)])];
  }
  const from = `FROM ${sources[0]!.view.name}`;
  if (!generator) return [from];
  const { fn, isOuter, collection, names } = generator;
  const generated = sql`${fn}(${collection}) ${`${GENERATED} AS ${identifiers(names)}`}`;
  return [from, ...clause(`LATERAL VIEW${isOuter ? ' OUTER' : ''}`, generated, width - 4)];
}

export function queryLines(body: StepBody, width: number): string[] {
  if (body.kind === 'union')
    return body.sources.map(
      ({ view }, at) => `${at > 0 ? 'UNION ALL ' : ''}SELECT * FROM ${view.name}`,
    );
  const { where, groupBy, sort, limit } = body;
  return [
    ...selectClause(body, width),
    ...fromClause(body, width),
    ...clause('WHERE', where, width),
    ...clause('GROUP BY', groupBy && !isDistinct(body) ? commaList(groupBy) : null, width),
    ...clause(
      sort?.isGlobal ? 'ORDER BY' : 'SORT BY',
      sort && commaList(sort.keys.map(printOrder)),
      width,
    ),
    ...(limit && limit.count !== null ? [`LIMIT ${limit.count}`] : []),
    ...(limit?.offset ? [`OFFSET ${limit.offset}`] : []),
  ];
}

export function commentedQuery(step: Step, width: number): string[] {
  return [...comment('--', step.comment), ...queryLines(step.body, width)];
}

/** A common table expression. */
export function definitionLines(step: Step, width: number): string[] {
  return [`${step.name} AS (`, ...indent(commentedQuery(step, width), 2), ')'];
}
