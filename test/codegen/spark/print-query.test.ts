// That these shapes give the right rows is tested on Spark, in test/integration/codegen.
import { expect, test } from 'vitest';
import { printQuery } from '../../../src/codegen/spark/print-query.js';
import { filtered, literalOf, passed, predicate, projected } from '../../../src/query/build.js';
import type { Relation } from '../../../src/query/relation.js';
import { VOID } from '../../../src/query/sql-type.js';
import { outputOf } from '../../../src/query/walk.js';
import { DEFAULT_CLUSTER } from '../../../src/spark/cluster.js';
import { field } from '../plans.js';
import { inputsOf, resolved } from '../sites.js';

const FIELDS = [field('k', 'int'), field('v', 'int')];
const rowsOf = (sql: string) => resolved(sql, { data: FIELDS, other: FIELDS }, DEFAULT_CLUSTER);

function printed(rows: Relation, { isExact = true, taken = '' } = {}): string[] {
  const { definitions, select } = printQuery(
    { rows, labels: new Map(), caveats: [] },
    inputsOf(rows).map((input) => ({ ...input, isExact })),
    {
      outputNames: outputOf(rows).map(({ name }) => name),
      takenNames: new Set([taken]),
      width: 200,
    },
  );
  return [...definitions, select].map((lines) => lines.map((line) => line.trim()).join(' '));
}

test.each([
  'SELECT k, sum(v) + 1L AS total FROM data WHERE v > 0 GROUP BY k',
  'SELECT *, row_number() OVER (PARTITION BY k ORDER BY v DESC) - 1 AS n FROM data',
  'SELECT l.k, r.v FROM data l LEFT JOIN other r ON l.k <=> r.k WHERE l.v > 0',
  'SELECT /*+ BROADCAST(r) */ * FROM data l JOIN other r ON l.k = r.k',
  'SELECT DISTINCT k FROM data',
  'SELECT k, n FROM data LATERAL VIEW explode(sequence(0, v)) copies AS n',
  'SELECT v AS k, k AS v FROM data ORDER BY k DESC LIMIT 3',
])('%s stays one SELECT', (sql) => {
  expect(printed(rowsOf(sql))).toEqual([sql]);
});

test.each([
  ['a value that is read twice', 'SELECT x * x AS y FROM (SELECT k + v AS x FROM data)'],
  [
    'a random value under a condition',
    'SELECT IF(k > 0, x, 0D) AS y FROM (SELECT k, rand() AS x FROM data)',
  ],
  [
    'a window that a filter reads',
    'SELECT * FROM (SELECT rank() OVER (ORDER BY k) AS n FROM data) WHERE n = 1',
  ],
  [
    'an aggregate that a lambda reads',
    'SELECT transform(array(1), x -> x + n) AS y FROM (SELECT count(*) AS n FROM data)',
  ],
  ['a total that is not read', 'SELECT 1 AS one FROM (SELECT count(*) AS n FROM data)'],
  ['a limit below a filter', 'SELECT * FROM (SELECT * FROM data LIMIT 3) WHERE k = 1'],
])('%s ends a step', (_, sql) => {
  expect(printed(rowsOf(sql))).toHaveLength(2);
});

test('a key that is a number is not taken for a position', () => {
  const [grouped] = printed(rowsOf('SELECT 7 AS c, count(*) AS n FROM data GROUP BY c'));
  expect(grouped).toMatch(/SELECT 7 AS .* GROUP BY 1\b/);
});

test('columns of one name are told apart inside, and get their name back', () => {
  const sql =
    'SELECT a.v, b.v, count(*) AS n FROM data a JOIN other b ON a.k = b.k GROUP BY a.v, b.v';
  expect(printed(rowsOf(sql), { taken: 'joined' })).toEqual([
    'joined_2 AS ( SELECT l.*, r.k AS k_2, r.v AS v_2 FROM data l JOIN other r ON l.k = r.k )',
    'SELECT v, v_2 AS v, count(*) AS n FROM joined_2 GROUP BY v, v_2',
  ]);
});

test('no star stands for an input that may have further columns', () => {
  expect(printed(rowsOf('SELECT * FROM data WHERE k = 1'), { isExact: false })).toEqual([
    'SELECT k, v FROM data WHERE k = 1',
  ]);
});

test('rows that are read twice are written once', () => {
  const scan = inputsOf(rowsOf('SELECT * FROM data'))[0]!.rows;
  const shared = filtered(scan, [predicate('isnull', scan.output[0]!)]);
  expect(printed({ kind: 'union', children: [shared, shared], output: scan.output })).toEqual([
    'data_rows AS ( SELECT * FROM data WHERE k IS NULL )',
    'SELECT * FROM data_rows UNION ALL SELECT * FROM data_rows',
  ]);
});

test('a NULL in the place of a column does not hide it from the filter below', () => {
  const scan = inputsOf(rowsOf('SELECT * FROM data'))[0]!.rows;
  const [k, v] = scan.output;
  const rows = projected(filtered(scan, [predicate('isnotnull', v!)]), [
    passed(k!),
    { as: v!, value: literalOf(null, VOID) },
  ]);
  expect(printed(rows).join(' ')).toMatch(/WHERE v IS NOT NULL.*NULL AS v/);
});
