import { describe, expect, test } from 'vitest';
import { printAggregate, printWindow } from '../../../src/codegen/spark/print-aggregate.js';
import { printExpr, type Naming } from '../../../src/codegen/spark/print-expr.js';
import { identifier } from '../../../src/codegen/sql-text.js';
import { breakLines, oneLine } from '../../../src/codegen/sql-words.js';
import { predicate } from '../../../src/query/build.js';
import { foldCast } from '../../../src/query/builtins/cast.js';
import type { Dialect } from '../../../src/query/dialect.js';
import type { Relation, TypedExpr } from '../../../src/query/relation.js';
import { exprsOf, listRelations, transformExpr } from '../../../src/query/walk.js';
import { Refusal } from '../../../src/rewrites/rewriter.js';
import type { Field } from '../../../src/spark/types.js';
import { columnsOf, dialectFor, tryResolve } from '../../query/differential/compare.js';
import { resolveCase } from '../../query/differential/printed-case.js';
import { loadFamilies } from '../../query/differential/questions.js';
import { field } from '../plans.js';

const NAMING: Naming = { column: ({ name }) => identifier(name) };
const families = await loadFamilies();

/** The case's one column as SQL, with the aggregates, windows and columns below it put in. */
function reprinted(root: Relation): string {
  const definitions = new Map<number, () => ReturnType<typeof printExpr>>();
  const naming: Naming = {
    ...NAMING,
    inlined: ({ id }) =>
      definitions.has(id) ? { words: definitions.get(id)!(), rank: 0 } : undefined,
  };
  for (const node of listRelations(root).slice(1)) {
    if (node.kind === 'aggregate')
      for (const call of node.aggregates)
        definitions.set(call.as.id, () => printAggregate(call, naming));
    if (node.kind === 'window')
      for (const call of node.functions)
        definitions.set(call.as.id, () => printWindow(call, node, naming));
    if (node.kind !== 'project') continue;
    for (const { as, value } of node.columns)
      if (value.kind !== 'attribute') definitions.set(as.id, () => printExpr(value, naming));
  }
  return breakLines(printExpr(exprsOf(root)[0]!, naming), 40).join('\n');
}

/** Without what differs between two readings: places, ids, and how a constant was spelled. */
function shapeOf(root: Relation, dialect: Dialect): string {
  const ids = new Map<number, number>();
  return JSON.stringify(root, (key, value: unknown) => {
    if (key === 'span' || key === 'table') return undefined;
    if (key === 'id')
      return ids.get(value as number) ?? ids.set(value as number, ids.size).size - 1;
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    const isExpr = 'kind' in value && 'type' in value;
    const plain = isExpr
      ? transformExpr(value as TypedExpr, (part) => foldCast(part, dialect))
      : value;
    const entries = Object.entries(plain).filter(([name]) => !(isExpr && name === 'name'));
    return Object.fromEntries(entries.sort(([a], [b]) => a.localeCompare(b)));
  });
}

/** Such as a cast to a column's own type, which leaves nothing to print. */
const isColumn = (root: Relation) =>
  listRelations(root).length === 2 && exprsOf(root)[0]!.kind === 'attribute';

describe.each(['4.3 with ANSI', '3.5'] as const)('read again as Spark %s reads it', (session) => {
  test.each(families)('each printed case of $name is the same expression', (family) => {
    const fields = columnsOf(family);
    const cases = family.questions.flatMap(({ text, form, zone }) => {
      const dialect = dialectFor(session, zone);
      const root = form === 'generator' ? null : tryResolve(text, fields, dialect);
      if (!root || isColumn(root)) return [];
      const printed = reprinted(root);
      // Spark reads the name of an interval's type, and skewdoc does not.
      return printed.includes('NULL AS INTERVAL') ? [] : [{ text, root, dialect, printed }];
    });
    const changed = cases.filter(({ root, dialect, printed }) => {
      const again = tryResolve(printed, fields, dialect);
      return !again || shapeOf(again, dialect) !== shapeOf(root, dialect);
    });
    expect(cases.length).toBeGreaterThan(0);
    expect(changed.map(({ text, printed }) => `${text}  →  ${printed}`)).toEqual([]);
  });
});

const FIELDS: Field[] = [
  ...['a', 'b', 'c'].map((name) => field(name, 'boolean')),
  ...['i', 'j'].map((name) => field(name, 'int')),
  field('n', 'long'),
  field('price', 'decimal(10,2)'),
  field('at', 'timestamp'),
  field('s', 'string'),
  { name: 'data', type: { kind: 'struct', fields: [field('id', 'int')] } },
  { name: 'list', type: { kind: 'array', element: { kind: 'int' } } },
];
const resolved = (text: string) => exprsOf(resolveCase(text, FIELDS, dialectFor('3.5')))[0]!;
const printed = (text: string, naming: Partial<Naming> = {}) =>
  oneLine(printExpr(resolved(text), { ...NAMING, ...naming }));

test.each([
  'a AND (b OR c)',
  'a OR b AND c',
  "a AND s = 'x OR y'",
  '(i + j) * i',
  'i - (j - i)',
  'i - j - i',
  '-(-i)',
  '(a OR b) IS NULL',
  '(i IN (1, 2)) IS NOT TRUE',
  'i NOT IN (1, 2)',
  'i != j',
  'n = i',
  'i / j',
  'pmod(xxhash64(s), IF(n = 42L, 60, 1))',
  'price > 1.50BD',
  'CASE WHEN a THEN i END',
  'CAST(i AS BIGINT) * CAST(j AS BIGINT)',
  'CAST(s AS INT) = i',
  'at + INTERVAL 90 MINUTE',
  'data.id',
])('%s is printed as it was written', (text) => {
  expect(printed(text)).toBe(text);
});

test('a struct that has the name of a table is not taken for it', () => {
  expect(printed('data.id', { tables: new Set(['data']) })).toBe("data['id']");
});

test("a lambda's parameter gives way to a column or a table in its body", () => {
  expect(printed('transform(list, x -> x + i)', { column: () => 'x' })).toBe(
    'transform(x, x_2 -> x_2 + x)',
  );
  expect(printed('transform(list, l -> l + i)', { column: ({ name }) => `l.${name}` })).toBe(
    'transform(l.list, l_2 -> l_2 + l.i)',
  );
});

test("the user's own text is kept, with parentheses where it needs them", () => {
  const [either, between] = [resolved('a or b'), resolved('i between 1 and 2')];
  const texts = new Map([
    [either, 'a or b'],
    [between, 'i between 1 and 2'],
  ]);
  const written = (expr: TypedExpr) =>
    texts.has(expr) ? { text: texts.get(expr)!, isTerm: false } : undefined;
  const all = predicate('and', either, between, predicate('isnull', between));
  expect(oneLine(printExpr(all, { ...NAMING, written }))).toBe(
    '(a or b) AND i between 1 and 2 AND (i between 1 and 2) IS NULL',
  );
});

test('what has no text and is not modelled is refused', () => {
  expect(() => printed('my_udf(i) = 1')).toThrow(Refusal);
});

test('a long expression is indented by its nesting', () => {
  const text =
    'i = j AND j = pmod(hash(s), CASE WHEN i = 1 THEN 12 WHEN i IS NULL OR a THEN 4 ELSE 1 END)';
  expect(breakLines(printExpr(resolved(text), NAMING), 40)).toEqual([
    'i = j',
    '  AND j = pmod(hash(s), CASE',
    '    WHEN i = 1 THEN 12',
    '    WHEN i IS NULL OR a THEN 4',
    '    ELSE 1',
    '  END)',
  ]);
});
