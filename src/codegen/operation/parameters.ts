// A query's operator over the parameters of a function, in place of its own inputs.
import { SIDE_LABELS } from '../../contract/terms.js';
import { isPassed, newAttribute, passed, projected } from '../../query/build.js';
import { describeExpr } from '../../query/describe.js';
import { distinctNames, unusedName } from '../../query/names.js';
import type { Attribute, Named, Relation } from '../../query/relation.js';
import { STRING } from '../../query/sql-type.js';
import { listParts, outputIds, outputOf, referencesOf } from '../../query/walk.js';
import type { Site } from '../../rewrites/site.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import type { SideName } from '../../spark/shuffle.js';
import type { Input } from '../spark/lower.js';

/**
 * A column of this name stands for all those that the function does not know. It is a map, which no
 * rewrite can hash or compare. Code that has to name it cannot let them through.
 */
export const UNKNOWN_COLUMNS = 'skewdoc_unknown_columns';

export interface Parameter extends Input {
  /** The columns that it must have, with their names. */
  readonly required: readonly Attribute[];
}

export interface OverParameters {
  readonly site: Site;
  readonly parameters: readonly Parameter[];
  /** Columns that the operator gives, and that the function makes only for its own use. */
  readonly computed: readonly Named[];
}

/** The expressions within a window's clause, which the resolver has put into columns below it. */
function windowOperands(child: Relation): Named[] {
  if (child.kind === 'window') return windowOperands(child.child);
  if (child.kind !== 'project') return [];
  if (child.columns.every(isPassed))
    return windowOperands(child.child).filter(({ as }) => outputIds(child).has(as.id));
  return child.columns.filter(
    ({ as, value }) =>
      value.kind !== 'attribute' &&
      as.name === describeExpr(value) &&
      listParts(value).every(({ kind }) => kind !== 'opaque' && kind !== 'subquery'),
  );
}

function parameterOf(side: SideName, columns: readonly Attribute[], isOpen: boolean): Parameter {
  const unique = [...new Map(columns.map((column) => [column.id, column])).values()];
  const names = distinctNames(unique.map(({ name }) => name));
  const required = unique.map((column, at) => ({ ...column, name: names[at]! }));
  const rest = newAttribute(`${UNKNOWN_COLUMNS}_${side}`, {
    kind: 'map',
    key: STRING,
    value: STRING,
  });
  const output = isOpen ? [...required, rest] : required;
  return {
    name: SIDE_LABELS[side],
    rows: { kind: 'opaque', children: [], output, reason: 'The caller passes these rows.' },
    columns: output.map(({ name }) => name),
    hasMore: !isOpen,
    required,
  };
}

export function overParameters(site: Site, isOpen: boolean): OverParameters {
  const { operator } = site;
  if (operator.kind === 'join') {
    const left = parameterOf('left', outputOf(operator.left), isOpen);
    const right = parameterOf(
      'right',
      outputOf(operator.right),
      isOpen && !isFilterJoin(operator.how),
    );
    const join = { ...operator, left: left.rows, right: right.rows };
    return { site: { ...site, operator: join }, parameters: [left, right], computed: [] };
  }
  const operands = operator.kind === 'window' ? windowOperands(operator.child) : [];
  const names = operands.map((_, at) =>
    unusedName(`operand${at + 1}`, (name) => site.takenNames.has(name)),
  );
  const computed = operands.map(({ as, value }, at) => ({
    as: { ...as, name: names[at]! },
    value,
  }));
  const columns = [
    ...outputOf(operator.child).filter(({ id }) => !computed.some(({ as }) => as.id === id)),
    ...computed.flatMap(({ value }) => referencesOf(value)),
  ];
  const data = parameterOf('left', columns, isOpen);
  const child =
    computed.length > 0
      ? projected(data.rows, [...outputOf(data.rows).map(passed), ...computed])
      : data.rows;
  return { site: { ...site, operator: { ...operator, child } }, parameters: [data], computed };
}
