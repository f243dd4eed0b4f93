// The steps so far, and the names in use.
import { literalOf, named } from '../../query/build.js';
import { distinctNames, unusedName } from '../../query/names.js';
import { INT } from '../../query/sql-type.js';
import { identifier } from '../sql-text.js';
import { hasTail, isBare, reading, withColumns, type Block, type Bound } from './block.js';
import { SelectStep, type StepContext, type Written } from './select-step.js';
import { ALIASES, GENERATED, type Step, type StepBody, type View } from './steps.js';

export interface StepOptions {
  /** In lower case: names that no step and no renamed column may take. */
  readonly takenNames: ReadonlySet<string>;
  readonly written?: Written;
  readonly knowsOrder: boolean;
}

const lower = (name: string): string => name.toLowerCase();

function sameNames(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name, at) => name === b[at]);
}

function defaultName({ isUnion, join, groupBy, generator, sources }: Block): string {
  if (isUnion) return 'combined';
  if (join) return 'joined';
  if (groupBy) return 'grouped';
  const stem = /^[a-z]+/.exec(sources[0]!.view.name)?.[0] ?? 'input';
  return `${stem}_${generator ? 'copies' : 'rows'}`;
}

export class StepList implements StepContext {
  readonly steps: Step[] = [];
  readonly tables: Set<string>;
  readonly written?: Written;
  readonly knowsOrder: boolean;
  private readonly takenNames: ReadonlySet<string>;
  private readonly inputColumns: ReadonlySet<string>;

  constructor(inputs: readonly View[], { takenNames, written, knowsOrder }: StepOptions) {
    this.tables = new Set([...ALIASES, GENERATED, ...inputs.map(({ name }) => lower(name))]);
    this.inputColumns = new Set(inputs.flatMap(({ columns }) => columns.map(lower)));
    this.takenNames = takenNames;
    this.written = written;
    this.knowsOrder = knowsOrder;
  }

  readonly isHelper = (name: string): boolean => !this.inputColumns.has(lower(name));

  distinctNames(names: readonly string[]): string[] {
    return distinctNames(names, this.takenNames);
  }

  /** What a join or a later SELECT can read. A block that adds nothing needs no step. */
  source(block: Block): Bound {
    if (!isBare(block) || block.label) return this.add(block);
    return { view: block.sources[0]!.view, attributes: block.output };
  }

  /** A view with just the block's columns, under these names if there are any. */
  exact(block: Block, names?: readonly string[]): Bound {
    const { view } = block.sources[0]!;
    const isRight = !view.hasMore && sameNames(view.columns, names ?? view.columns);
    return isRight && isBare(block) && !block.label ? this.source(block) : this.add(block, names);
  }

  add(given: Block, wanted?: readonly string[], fallback?: string): Bound {
    if (given.isUnion) {
      const { columns } = given.sources[0]!.view;
      const union = this.push(given, { kind: 'union', sources: given.sources }, columns, fallback);
      return sameNames(columns, wanted ?? columns)
        ? union
        : this.add(reading(union), wanted, fallback);
    }
    if (given.output.length === 0) {
      const rows = hasTail(given)
        ? reading(this.add({ ...given, output: given.sources[0]!.attributes }))
        : given;
      return this.add(withColumns(rows, [named('one', literalOf(1, INT))]));
    }
    if (wanted && hasTail(given) && !sameNames(wanted, this.distinctNames(wanted)))
      return this.add(reading(this.add(given)), wanted, fallback);
    const step = new SelectStep(given, this);
    const names = wanted ?? this.distinctNames(step.ownNames());
    return this.push(given, step.body(names), names, fallback);
  }

  private push(block: Block, body: StepBody, columns: readonly string[], fallback?: string): Bound {
    const { label } = block;
    const wanted = label?.name ?? fallback ?? defaultName(block);
    const name = unusedName(
      wanted,
      (each) => this.tables.has(each) || this.takenNames.has(each) || identifier(each) !== each,
    );
    // A second step of the same kind would add nothing to an excerpt.
    const isFirst = !this.tables.has(wanted);
    this.tables.add(name);
    this.steps.push({
      name,
      body,
      comment: label?.comment ?? '',
      routes: !!label?.routes && isFirst,
    });
    return { view: { name, columns }, attributes: block.output };
  }
}
