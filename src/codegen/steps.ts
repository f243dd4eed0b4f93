// A plan is lowered to steps, each of which is one DataFrame statement or one SQL SELECT.
import type { JoinType } from '../contract/terms.js';
import type { Plan } from '../remedies/plan.js';
import { isFilterJoin, opposite } from '../spark/join-rules.js';
import type { Shuffle, SideName } from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import { sidesOf } from './keys.js';
import { identifier } from './sql-text.js';

/** An input, or the outcome of a step. */
export interface View {
  readonly name: string;
  readonly columns: readonly string[];
}

export interface NamedExpr {
  readonly name: string;
  readonly sql: string;
}

export interface Repartition {
  /** `hash` by no column is round robin; `id` takes the partition from its one column. */
  readonly method: 'hash' | 'range' | 'rebalance' | 'id';
  readonly by: readonly string[];
}

/** Its parts apply in this order. `select` goes with neither `add` nor `drop`. */
export interface Select {
  readonly kind: 'rows';
  readonly from: View;
  readonly where?: string;
  readonly add?: readonly NamedExpr[];
  readonly drop?: readonly string[];
  readonly select?: readonly NamedExpr[];
  readonly distinct?: boolean;
  readonly repartition?: Repartition;
}

interface Grouping {
  readonly kind: 'group';
  readonly from: View;
  readonly by: readonly string[];
  readonly aggregates: readonly NamedExpr[];
}

export interface Join {
  readonly kind: 'join';
  readonly sides: Readonly<Record<SideName, View>>;
  readonly using: readonly string[];
  readonly how: JoinType;
  readonly broadcast?: SideName;
  /** This side gives its columns and none of its rows. */
  readonly emptied?: SideName;
  readonly where?: string;
  readonly drop?: readonly string[];
  /** Helper names on the right, and what they are called in the outcome. */
  readonly rename?: ReadonlyMap<string, string>;
}

/** By position, since a join's columns may share names. */
interface Union {
  readonly kind: 'union';
  readonly parts: readonly View[];
}

export type Body = Select | Grouping | Join | Union;

export interface Step {
  readonly name: string;
  /** Never holds a user's text. */
  readonly comment: string;
  readonly body: Body;
}

export function column(name: string): NamedExpr {
  return { name, sql: identifier(name) };
}

export function isColumn({ name, sql }: NamedExpr): boolean {
  return sql === identifier(name);
}

export function aliased(named: NamedExpr): string {
  return isColumn(named) ? named.sql : `${named.sql} AS ${identifier(named.name)}`;
}

export function rowsColumns({ from, add = [], drop = [], select }: Select): readonly NamedExpr[] {
  return select ?? [...from.columns.filter((name) => !drop.includes(name)).map(column), ...add];
}

/** As Spark orders them: the shared columns, then the rest of each side. */
export function joinColumns(join: Join): { name: string; side?: SideName }[] {
  const ownColumns = (side: SideName): { name: string; side: SideName }[] =>
    join.sides[side].columns
      .filter((name) => !join.using.includes(name))
      .map((name) => ({ name, side }));
  return [
    ...join.using.map((name) => ({ name })),
    ...ownColumns('data'),
    ...(isFilterJoin(join.how) ? [] : ownColumns('other')),
  ].filter(({ name }) => !join.drop?.includes(name));
}

function outputColumns(body: Body): readonly string[] {
  const names = (list: readonly NamedExpr[]): string[] => list.map(({ name }) => name);
  switch (body.kind) {
    case 'rows':
      return names(rowsColumns(body));
    case 'group':
      return [...body.by, ...names(body.aggregates)];
    case 'join':
      return joinColumns(body).map(({ name }) => body.rename?.get(name) ?? name);
    case 'union':
      return body.parts[0]!.columns;
  }
}

export function inputViews(body: Body): readonly View[] {
  if (body.kind === 'union') return body.parts;
  return body.kind === 'join' ? [body.sides.data, body.sides.other] : [body.from];
}

/** Every name that comes from the user: columns, the struct members in use, and results. */
export function userNames(shuffle: Shuffle): string[] {
  const { aggregates, orderBy, rowNumberAs } = shuffle;
  const sides = sidesOf(shuffle);
  const uses = [...aggregates, ...orderBy, ...sides.flatMap(({ where }) => where)];
  const fields = [
    ...sides.flatMap(({ fields, key, selected }) => [...fields, ...key, ...selected]),
    ...uses.flatMap(({ field }) => field ?? []),
  ];
  return [...fields.map(({ name }) => name), ...aggregates.map(({ as }) => as), rowNumberAs];
}

function unusedName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let suffix = 2; isTaken(name); suffix++) name = `${wanted}_${suffix}`;
  return name;
}

export interface Target {
  readonly canRepartitionById: boolean;
  /** Whether a group's selected columns are made to cross the shuffle even when it reads none. */
  readonly carriesColumns: boolean;
}

/** The steps so far, and the names in use. */
export class Script {
  readonly steps: Step[] = [];
  readonly keys: readonly string[];
  /** Starts the names of the steps of the branch being written. */
  prefix = '';
  private readonly userNames: ReadonlySet<string>;

  constructor(
    readonly plan: Plan,
    readonly target: Target,
  ) {
    this.userNames = new Set(userNames(plan.shuffle).map((name) => name.toUpperCase()));
    this.keys = plan.shuffle.data.key.map(({ name }) => name);
  }

  /** A column name that is not the user's, in any case of letters. */
  helper(wanted: string): string {
    return unusedName(wanted, (name) => this.userNames.has(name.toUpperCase()));
  }

  helpers<Name extends string>(...wanted: Name[]): Record<Name, string> {
    const pairs = wanted.map((name) => [name, this.helper(name)]);
    return Object.fromEntries(pairs) as Record<Name, string>;
  }

  add(wanted: string, comment: string, body: Body): View {
    const isTaken = (name: string): boolean => this.steps.some((step) => step.name === name);
    const name = unusedName(this.prefix + wanted, isTaken);
    this.steps.push({ name, comment, body });
    return { name, columns: outputColumns(body) };
  }

  /** How many times the last step reads an input. */
  countReads(input: SideName, name = this.steps.at(-1)?.name): number {
    const body = this.steps.find((step) => step.name === name)?.body;
    if (!body) return name === input ? 1 : 0;
    const read =
      body.kind === 'join' && body.emptied
        ? [body.sides[opposite(body.emptied)]]
        : inputViews(body);
    return sum(read.map((from) => this.countReads(input, from.name)));
  }
}
