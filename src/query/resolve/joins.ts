import { allOf, named, passed, projected } from '../build.js';
import type { Attribute, Named, Relation, RelationOf } from '../relation.js';
import { QueryError } from '../span.js';
import type { Join, Name } from '../sql/syntax.js';
import { outputOf } from '../walk.js';
import { folded, visible, type Column, type Rows } from './columns.js';
import { withoutEmptyJoin } from './lateral.js';
import { unknownColumn } from './names.js';
import { scopeOf, type Scope, type Session } from './scope.js';
import { applied, resolveCondition } from './typing.js';

function keyColumns(
  session: Session,
  { columns }: Rows,
  names: readonly Name[],
  side: string,
): Column[] {
  const scope = scopeOf(session, 'USING', columns);
  return names.map((name) => {
    const found = visible(columns).find(
      ({ attribute }) => folded(attribute.name) === folded(name.text),
    );
    if (found) return found;
    const { message, span } = unknownColumn([name], scope);
    throw new QueryError(
      message.replace(`"${name.text}"`, (quoted) => `${quoted} on the ${side} of the join`),
      span,
    );
  });
}

function sharedNames(left: Rows, right: Rows, { span }: Join): Name[] {
  const names = ({ columns }: Rows): Set<string> =>
    new Set(visible(columns).map(({ attribute }) => folded(attribute.name)));
  const ofRight = names(right);
  return [...names(left)].filter((name) => ofRight.has(name)).map((text) => ({ text, span }));
}

function joinOf(
  left: Rows,
  right: Rows,
  { how, span }: Join,
  condition: RelationOf<'join'>['condition'],
): Relation {
  return withoutEmptyJoin({
    kind: 'join',
    left: left.relation,
    right: right.relation,
    how,
    condition,
    span,
  });
}

/** The keys come first, each once: the left's, the right's in a right join, or either in a full join. */
function resolveUsing(
  session: Session,
  left: Rows,
  right: Rows,
  join: Join,
  names: readonly Name[],
): Rows {
  const [leftKeys, rightKeys] = [
    keyColumns(session, left, names, 'left'),
    keyColumns(session, right, names, 'right'),
  ];
  const pairs = names.map(({ span }, at): Attribute[] =>
    [leftKeys, rightKeys].map((keys) => ({ ...keys[at]!.attribute, span })),
  );
  const tests = pairs.map((pair, at) => applied(session, '=', pair, names[at]!.span));
  const relation = joinOf(left, right, join, tests.length > 0 ? allOf(tests) : null);
  const hidden = (columns: Column[]): Column[] =>
    columns.map((column) => ({ ...column, isHidden: true }));
  const leftRest = left.columns.filter((column) => !leftKeys.includes(column));
  const rest = [...leftRest, ...right.columns.filter((column) => !rightKeys.includes(column))];
  switch (join.how) {
    case 'semi':
    case 'anti':
      return { relation, columns: [...leftKeys, ...leftRest] };
    case 'right':
      return { relation, columns: [...rightKeys, ...hidden(leftKeys), ...rest] };
    case 'full': {
      const merged = pairs.map((pair, at): Named =>
        named(pair[0]!.name, applied(session, 'coalesce', pair, names[at]!.span)),
      );
      const keys = merged.map(({ as }) => ({ attribute: as, qualifier: [] }));
      return {
        relation: projected(relation, [...outputOf(relation).map(passed), ...merged]),
        columns: [...keys, ...hidden([...leftKeys, ...rightKeys]), ...rest],
      };
    }
    default:
      return { relation, columns: [...leftKeys, ...hidden(rightKeys), ...rest] };
  }
}

export function resolveJoin(
  session: Session,
  left: Rows,
  right: Rows,
  join: Join,
  outer: Scope | undefined,
): Rows {
  const { how, on, using, span } = join;
  session.budget.spend('joins', span);
  if (using)
    return resolveUsing(
      session,
      left,
      right,
      join,
      using === 'natural' ? sharedNames(left, right, join) : using,
    );
  const columns = [...left.columns, ...right.columns];
  const condition = on ? resolveCondition(on, scopeOf(session, 'ON', columns, outer)) : null;
  return {
    relation: joinOf(left, right, join, condition),
    columns: how === 'semi' || how === 'anti' ? left.columns : columns,
  };
}
