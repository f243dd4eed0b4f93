import { blindSpotOfExprs } from '../../../../codegen/duckdb/needs.js';
import { exprKey } from '../../../../planner/facts/same.js';
import type { ShuffleInput } from '../../../../planner/planned-query.js';
import { callOf, literalOf } from '../../../../query/build.js';
import type { TypedExpr } from '../../../../query/relation.js';
import { INT, storedType } from '../../../../query/sql-type.js';
import { outputOf } from '../../../../query/walk.js';
import { isNested, type Field, type FlatType } from '../../../../spark/types.js';

export type FlatField = Field & { readonly type: FlatType };

/** The values that DuckDB computes for one side of a timed shuffle, each as a field of the engine's. */
export class SideColumns {
  /** With no key, all rows get the same one. */
  readonly key: readonly FlatField[];
  /** The columns that Spark shuffles, but for those that cannot be computed. */
  readonly carried: readonly FlatField[];
  readonly hasOwnHash: boolean;
  readonly lacksColumns: boolean;
  private readonly fields = new Map<string, FlatField>();
  private readonly values = new Map<string, TypedExpr>();

  constructor(readonly input: ShuffleInput) {
    const { rows, keys } = input;
    this.hasOwnHash = keys.some(({ type }) => isNested(storedType(type)));
    const hashed = this.hasOwnHash ? [...keys, callOf('hash', INT, ...keys)] : keys;
    this.key = (keys.length > 0 ? hashed : [literalOf(0, INT)]).map((key) => this.add(key));
    this.carried = outputOf(rows).flatMap((column) => this.fieldFor(column) ?? []);
    this.lacksColumns = this.carried.length < outputOf(rows).length;
  }

  /** Null if the value cannot be computed, as a UDF's cannot. */
  fieldFor(value: TypedExpr): FlatField | null {
    return blindSpotOfExprs(this.input.rows, [value]) ? null : this.add(value);
  }

  valueOf({ name }: Field): TypedExpr {
    return this.values.get(name)!;
  }

  private add(value: TypedExpr): FlatField {
    const known = this.fields.get(exprKey(value));
    if (known) return known;
    const type = storedType(value.type);
    // The engine holds a nested value as its JSON text.
    const field: FlatField = {
      name: `column${this.fields.size}`,
      type: isNested(type) ? { kind: 'string' } : type,
    };
    this.fields.set(exprKey(value), field);
    this.values.set(field.name, value);
    return field;
  }
}
