// A step as DataFrame calls, which PySpark and Scala spell almost alike.
import type { JoinType } from '../../contract/terms.js';
import { surround, WIDTH } from '../layout.js';
import { identifier, identifiers, isBareName } from '../sql-text.js';
import { breakLines, oneLine, sql, type Sql } from '../sql-words.js';
import { JOIN_HINTS } from './sql-steps.js';
import { columnsInSight, starred } from './stars.js';
import {
  aliased,
  ALIASES,
  isDistinct,
  type Item,
  type Order,
  type Select,
  type Source,
  type StepBody,
} from './steps.js';

export type Lines = readonly string[];

export interface Dialect {
  readonly commentMarker: string;
  readonly indentSpaces: number;
  /** What follows the last of several lines of arguments. */
  readonly lastComma: string;
  /** What comes before `col`, `expr` and `broadcast`. */
  readonly functions: string;
  /** What follows a column's method that takes nothing. */
  readonly noArguments: string;
  string(text: string): string;
  /** One string from several lines of SQL. */
  longString(lines: Lines): string[];
  list(items: string): string;
  variable(name: string): string;
  /** An expression, bound to a name if there is one. A chain has one call a line. */
  statement(name: string | null, value: Lines, isChain: boolean): string[];
}

export interface Call {
  readonly method: string;
  readonly args: readonly Lines[];
}

const JOIN_NAMES: Partial<Record<JoinType, string>> = { semi: 'left_semi', anti: 'left_anti' };
const LAYOUTS = {
  hash: 'repartition',
  range: 'repartitionByRange',
  id: 'repartitionById',
  coalesce: 'coalesce',
};
export const EXPRESSION_WIDTH = WIDTH - 14;

const call = (method: string, ...args: Lines[]): Call => ({ method, args });

export class Calls {
  /** Whether any so far needs `col`, `expr` or `broadcast`. */
  usesFunctions = false;

  constructor(
    private readonly dialect: Dialect,
    private readonly isHelper: (name: string) => boolean,
  ) {}

  /** All but a REBALANCE, which no call can ask for. */
  chain(body: StepBody): [receiver: string, Call[]] {
    const [first, ...others] = body.sources.map(
      (source, at) =>
        this.source(source) +
        (body.kind === 'select' && body.join && !body.join.using ? `.alias("${ALIASES[at]}")` : ''),
    );
    if (body.kind === 'union') return [first!, others.map((part) => call('union', [part]))];
    return [
      first!,
      [
        ...(body.join ? [this.join(body.join, others[0]!)] : []),
        ...(body.where ? [call('where', this.sqlString(body.where))] : []),
        ...(body.generator ? [this.generator(body.generator)] : []),
        ...(body.groupBy ? this.grouping(body) : this.columns(body)),
        ...this.arrangement(body),
      ],
    ];
  }

  /** A string that names one column, whatever dots it has. */
  name(name: string): string {
    return this.dialect.string(isBareName(name) ? name : identifier(name));
  }

  sqlString(words: Sql): string[] {
    const lines = breakLines(words, EXPRESSION_WIDTH);
    return lines.length === 1 ? [this.dialect.string(lines[0]!)] : this.dialect.longString(lines);
  }

  private source({ view, hint }: Source): string {
    const rows = this.dialect.variable(view.name);
    if (hint === 'broadcast') return `${this.functionName('broadcast')}(${rows})`;
    return hint ? `${rows}.hint("${JOIN_HINTS[hint].toLowerCase()}")` : rows;
  }

  private join({ how, condition, using }: NonNullable<Select['join']>, right: string): Call {
    const { string, list } = this.dialect;
    if (!condition && how === 'inner') return call('crossJoin', [right]);
    const on = using
      ? [list(using.names.map(string).join(', '))]
      : this.expr(condition ?? sql`true`);
    return call('join', [right], on, [string(JOIN_NAMES[how] ?? how)]);
  }

