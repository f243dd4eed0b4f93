// Queries over the tables `data` and `other`, resolved but not planned.
import { isFlat } from '../../src/query/builtins/type-classes.js';
import { dialectOf } from '../../src/query/dialect.js';
import { conjuncts, isCall } from '../../src/query/build.js';
import type { Relation, TypedExpr } from '../../src/query/relation.js';
import { resolveScript } from '../../src/query/resolve/resolve-script.js';
import { parseScript, type TableReference } from '../../src/query/sql/script.js';
import { listRelations, outputOf } from '../../src/query/walk.js';
import type { KeyPart, Site, SiteOperator } from '../../src/rewrites/site.js';
import type { Cluster } from '../../src/spark/cluster.js';
import type { Field } from '../../src/spark/types.js';
import { side } from './plans.js';

export type Tables = Readonly<Record<string, readonly Field[]>>;

export function resolved(sql: string, tables: Tables, cluster: Cluster): Relation {
  const script = parseScript(sql, { variables: {}, conf: {} });
  const tableOf = ({ name: [name = ''] }: TableReference) => ({
    ...side(tables[name]!, []).table,
    name,
  });
  return resolveScript(script, tableOf, dialectOf(cluster));
}

/** A join's equalities must have the left side's value first. */
function keyOf(operator: SiteOperator): KeyPart[] {
  const grouped = (left: TypedExpr): KeyPart => ({ left, isNullSafe: true });
  if (operator.kind === 'window') return operator.partitionBy.map(grouped);
  if (operator.kind === 'write') return operator.partitionBy.map(grouped);
  if (operator.kind !== 'join') return operator.keys.map(({ value }) => grouped(value));
  return conjuncts(operator.condition)
    .filter((test) => isCall(test, '=', '<=>'))
    .map(({ fn, args }) => ({ left: args[0]!, right: args[1]!, isNullSafe: fn === '<=>' }));
}

/** Of the outermost operator of this kind. */
export function siteOf(root: Relation, kind: SiteOperator['kind']): Site {
  const operator = listRelations(root).find((node) => node.kind === kind) as SiteOperator;
  const flat = (rows: Relation) => outputOf(rows).filter(({ type }) => isFlat(type));
  return {
    operator,
    key: keyOf(operator),
    saltColumns:
      operator.kind === 'join'
        ? { left: flat(operator.left), right: flat(operator.right) }
        : { left: flat(operator.child), right: [] },
    takenNames: new Set(
      listRelations(root)
        .flatMap(outputOf)
        .map(({ name }) => name.toLowerCase()),
    ),
  };
}

/** Each scan as an input of the printers. */
export function inputsOf(root: Relation) {
  return listRelations(root)
    .filter((node) => node.kind === 'scan')
    .map((rows) => ({ rows, name: rows.table.name, columns: rows.output.map(({ name }) => name) }));
}
