import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TableGrowth } from '../../src/api/query/input-growth.js';
import { withQuery } from '../../src/api/query/open-query.js';
import { withContext } from '../../src/api/query/shuffle-context.js';
import { printQuery } from '../../src/codegen/spark/print-query.js';
import { joinKeysOf, sidesOf } from '../../src/planner/facts/equi-join.js';
import { conjuncts, isCall } from '../../src/query/build.js';
import { isFlat } from '../../src/query/builtins/type-classes.js';
import type { Relation } from '../../src/query/relation.js';
import { childrenOf, listRelations, mapChildren, outputOf } from '../../src/query/walk.js';
import type { Plan } from '../../src/remedies/plan.js';
import { rewriteSite } from '../../src/rewrites/rewrite.js';
import type { KeyPart, SiteOperator } from '../../src/rewrites/site.js';
import { plan } from '../codegen/plans.js';

export interface RewriteCase {
  name: string;
  /** With one join, group or repartition. */
  sql: string;
  plan: Partial<Plan>;
}

function keyOf(operator: SiteOperator): KeyPart[] {
  if (operator.kind === 'aggregate' || operator.kind === 'repartition') {
    const values = operator.keys.map(({ value }) => value);
    // With no key, Spark shuffles by the argument of a DISTINCT.
    const distinct = 'aggregates' in operator ? operator.aggregates[0]!.args : [];
    return (values.length > 0 ? values : distinct).map((left) => ({ left, isNullSafe: true }));
  }
  if (operator.kind !== 'join' || joinKeysOf(operator).leftKeys.length === 0) return [];
  return conjuncts(operator.condition).flatMap((test) => {
    const sides = sidesOf(test, operator);
    return sides ? { left: sides[0], right: sides[1], isNullSafe: isCall(test, '<=>') } : [];
  });
}

const isOperator = (node: Relation): node is SiteOperator =>
  node.kind === 'join' || node.kind === 'aggregate' || node.kind === 'repartition';

/** The query under a plan made by hand, as Spark SQL. */
export function rewritten(folder: string, one: Omit<RewriteCase, 'name'>) {
  const query = join(folder, 'rewritten.sql');
  writeFileSync(query, one.sql);
  return withQuery({ query, tables: join(folder, 'lake') }, ({ original }) => {
    const { root, files, plan: planned } = original;
    const operator = listRelations(root).find(isOperator)!;
    const inputs = listRelations(root)
      .filter((node) => node.kind === 'scan')
      .map((rows) => ({
        rows,
        name: rows.table.name,
        columns: rows.output.map(({ name }) => name),
      }));
    const takenNames = new Set(inputs.flatMap(({ name, columns }) => [name, ...columns]));
    const [left = [], right = []] = childrenOf(operator).map((child) =>
      outputOf(child).filter(({ type }) => isFlat(type)),
    );
    const growth = new TableGrowth({ left: [], right: [] }, new Map());
    const shuffle = withContext(planned.shuffles[0]!, planned.root, growth, 2);
    const rewrite = rewriteSite(
      { operator, key: keyOf(operator), saltColumns: { left, right }, takenNames },
      plan(shuffle, undefined, one.plan),
      { cluster: files.cluster, canRepartitionById: false, isTimed: false },
    );
    const replaced = (node: Relation): Relation =>
      node === operator ? rewrite.rows : mapChildren(node, replaced);
    const { definitions, select } = printQuery({ ...rewrite, rows: replaced(root) }, inputs, {
      outputNames: outputOf(root).map(({ name }) => name),
      takenNames,
      width: 100,
    });
    const steps = definitions.map((lines) => lines.join('\n')).join(',\n');
    const sql = [...(steps ? [`WITH ${steps}`] : []), ...select].join('\n');
    return Promise.resolve({ sql, caveats: rewrite.caveats });
  });
}
