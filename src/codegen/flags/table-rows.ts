// One input of the flags: the user's whole table, and the rows and columns that are taken from it.
import { SIDE_LABELS } from '../../contract/terms.js';
import {
  allOf,
  filtered,
  literalOf,
  named,
  newAttribute,
  passed,
  predicate,
  projected,
} from '../../query/build.js';
import type { Attribute, Named, Relation, TypedExpr } from '../../query/relation.js';
import { isAmong } from '../../rewrites/hot-keys.js';
import { barrier } from '../../rewrites/layout/barrier.js';
import { changedCount } from '../../rewrites/layout/partition-count.js';
import { repartitioned } from '../../rewrites/layout/route.js';
import { spreadScan } from '../../rewrites/layout/spread-scan.js';
import type { Rewriter } from '../../rewrites/rewriter.js';
import {
  fieldId,
  getSide,
  operands,
  type Condition,
  type Shuffle,
  type Side,
  type SideName,
} from '../../spark/shuffle.js';
import type { Field } from '../../spark/types.js';
import type { Input } from '../spark/lower.js';

const LATE_COMMENT =
  'Filter after the shuffle, as happens behind a UDF or a cache. The last test is never true: ' +
  'it keeps Spark from filtering or dropping columns any earlier.';

function memberOf(struct: TypedExpr, name: string): TypedExpr {
  const fields = struct.type.kind === 'struct' ? struct.type.fields : [];
  const index = fields.findIndex((field) => field.name === name);
  return { kind: 'member', args: [struct], index, type: fields[index]!.type };
}

export class TableRows {
  readonly side: Side;
  readonly input: Input;
  /** The key's columns, which on the right of a join have the names of the left's. */
  readonly key: readonly Attribute[];
  /** The selected fields, and any struct member that the operation uses as a column. */
  readonly columns: readonly (Named & { readonly field: Field })[];
  private readonly whole: readonly Attribute[];

  constructor(
    shuffle: Shuffle,
    private readonly name: SideName,
  ) {
    this.side = getSide(shuffle, name);
    const { table, selected, key } = this.side;
    this.whole = table.fields.map((field) => newAttribute(field.name, field.type));
    this.input = {
      rows: { kind: 'scan', table, output: this.whole },
      name: SIDE_LABELS[name],
      columns: table.fields.map((field) => field.name),
    };
    const columnOf = (field: Field, called: string): Named & { field: Field } => {
      const value = this.access(field);
      const isSame = value.kind === 'attribute' && value.name === called;
      return { field, ...(isSame ? passed(value) : named(called, value)) };
    };
    const keys = key.map((field, at) => columnOf(field, shuffle.left.key[at]!.name));
    const needed = new Map(
      [...selected, ...key, ...operands(shuffle)].map((one) => [one.name, one]),
    );
    this.key = keys.map(({ as }) => as);
    this.columns = [...needed.values()].flatMap((field) => {
      const asKeys = keys.filter((part) => part.field.name === field.name);
      return asKeys.length > 0 ? asKeys : [columnOf(field, field.name)];
    });
  }

  column({ name }: Field): Attribute {
    return this.columns.find(({ field }) => field.name === name)!.as;
  }

  /** Of the whole table. */
  access({ name, path }: Field): TypedExpr {
    const [root = name, ...members] = path ?? [];
    return members.reduce(
      memberOf,
      this.whole.find((column) => column.name === root)!,
    );
  }

  /** `--where`, as tests of the whole table. */
  tests(): TypedExpr[] {
    return this.side.where.map((condition) => this.test(condition));
  }

  /** The input itself if all of it is taken. */
  early(): Relation {
    const rows = filtered(this.input.rows, this.tests());
    const isWhole =
      this.columns.length === this.whole.length &&
      this.columns.every(({ as }, at) => as === this.whole[at]);
    return isWhole ? rows : projected(rows, this.columns);
  }

  /** The same rows, from a shuffle of the whole table. */
  late(rewriter: Rewriter): Relation {
    const { plan, target } = rewriter;
    const { name, rows: scan } = this.input;
    const rows = plan.spreadScans.includes(this.name)
      ? spreadScan(rewriter, this.name, scan)
      : scan;
    const members = new Map(
      this.side.key
        .filter(({ path }) => path)
        .map((field) => [fieldId(field), named(field.name, this.access(field))]),
    );
    const valueOf = (field: Field): TypedExpr =>
      members.get(fieldId(field))?.as ?? this.access(field);
    const shuffled = rewriter.step(
      `${name}_whole`,
      'Shuffle every row and column.',
      repartitioned(
        rewriter.adding(rows, ...members.values()),
        'hash',
        this.side.key.map(valueOf),
        changedCount(plan, target.cluster),
      ),
    );
    const tests = this.tests();
    const kept = filtered(shuffled, [
      barrier(shuffled, tests.length > 0 ? allOf(tests) : undefined),
    ]);
    const columns = this.columns.map(({ as, field }) => ({ as, value: valueOf(field) }));
    return rewriter.step(`${name}_rows`, LATE_COMMENT, projected(kept, columns));
  }

  private test({ field, test, values }: Condition): TypedExpr {
    const value = this.access(field);
    if (test === 'is null') return predicate('isnull', value);
    if (test === 'is not null') return predicate('isnotnull', value);
    if (test === 'in') return isAmong(value, values);
    if (test === 'not in' || test === '!=') return predicate('not', isAmong(value, values));
    return predicate(test, value, literalOf(values[0]!, field.type));
  }
}
