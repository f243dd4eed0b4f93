// A finished block as a step, with a name for every column and its expressions printed.
import { conjuncts, isCall } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Attribute, TypedExpr } from '../../query/relation.js';
import { sameSqlType } from '../../query/sql-type.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import { identifier } from '../sql-text.js';
import { oneLine, sql, type Sql } from '../sql-words.js';
import { origin, type Block } from './block.js';
import { operand, RANK, term, type Printed } from './precedence.js';
import { printAggregate, printWindow } from './print-aggregate.js';
import { printExpr, printRanked, type Naming } from './print-expr.js';
import { ALIASES, type Item, type Join, type Place, type Select } from './steps.js';

export type Written = (
  expr: TypedExpr,
  column: Naming['column'],
) => ReturnType<NonNullable<Naming['written']>>;

export interface StepContext {
  readonly written?: Written;
  readonly tables: ReadonlySet<string>;
  /** Whether the order of the inputs' columns is known, which a join by names would change. */
  readonly knowsOrder: boolean;
  /** Whether no input has a column of this name. */
  isHelper(name: string): boolean;
  /** The names, with a suffix on each that repeats an earlier one. */
  distinctNames(names: readonly string[]): string[];
}

type Column = Place & { readonly name: string };

export class SelectStep {
  private readonly columns = new Map<number, Column>();
  private readonly generated: readonly string[];
  private readonly naming: Naming;

  constructor(
    private readonly block: Block,
    private readonly context: StepContext,
  ) {
    const generated = block.generator?.generated ?? [];
    const own = block.sources[0]!.view.columns;
    this.generated = context
      .distinctNames([...own, ...generated.map(({ name }) => name)])
      .slice(own.length);
    block.sources.forEach(({ view, attributes }, source) => {
      const names = [...view.columns, ...this.generated];
      [...attributes, ...generated].forEach(({ id }, at) => {
        if (!this.columns.has(id)) this.columns.set(id, { source, at, name: names[at]! });
      });
    });
    this.naming = this.namingBy(
      (it) => this.reference(it),
      (it) => this.inlined(it),
    );
  }

  /** What the columns are called unless other names are wanted. Two may be the same. */
  ownNames(): string[] {
    return this.block.output.map(({ id, name }) => this.columns.get(id)?.name ?? name);
  }

  body(names: readonly string[]): Select {
    const { sources, join, where, generator, groupBy, output, repartition, sort, limit } =
      this.block;
    const print = (expr: TypedExpr): Sql => printExpr(expr, this.naming);
    const nameOf = ({ id }: Attribute): string => names[output.findIndex((it) => it.id === id)]!;
    const outputNaming = this.namingBy((it) => identifier(nameOf(it)));
    const items = output.map((attribute, at): Item => {
      const column = this.columnOf(attribute);
      const name = names[at]!;
      return { name, value: print(attribute), kept: column?.name === name ? column : undefined };
    });
    // A number alone would be read as a position, and a second rand() as another value.
    const printKey = (key: Attribute, at: number): Sql => {
      const value = origin(this.block, key);
      return value.kind === 'literal' || !isDeterministic(value)
        ? sql`${String(at + 1)}`
        : print(key);
    };
    const order = sort?.order.filter(({ value }) => value.kind !== 'literal') ?? [];
    return {
      kind: 'select',
      sources,
      join: join && {
        how: join.how,
        condition: join.condition && print(join.condition),
        using: this.using(names),
      },
      where: where && print(where),
      generator: generator && {
        fn: generator.fn,
        isOuter: generator.isOuter,
        collection: print(generator.collection),
        names: this.generated,
      },
      groupBy: groupBy?.map(printKey),
      items,
      repartition: repartition && {
        method: repartition.isById ? 'id' : repartition.method,
        by: repartition.keys.map(({ value }) => nameOf(value as Attribute)),
        count: repartition.count,
      },
      sort:
        order.length > 0
          ? {
              keys: order.map((key) => ({ ...key, value: printExpr(key.value, outputNaming) })),
              isGlobal: sort!.isGlobal,
            }
          : undefined,
      limit,
    };
  }

  private namingBy(column: Naming['column'], inlined?: Naming['inlined']): Naming {
    const { written, tables } = this.context;
    return { column, inlined, tables, written: written && ((expr) => written(expr, column)) };
  }

  private columnOf(expr: TypedExpr): Column | undefined {
    const value = origin(this.block, expr);
    return value.kind === 'attribute' ? this.columns.get(value.id) : undefined;
  }

  private reference(attribute: Attribute): string {
    const inlined = this.inlined(attribute);
    if (inlined) return oneLine(operand(inlined, RANK.term));
    const column = this.columns.get(attribute.id);
    if (!column) throw new Error(`A rewrite reads ${attribute.name}, which its input lacks.`);
    return (this.block.join ? `${ALIASES[column.source]}.` : '') + identifier(column.name);
  }

  private inlined({ id }: Attribute): Printed | undefined {
    const definition = this.block.definitions.get(id);
    if (!definition) return undefined;
    if (definition.kind === 'value') return printRanked(definition.value, this.naming);
    if (definition.kind === 'aggregate') return term(printAggregate(definition.call, this.naming));
    const words = printWindow(definition.call, definition.spec, this.naming);
    return { words, rank: RANK.signed };
  }

  /** The left and the right column, where the expression is `fn` of two of one name. */
  private pairOf(expr: TypedExpr, fn: string): [Column, Column] | undefined {
    if (!isCall(expr, fn) || expr.args.length !== 2) return undefined;
    const [left, right] = expr.args.map((arg) => this.columnOf(arg));
    const isPair = left?.source === 0 && right?.source === 1 && left.name === right.name;
    return isPair ? [left, right] : undefined;
  }

  /** Spark gives the shared columns, then the rest of each side. */
  private using(names: readonly string[]): Join['using'] {
    const { join, where, output, sources } = this.block;
    const { how, condition } = join!;
    const pairs = conjuncts(condition).map((test) => this.pairOf(test, '='));
    if (where || !condition || !this.context.knowsOrder) return undefined;
    if (!pairs.every((pair) => pair !== undefined)) return undefined;
    const shared = pairs.map(([{ name }]) => name);
    if (new Set(shared).size < shared.length) return undefined;
    const others = (isFilterJoin(how) ? sources.slice(0, 1) : sources)
      .flatMap(({ view }, source) => view.columns.map((name) => ({ name, source })))
      .filter(({ name }) => !shared.includes(name));
    const all = [...shared.map((name) => ({ name, source: -1 })), ...others];
    const given = new Set(names.map((name) => name.toLowerCase()));
    const isExtra = ({ name }: { name: string }): boolean =>
      this.context.isHelper(name) && !given.has(name.toLowerCase());
    const left = all.filter((column) => !isExtra(column));
    const isGiven = ({ name, source }: (typeof all)[number], at: number): boolean => {
      const value = origin(this.block, output[at]!);
      if (names[at] !== name) return false;
      if (source < 0 && isCall(value, 'coalesce')) {
        const isLeft = how !== 'right' && sameSqlType(value.args[0]!.type, value.args[1]!.type);
        return (how === 'full' || isLeft) && this.pairOf(value, 'coalesce')?.[0].name === name;
      }
      if (source < 0 && how === 'full') return false;
      const column = this.columnOf(value);
      return column?.name === name && column.source === (source < 0 ? +(how === 'right') : source);
    };
    if (left.length !== output.length || !left.every(isGiven)) return undefined;
    return { names: shared, extra: [...new Set(all.filter(isExtra).map(({ name }) => name))] };
  }
}
