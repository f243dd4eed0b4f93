import { withQuery } from '../../../src/api/query/open-query.js';
import { printQuery } from '../../../src/codegen/spark/print-query.js';
import type { KeyValue } from '../../../src/contract/terms.js';
import { isFlat } from '../../../src/query/builtins/type-classes.js';
import type { Relation } from '../../../src/query/relation.js';
import { listRelations, mapChildren, outputOf } from '../../../src/query/walk.js';
import type { Plan } from '../../../src/remedies/plan.js';
import { rewriteSite } from '../../../src/rewrites/rewrite.js';

export interface Division {
  /** The hot keys. With no PARTITION BY, the one empty key. */
  keys: readonly KeyValue[];
  slices: number;
  conf?: Record<string, string>;
}

/** A query over one table, whose one window is divided, as Spark SQL. */
export function divided(file: string, folder: string, { keys, slices, conf }: Division) {
  return withQuery({ query: file, tables: folder, conf }, ({ original }) => {
    const { root, files, plan: planned } = original;
    const operator = listRelations(root).find((node) => node.kind === 'window')!;
    const scan = listRelations(root).find((node) => node.kind === 'scan')!;
    const columns = scan.output.map(({ name }) => name);
    const takenNames = new Set([scan.table.name, ...columns]);
    const site = {
      operator,
      key: operator.partitionBy.map((left) => ({ left, isNullSafe: true })),
      saltColumns: { left: scan.output.filter(({ type }) => isFlat(type)), right: [] },
      takenNames,
    };
    const plan: Plan = {
      shuffle: planned.shuffles[0]!.shuffle,
      strategies: ['isolate'],
      branches: [
        {
          rows: { kind: 'keys', keys },
          routing: { step: 'sliced', keys: keys.map((value) => ({ value, slices })) },
        },
        { rows: { kind: 'rest' }, routing: { step: 'hash' } },
      ],
      partitions: files.cluster.partitions,
      pushdown: true,
      combine: false,
      spreadScans: [],
      dedupes: [],
      adaptive: null,
      settings: [],
    };
    const target = { cluster: files.cluster, canRepartitionById: false, isTimed: false };
    const rewrite = rewriteSite(site, plan, target);
    const replaced = (node: Relation): Relation =>
      node === operator ? rewrite.rows : mapChildren(node, replaced);
    const { definitions, select } = printQuery(
      { ...rewrite, rows: replaced(root) },
      [{ rows: scan, name: scan.table.name, columns, isExact: true }],
      { outputNames: outputOf(root).map(({ name }) => name), takenNames, width: 100 },
    );
    const steps = definitions.map((lines) => lines.join('\n')).join(',\n');
    return Promise.resolve({
      sql: `WITH ${steps}\n${select.join('\n')}`,
      caveats: rewrite.caveats,
    });
  });
}
