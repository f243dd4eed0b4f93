// explode() and its kin, in a select list, a LATERAL VIEW or a FROM clause.
import { counted } from '../../words.js';
import { newAttribute, passed, projected } from '../build.js';
import { resolveGenerator } from '../builtins/index.js';
import type { Attribute, Relation, TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import { INT, UNKNOWN, type StructMember } from '../sql-type.js';
import type { Call, Name } from '../sql/syntax.js';
import { outputOf } from '../walk.js';
import { generatorName, isGenerator, resolveArguments } from './calls.js';
import { located, type Scope } from './scope.js';

export interface Generation {
  readonly columns: readonly Attribute[];
  readonly args: readonly TypedExpr[];
  /** Gives the child's columns and `columns`. `rewrite` fits the arguments to the child. */
  attach(child: Relation, rewrite?: (expr: TypedExpr) => TypedExpr): Relation;
}

function elementsOf({ type }: TypedExpr, count: number): StructMember[] {
  if (type.kind === 'array') return [{ name: 'col', type: type.element }];
  if (type.kind === 'map')
    return [
      { name: 'key', type: type.key },
      { name: 'value', type: type.value },
    ];
  return (count === 2 ? ['key', 'value'] : ['col']).map((name) => ({ name, type: UNKNOWN }));
}

function unknownGeneration(
  { name, span }: Call,
  args: TypedExpr[],
  names: readonly Name[],
): Generation {
  const problem = `skewdoc cannot tell which rows ${name}() makes here.`;
  if (names.length === 0)
    throw new QueryError(`${problem} Name its columns, as in ${name}(…) AS t(a, b).`, span);
  const columns = names.map(({ text }) => newAttribute(text, UNKNOWN));
  const reason = `${problem} Write them to a table, or make them with explode().`;
  return {
    columns,
    args,
    attach: (child) => ({
      kind: 'opaque',
      children: [child],
      output: [...outputOf(child), ...columns],
      reason,
      span,
    }),
  };
}

export function resolveGeneration(
  call: Call,
  names: readonly Name[],
  scope: Scope,
  saysOuter: boolean,
): Generation {
  const { name, span } = call;
  const args = resolveArguments(call, scope);
  if (!isGenerator(call)) return unknownGeneration(call, args, names);
  const isUnknown = args.some(({ type }) => type.kind === 'unknown');
  if (isUnknown && !name.includes('explode') && !name.startsWith('json_tuple'))
    return unknownGeneration(call, args, names);
  const { fn, collection, spreadsStruct } = located(span, () =>
    resolveGenerator(generatorName(name), args, scope.session.dialect),
  );
  const position = fn === 'posexplode' ? [{ name: 'pos', type: INT }] : [];
  const made = [...position, ...elementsOf(collection, names.length - position.length)];
  const element = made.at(-1)!.type;
  if (spreadsStruct && element.kind !== 'struct') return unknownGeneration(call, args, names);
  const members = spreadsStruct && element.kind === 'struct' ? element.fields : made;
  if (names.length > 0 && names.length !== members.length)
    throw new QueryError(
      `${name}() makes ${counted(members.length, 'column')} here, so it needs as many names, not ${names.length}.`,
      span,
    );
  const columns = members.map((member, at) => ({
    ...newAttribute(names[at]?.text ?? member.name, member.type),
    span: names[at]?.span ?? span,
  }));
  const generated = spreadsStruct ? [newAttribute('col', element)] : columns;
  const isOuter = saysOuter || name !== generatorName(name);
  return {
    columns,
    args,
    attach(child, rewrite = (expr) => expr): Relation {
      const rows: Relation = {
        kind: 'generate',
        child,
        fn,
        collection: rewrite(collection),
        isOuter,
        generated,
        span,
      };
      if (!spreadsStruct) return rows;
      const spread = columns.map((as, index) => ({
        as,
        value: { kind: 'member', args: [generated[0]!], index, type: as.type, span } as const,
      }));
      return projected(rows, [...outputOf(child).map(passed), ...spread]);
    },
  };
}