  private generator({ fn, isOuter, collection, names }: NonNullable<Select['generator']>): Call {
    const value = sql`${isOuter ? `${fn}_outer` : fn}(${collection})`;
    if (names.length === 1) return this.withColumn({ name: names[0]!, value });
    return call('selectExpr', ['"*"'], this.sqlString(sql`${value} AS (${identifiers(names)})`));
  }

  private grouping(select: Select): Call[] {
    const { items, groupBy } = select;
    if (isDistinct(select)) return [this.select(items, select), call('distinct')];
    const keys = items.slice(0, groupBy!.length);
    const by = keys.every(({ kept }) => kept)
      ? keys.map(({ name }) => [this.name(name)])
      : keys.map((key) => (key.kept ? this.column(key.name) : this.expr(aliased(key))));
    const aggregates = items.slice(keys.length).map((item) => this.expr(aliased(item)));
    return [...(keys.length > 0 ? [call('groupBy', ...by)] : []), call('agg', ...aggregates)];
  }

  private columns(select: Select): Call[] {
    if (select.join?.using) return this.drop(select.join.using.extra);
    const { list, extra, added } = starred(select, this.isHelper);
    if (!added) return [this.select(list, select), ...this.drop(extra)];
    // withColumn would replace a column of the same name.
    const taken = new Set(
      columnsInSight(select)
        .flat()
        .map((name) => name.toLowerCase()),
    );
    const all = new Set([...taken, ...added.map(({ name }) => name.toLowerCase())]);
    const areNew = all.size === taken.size + added.length;
    const calls = areNew ? added.map((item) => this.withColumn(item)) : [this.select(list, select)];
    return [...calls, ...this.drop(extra)];
  }

  private select(list: readonly (Item | number)[], { join }: Select): Call {
    const { string } = this.dialect;
    const star = (source: number): Lines => [string(join ? `${ALIASES[source]}.*` : '*')];
    const areNames = list.every((one) => typeof one === 'number' || one.kept);
    const print = (item: Item): Lines => {
      if (!areNames) return this.sqlString(aliased(item));
      return [join ? string(oneLine(item.value)) : this.name(item.name)];
    };
    const args = list.map((one) => (typeof one === 'number' ? star(one) : print(one)));
    return call(areNames ? 'select' : 'selectExpr', ...args);
  }

  private withColumn({ name, value }: Item): Call {
    return call('withColumn', [this.dialect.string(name)], this.expr(value));
  }

  private drop(names: Lines): Call[] {
    return names.length > 0
      ? [call('drop', ...names.map((name) => [this.dialect.string(name)]))]
      : [];
  }

  private arrangement({ repartition, sort, limit }: Select): Call[] {
    const calls: Call[] = [];
    const number = (value: number): Lines => [String(value)];
    if (repartition && repartition.method !== 'rebalance') {
      const { method, by, count } = repartition;
      const columns = by.map((name) => this.column(name));
      calls.push(call(LAYOUTS[method], ...(count === null ? [] : [number(count)]), ...columns));
    }
    const keys = sort?.keys.map((key) => this.order(key));
    if (keys) calls.push(call(sort!.isGlobal ? 'orderBy' : 'sortWithinPartitions', ...keys));
    if (limit?.offset) calls.push(call('offset', number(limit.offset)));
    if (limit && limit.count !== null) calls.push(call('limit', number(limit.count)));
    return calls;
  }

  private order({ value, descending, nullsFirst }: Order): Lines {
    const method = `${descending ? 'desc' : 'asc'}_nulls_${nullsFirst ? 'first' : 'last'}`;
    return surround('', this.expr(value), `.${method}${this.dialect.noArguments}`);
  }

  private functionName(name: 'col' | 'expr' | 'broadcast'): string {
    this.usesFunctions = true;
    return this.dialect.functions + name;
  }

  private column(name: string): Lines {
    return [`${this.functionName('col')}(${this.name(name)})`];
  }

  private expr(words: Sql): Lines {
    return surround(`${this.functionName('expr')}(`, this.sqlString(words), ')');
  }
}
