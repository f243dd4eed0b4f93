// INSERT, CREATE TABLE AS and MERGE, as the rows that they would write.
import type { JoinType } from '../../contract/terms.js';
import type { StoredTable, WriteTarget } from '../../spark/shuffle.js';
import { passed, projected } from '../build.js';
import type { Attribute, Relation } from '../relation.js';
import { QueryError } from '../span.js';
import type { Merge, MergeAction, Write } from '../sql/syntax.js';
import { outputOf, referencesOf } from '../walk.js';
import { aliased, dotted, folded, rowsOf } from './columns.js';
import { FromResolver } from './from.js';
import { resolveName } from './names.js';
import { scopeOf, wording, type Session } from './scope.js';
import { resolveCondition } from './typing.js';

function declaredTarget({ declared }: Write): WriteTarget | undefined {
  if (declared?.format !== 'delta' && declared?.format !== 'iceberg') return undefined;
  return { format: declared.format, properties: Object.fromEntries(declared.properties) };
}

/** The query's columns that partition a table that exists. They go to its own by name or in order. */
function storedPartitions(
  { columns, isByName, into }: Write,
  table: StoredTable,
  output: readonly Attribute[],
): Attribute[] {
  const fixed = into!.fixed.map(({ text }) => folded(text));
  const isFilled = (name: string): boolean => !fixed.includes(folded(name));
  const listed =
    columns.length > 0 ? columns.map(({ text }) => text) : output.map(({ name }) => name);
  const names = (isByName ? listed : table.columns.filter(isFilled)).map(folded);
  // A column that the query leaves out is one value, and so decides no row's partition.
  return (table.partitionBy ?? []).flatMap((name) => output[names.indexOf(folded(name))] ?? []);
}

/** `stored` is an INSERT's target, if that was found. */
export function resolveWrite(session: Session, write: Write, stored: StoredTable | null): Relation {
  const { partitionBy: fields, columns, isByName, span } = write;
  const child = session.query(write.query, undefined);
  const output = outputOf(child);
  if (stored) {
    const partitionBy = storedPartitions(write, stored, output);
    return { kind: 'write', child, partitionBy, target: stored, span };
  }
  const transform = fields.find(({ kind }) => kind !== 'name');
  if (transform) {
    const reason = `How ${wording(session, transform.span)} partitions a table is up to its format, and is not modelled. Partition by a column to have the write analysed.`;
    return { kind: 'opaque', children: [child], output, reason, span: transform.span };
  }
  if (output.length < fields.length)
    throw new QueryError(
      `The query must end with a column for each of the ${fields.length} partition columns.`,
      span,
    );
  const target = aliased(rowsOf(child), { name: { text: 'INSERT', span }, columns });
  const scope = scopeOf(session, 'PARTITION', target.columns);
  const partitionBy = fields.map((field, at) => {
    const column =
      isByName && field.kind === 'name'
        ? resolveName(field.parts, scope)
        : output[output.length - fields.length + at]!;
    if (column.kind === 'attribute') return column;
    throw new QueryError('A partition column cannot be a member of a struct.', field.span);
  });
  return { kind: 'write', child, partitionBy, target: declaredTarget(write), span };
}

/** With the target on the left, as in Catalyst's RewriteMergeIntoTable. */
function joinType(actions: readonly MergeAction[]): JoinType {
  const has = (when: MergeAction['when']): boolean =>
    actions.some((action) => action.when === when);
  if (has('not matched by source')) return has('not matched') ? 'full' : 'left';
  if (!has('not matched')) return 'inner';
  return has('matched') ? 'right' : 'anti';
}

export function resolveMerge(session: Session, merge: Merge): Relation {
  const { actions, span } = merge;
  const resolver = new FromResolver(session, [], undefined, session.outline.merge);
  const [target, source] = [resolver.source(merge.target), resolver.source(merge.source)];
  const both = [...target.columns, ...source.columns];
  const condition = resolveCondition(merge.on, scopeOf(session, 'ON', both));
  const inSight = {
    matched: both,
    'not matched': source.columns,
    'not matched by source': target.columns,
  };
  const read = actions.flatMap(({ when, reads }) => {
    const scope = scopeOf(session, 'MERGE', inSight[when]);
    return reads.flatMap((value): readonly Attribute[] => {
      if (value.kind === 'star') return source.columns.map(({ attribute }) => attribute);
      if (value.kind === 'name' && folded(dotted(value.parts)) === 'default') return [];
      return referencesOf(session.expression(value, scope));
    });
  });
  const how = joinType(actions);
  // A MERGE that only inserts looks for the source's rows that the target lacks.
  const [left, right] =
    how === 'anti' ? [source.relation, target.relation] : [target.relation, source.relation];
  const join: Relation = { kind: 'join', left, right, how, condition, span };
  const kept = new Set([...outputOf(target.relation), ...read].map(({ id }) => id));
  const child = projected(
    join,
    outputOf(join)
      .filter(({ id }) => kept.has(id))
      .map(passed),
  );
  return { kind: 'write', child, partitionBy: [], span };
}
