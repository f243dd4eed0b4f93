// Column names, members of structs, and stars.
import { didYouMean } from '../../errors.js';
import { literalOf } from '../build.js';
import type { TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import { sqlTypeName, STRING, UNKNOWN } from '../sql-type.js';
import type { ExpressionOf, Name } from '../sql/syntax.js';
import { listParts } from '../walk.js';
import {
  dotted,
  endsWith,
  folded,
  fullName,
  visible,
  type Column,
  type Columns,
} from './columns.js';
import type { Scope, Session } from './scope.js';
import { applied } from './typing.js';

const MAX_LISTED = 8;

function hint(name: string, known: readonly string[], noun: string): string {
  const listed = known.slice(0, MAX_LISTED).join(', ') + (known.length > MAX_LISTED ? ', …' : '');
  return didYouMean(name, known) || (known.length > 0 ? ` The ${noun} here are ${listed}.` : '');
}

/** A part of a value of unknown type is as unknown, and for the same reason. */
export function unknownPart(whole: TypedExpr, part: TypedExpr, span: Span): TypedExpr {
  const reason =
    listParts(whole).find((inner) => inner.kind === 'opaque')?.reason ??
    'This is a part of a value whose type skewdoc does not know. Compute it into a column of the table.';
  return { kind: 'opaque', args: [whole, part], type: UNKNOWN, reason, span };
}

export function memberOf(session: Session, value: TypedExpr, name: Name, span: Span): TypedExpr {
  const { type } = value;
  const key = literalOf(name.text, STRING);
  if (type.kind === 'unknown')
    return session.budget.grown(unknownPart(value, key, span), [value], span);
  if (type.kind === 'map') return applied(session, 'getitem', [value, key], span);
  const struct = type.kind === 'array' ? type.element : type;
  if (struct.kind !== 'struct')
    throw new QueryError(
      `A value of type ${sqlTypeName(type)} has no member "${name.text}".`,
      name.span,
    );
  const names = struct.fields.map((field) => field.name);
  const [index, rival] = [...names.keys()].filter((at) => folded(names[at]!) === folded(name.text));
  if (index === undefined)
    throw new QueryError(
      `The struct has no member "${name.text}".${hint(name.text, names, 'members')}`,
      name.span,
    );
  if (rival !== undefined)
    throw new QueryError(`The struct has two members named "${name.text}".`, name.span);
  if (type.kind === 'array')
    return applied(session, 'getfields', [value, literalOf(names[index]!, STRING)], span);
  return { kind: 'member', args: [value], index, type: struct.fields[index]!.type, span };
}

function layersOf({ parameters = [], layers, outer }: Scope): Columns[] {
  return [...parameters, ...layers, ...(outer?.layers ?? [])];
}

export function findName(parts: readonly Name[], scope: Scope): TypedExpr | undefined {
  for (const layer of layersOf(scope)) {
    const match = layer.find(parts);
    if (!match) continue;
    const upTo = ({ span }: Name): Span => ({ start: parts[0]!.span.start, end: span.end });
    const last = parts[match.length - 1]!;
    const column: TypedExpr = { ...match.attribute, name: last.text, span: upTo(last) };
    return parts
      .slice(match.length)
      .reduce((value: TypedExpr, name) => memberOf(scope.session, value, name, upTo(name)), column);
  }
  return undefined;
}

export function unknownColumn(parts: readonly Name[], scope: Scope): QueryError {
  const columns = layersOf(scope).flatMap(({ list }) => list);
  const span = { start: parts[0]!.span.start, end: parts.at(-1)!.span.end };
  const ofTable = columns.filter(({ qualifier }) => endsWith(qualifier, parts.slice(0, -1)));
  const advice =
    ofTable.length > 0
      ? hint(
          parts.at(-1)!.text,
          [...new Set(ofTable.map(({ attribute }) => attribute.name))],
          'columns',
        )
      : hint(dotted(parts), [...new Set(columns.map(fullName))], 'columns');
  return new QueryError(`There is no column "${dotted(parts)}".${advice}`, span);
}

export function resolveName(parts: readonly Name[], scope: Scope): TypedExpr {
  const found = findName(parts, scope);
  if (found) return found;
  throw unknownColumn(parts, scope);
}

export interface Expanded {
  readonly name: string;
  readonly value: TypedExpr;
  readonly qualifier: readonly string[];
}

function membersOf(value: TypedExpr, span: Span): Expanded[] {
  if (value.type.kind !== 'struct')
    throw new QueryError(
      value.type.kind === 'unknown'
        ? 'skewdoc does not know the members of this value. Name those that the query uses.'
        : `Only a table or a struct has columns to list, and this is ${sqlTypeName(value.type)}.`,
      span,
    );
  return value.type.fields.map(({ name, type }, index) => ({
    name,
    value: { kind: 'member', args: [value], index, type, span },
    qualifier: [],
  }));
}

/** Without the members that `paths` lead to. */
function without(
  session: Session,
  all: Expanded[],
  paths: (readonly Name[])[],
  span: Span,
): Expanded[] {
  const ownPaths = all.map(({ name, qualifier }) =>
    paths.flatMap((path) => {
      const at = path.findIndex(
        ({ text }, end) => folded(text) === folded(name) && endsWith(qualifier, path.slice(0, end)),
      );
      return at < 0 ? [] : [{ path, rest: path.slice(at + 1) }];
    }),
  );
  const used = new Set(ownPaths.flat().map(({ path }) => path));
  const stray = paths.find((path) => !used.has(path));
  if (stray) {
    const advice = hint(
      stray.at(-1)!.text,
      all.map(({ name }) => name),
      'columns',
    );
    throw new QueryError(
      `There is no column "${dotted(stray)}" to leave out.${advice}`,
      stray[0]!.span,
    );
  }
  return all.flatMap((column, at) => {
    const inner = ownPaths[at]!.map(({ rest }) => rest);
    if (inner.length === 0) return column;
    if (inner.some((rest) => rest.length === 0)) return [];
    const kept = without(session, membersOf(column.value, span), inner, span);
    const args = kept.flatMap(({ name, value }) => [literalOf(name, STRING), value]);
    return { ...column, value: applied(session, 'named_struct', args, span) };
  });
}

export function expandStar(syntax: ExpressionOf<'star'>, scope: Scope): Expanded[] {
  const { qualifier, except, span } = syntax;
  const { session, input, outer } = scope;
  const matching = (list: Column[]): Column[] =>
    qualifier.length === 0
      ? visible(list)
      : list.filter((column) => endsWith(column.qualifier, qualifier));
  const own = matching(input.list);
  const columns =
    own.length === 0 && qualifier.length > 0 ? matching(outer?.input.list ?? []) : own;
  let all: Expanded[] = columns.map(({ attribute, qualifier: table }) => ({
    name: attribute.name,
    value: { ...attribute, span },
    qualifier: table,
  }));
  if (all.length === 0 && qualifier.length > 0) {
    const struct = findName(qualifier, scope);
    const tables = [...new Set(input.list.flatMap((column) => column.qualifier.slice(-1)))];
    if (!struct)
      throw new QueryError(
        `There is no table or struct "${dotted(qualifier)}".${hint(dotted(qualifier), tables, 'tables')}`,
        span,
      );
    all = membersOf(struct, span);
  }
  session.budget.spend('expressions', span, all.length * (1 + except.length));
  const kept = without(session, all, [...except], span);
  session.outline.stars.push({ syntax, columns: kept, sight: scope });
  return kept;
}
