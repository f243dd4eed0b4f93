// From the user's tables to the rows that each branch takes.
import type { Plan } from '../remedies/plan.js';
import { isNested, type Field } from '../spark/types.js';
import { getSide, type Condition, type SideName, type Shuffle } from '../spark/shuffle.js';
import { allOf, anyOf, isAmong, SideKey, sidesOf } from './keys.js';
import { fieldAccess, identifier, identifiers, literal } from './sql-text.js';
import { isColumn, type NamedExpr, type View, type Script } from './steps.js';

function conditionSql({ field, test, values }: Condition): string {
  const sql = fieldAccess(field);
  if (test === 'is null' || test === 'is not null') return `${sql} ${test.toUpperCase()}`;
  if (isNested(field.type)) throw new Error(`A nested column cannot be compared by ${test}.`);
  if (test === 'in') return isAmong(sql, field.type, values);
  if (test === 'not in') return `NOT (${isAmong(sql, field.type, values)})`;
  return `${sql} ${test} ${literal(values[0]!, field.type)}`;
}

/** Helper names for the columns of `other` that are not its key, yet are named as the join key. */
export function displacedColumns(script: Script): Map<string, string> {
  const other = script.plan.shuffle.join?.other;
  const keys = script.keys.map((name) => name.toLowerCase());
  const displaced = (other?.selected ?? []).filter(
    ({ name }) => keys.includes(name.toLowerCase()) && !other?.key.some((key) => key.name === name),
  );
  return new Map(displaced.map(({ name }, at) => [script.helper(`other_column${at + 1}`), name]));
}

/** The selected fields, and any struct member that the operation uses as a column. */
function neededFields(shuffle: Shuffle, side: SideName): Field[] {
  const { selected, key } = getSide(shuffle, side);
  const used = [...shuffle.aggregates, ...shuffle.orderBy].flatMap(({ field }) => field ?? []);
  const fields = [...selected, ...key, ...(side === 'data' ? used : [])];
  return [...new Map(fields.map((field) => [field.name, field])).values()];
}

function projection(script: Script, side: SideName): NamedExpr[] {
  const { key } = getSide(script.plan.shuffle, side);
  const helpers = side === 'other' ? [...displacedColumns(script)] : [];
  return neededFields(script.plan.shuffle, side).flatMap((field) => {
    const asKeys = script.keys.filter((_, at) => key[at]!.name === field.name);
    const helper = helpers.find(([, name]) => name === field.name)?.[0];
    const names = asKeys.length > 0 ? asKeys : [helper ?? field.name];
    return names.map((name) => ({ name, sql: fieldAccess(field) }));
  });
}

/**
 * Whether the inputs are shuffled whole, and only then filtered. Spark can be held to that around
 * a plain shuffle; under any remedy it filters first.
 */
export function filtersLate({ pushdown, combine, adaptive, branches, shuffle }: Plan): boolean {
  const isPlain = branches.length === 1 && branches[0]!.routing.step === 'hash';
  const hasWaste = sidesOf(shuffle).some(
    ({ where, fields, selected }) =>
      where.length > 0 || fields.some(({ name }) => !selected.some((kept) => kept.name === name)),
  );
  return !pushdown && !combine && !adaptive && isPlain && hasWaste;
}

/** `wanted`, as a filter that Spark cannot move, and below which it can drop no column. */
export function barrier({ columns }: View, wanted = 'spark_partition_id() >= 0'): string {
  const wholeRow = `CAST(struct(${identifiers(columns)}) AS STRING)`;
  return anyOf([wanted, `spark_partition_id() < 0 AND ${wholeRow} = ''`]);
}

function readLate(script: Script, side: SideName, table: View, select: NamedExpr[]): View {
  const { key, where } = getSide(script.plan.shuffle, side);
  const members = key.filter(({ path }) => path);
  const shuffled = script.add(`${side}_whole`, 'Shuffle every row and column.', {
    kind: 'rows',
    from: table,
    add: members.map((field) => ({ name: field.name, sql: fieldAccess(field) })),
    repartition: { method: 'hash', by: key.map(({ name }) => name) },
  });
  const wanted = where.length > 0 ? allOf(where.map(conditionSql)) : undefined;
  const isMember = (sql: string): Field | undefined => members.find((m) => fieldAccess(m) === sql);
  return script.add(
    `${side}_rows`,
    'Filter after the shuffle, as happens behind a UDF or a cache. The last test is never true: ' +
      'it keeps Spark from filtering or dropping columns any earlier.',
    {
      kind: 'rows',
      from: shuffled,
      where: barrier(table, wanted),
      select: select.map(({ name, sql }) => {
        const member = isMember(sql);
        return { name, sql: member ? identifier(member.name) : sql };
      }),
    },
  );
}

/** Applies `where` and `selected`, and gives the key of `other` the names it has in `data`. */
export function readSide(script: Script, side: SideName): View {
  const { fields, where } = getSide(script.plan.shuffle, side);
  const table = { name: side, columns: fields.map(({ name }) => name) };
  const select = projection(script, side);
  if (filtersLate(script.plan)) return readLate(script, side, table, select);
  const isWhole = select.length === fields.length && select.every(isColumn);
  if (isWhole && where.length === 0) return table;
  const comment = side === 'data' ? 'Take only the rows and columns that are needed.' : '';
  return script.add(`${side}_rows`, comment, {
    kind: 'rows',
    from: table,
    where: where.length > 0 ? allOf(where.map(conditionSql)) : undefined,
    select: isWhole ? undefined : select,
  });
}

const BRANCH_COMMENTS = {
  keys: 'The hot keys take a path of their own.',
  'null-keys': 'Rows with a null key take a path of their own.',
  rest: 'Every other row.',
};

/** The rows of a side that the branch at this index takes. */
export function branchRows(script: Script, side: SideName, from: View, at: number): View {
  const { branches, shuffle } = script.plan;
  const { rows } = branches[at]!;
  const key = new SideKey(shuffle, side);
  const earlier = branches.slice(0, at).map((branch) => branch.rows);
  const takenKeys = earlier.flatMap((taken) => (taken.kind === 'keys' ? taken.keys : []));
  const areNullsTaken = earlier.some(({ kind }) => kind === 'null-keys');
  const mayBeNull = rows.kind !== 'keys' || rows.keys.some((value) => value.includes(null));
  const tests = [
    ...(rows.kind === 'rest' ? [] : [key.selects(rows)]),
    ...(areNullsTaken && mayBeNull ? key.parts.map((part) => `${part} IS NOT NULL`) : []),
    ...(takenKeys.length > 0 ? [`(${key.isOneOf(takenKeys)}) IS NOT TRUE`] : []),
  ];
  if (tests.length === 0) return from;
  const warning =
    takenKeys.length > 0 && !areNullsTaken ? ' A plain NOT would lose the null keys.' : '';
  const comment = side === 'data' ? BRANCH_COMMENTS[rows.kind] + warning : '';
  return script.add(side, comment, { kind: 'rows', from, where: allOf(tests) });
}
