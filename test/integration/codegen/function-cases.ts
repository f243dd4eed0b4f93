// Functions that replace one operation of a query. The tables have more columns than it reads.
import { emitFunction, type Language } from '../../../src/codegen/emit.js';
import { lowerRewrite } from '../../../src/codegen/spark/lower.js';
import { programOf } from '../../../src/codegen/spark/program.js';
import { printPySpark } from '../../../src/codegen/spark/pyspark.js';
import { printScala } from '../../../src/codegen/spark/scala.js';
import { printSql } from '../../../src/codegen/spark/sql.js';
import { outputOf } from '../../../src/query/walk.js';
import type { Branch, Plan } from '../../../src/remedies/plan.js';
import type { Cluster } from '../../../src/spark/cluster.js';
import { all, HASH, isolated, plan, salted, shuffle, side, sliced } from '../../codegen/plans.js';
import { inputsOf, resolved, siteOf } from '../../codegen/sites.js';
import { fieldsOf, TABLES, type Table } from './tables.js';

export interface CodeCase {
  name: string;
  tables: (keyof typeof TABLES)[];
  /** As in a `Case`. */
  plain: string;
  code(cluster: Cluster): Partial<Record<Language, string>>;
}

const some = (table: Table, names: string) =>
  fieldsOf(table).filter(({ name }) => names.split(' ').includes(name));
const KNOWN = {
  data: some(TABLES.ORDERS, 'id k region qty price'),
  other: some(TABLES.CUSTOMERS, 'id customer region'),
};
const BOTH: CodeCase['tables'] = ['FEW_ORDERS', 'CUSTOMERS'];

function planOf(operation: 'join' | 'window' | 'aggregate', branches: Branch[], rest = {}): Plan {
  const left = side(KNOWN.data, ['k']);
  return plan(
    shuffle(operation, left, { how: 'inner', right: left, aggregates: [] }),
    branches,
    rest,
  );
}

function functionOf(sql: string, remedy: Plan): CodeCase['code'] {
  return (cluster) => {
    const kind = remedy.shuffle.operation as 'join' | 'window' | 'aggregate';
    const site = siteOf(resolved(sql, KNOWN, cluster), kind);
    const place = { file: 'model """ */ \\u000a.sql', line: 3 };
    const source = (language: 'pyspark' | 'scala') =>
      emitFunction(site, remedy, language, cluster, place);
    return { pyspark: source('pyspark'), scala: source('scala') };
  };
}

function joinCase(name: string, how: string, on: string, branches: Branch[], rest = {}): CodeCase {
  return {
    name: `function: ${name}`,
    tables: BOTH,
    plain: `data.alias("o").join(other.alias("c"), F.expr("${on}"), "${how}")`,
    code: functionOf(
      `SELECT 1 FROM data o ${how} JOIN other c ON ${on}`,
      planOf('join', branches, rest),
    ),
  };
}

const IN_RANGE = 'o.region = c.region AND o.id BETWEEN c.customer AND c.customer + 15';
const BINNED = all({
  step: 'binned',
  binning: {
    bins: { min: 0, max: 40, count: 8 },
    copied: ['right'],
    copies: { left: 1, right: 4 },
    pairShare: 0.1,
    fullest: { left: 0.1, right: 0.1, pairs: 0.1 },
  },
  broadcast: null,
});
const WINDOW = 'OVER (PARTITION BY k ORDER BY id % 1000 DESC, id)';
const CALLS = [`sum(price * qty) ${WINDOW}`, `lag(region) ${WINDOW}`];
const AGGREGATES = ['sum(price)', 'avg(qty) FILTER (WHERE id > 9)', 'count(DISTINCT region)'];
const pythonList = (texts: string[]) => `*${JSON.stringify(texts)}`;

export const FUNCTION_CASES: CodeCase[] = [
  joinCase('a binned range join', 'left', IN_RANGE, BINNED),
  joinCase('a salted range join', 'inner', IN_RANGE, all(salted([['a_b'], 4, 2]))),
  joinCase(
    'a null-safe computed key',
    'left',
    'o.k % 10 <=> c.customer % 10',
    all(salted([['1'], 5], [[null], 3])),
  ),
  joinCase(
    'a salted anti join',
    'anti',
    'o.k = c.customer AND o.region > c.region',
    all(salted([['1'], 5])),
  ),
  joinCase('an anti join without duplicates', 'anti', 'o.k = c.customer', all(HASH), {
    dedupes: ['right'],
  }),
  joinCase(
    'hot keys broadcast',
    'left',
    'o.k = c.customer',
    isolated([['1']], { step: 'broadcast', side: 'right' }),
  ),
  {
    ...joinCase(
      'a full join, which keeps the known columns',
      'full',
      'o.k = c.customer AND o.qty > 3',
      all(salted([['1'], 5])),
    ),
    plain: `data.select("id", "k", "region", "qty", "price").alias("o")
      .join(other.drop("notes").alias("c"), F.expr("o.k = c.customer AND o.qty > 3"), "full")`,
  },
  {
    name: 'function: a sliced window',
    tables: ['ORDERS'],
    plain: `data.selectExpr("*", ${pythonList(CALLS)}).toDF(*data.columns, "sum_result", "lag_result")`,
    code: functionOf(
      `SELECT ${CALLS.join(', ')} FROM data`,
      planOf('window', isolated([['1'], [null]], sliced([['1'], 4], [[null], 2]))),
    ),
  },
  {
    name: 'function: a salted aggregate',
    tables: ['ORDERS'],
    plain: `data.groupBy(F.expr("k % 10")).agg(*map(F.expr, [${pythonList(AGGREGATES)}]))
      .toDF("k % 10", "sum(price)", "avg(qty)", "count(DISTINCT region)")`,
    code: functionOf(
      `SELECT ${AGGREGATES.join(', ')} FROM data GROUP BY k % 10`,
      planOf('aggregate', all(salted([['1'], 6]))),
    ),
  },
];

/** Its input has a column, unknown to the query, that is named as a helper is. */
export const CLASHING_CASE: CodeCase = {
  ...joinCase('a clash', 'inner', 'o.k = c.customer', all(salted([['1'], 5]))),
  tables: ['HOSTILE', 'CUSTOMERS'],
  plain: 'data',
};

/** Shapes that a rewrite may take, printed as they are. */
const SHAPES = {
  'the top rows': 'SELECT id AS qty, qty AS id FROM {data} ORDER BY 2 DESC NULLS FIRST, 1 LIMIT 7',
  'an alias that hides a column':
    'SELECT k + 1 AS id, id * 2 AS k FROM (SELECT id + 1 AS k, k AS id FROM {data}) WHERE k > 5',
  generators: `SELECT id, place, tag, n FROM {data}
    LATERAL VIEW OUTER posexplode(IF(id % 2 = 0, tags, NULL)) a AS place, tag
    LATERAL VIEW explode(attrs) b AS label, n`,
  'a self-join with a hint': `SELECT /*+ SHUFFLE_HASH(b) */ a.id, b.id, a.k + b.k AS k
    FROM {data} a JOIN {data} b ON a.id = b.id + 1 WHERE a.qty > b.qty`,
  'a join to no rows':
    'SELECT a.id, b.id FROM {data} a LEFT JOIN (SELECT * FROM {data} LIMIT 0) b ON a.k = b.k',
  'windows over groups': `SELECT k, sum(n) OVER (ORDER BY k ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING) + 1 AS near,
    max(n) OVER (ORDER BY k RANGE BETWEEN 5 PRECEDING AND CURRENT ROW) AS most
    FROM (SELECT k, count(*) AS n FROM {data} GROUP BY k HAVING count(*) > 1)`,
  'a union of totals':
    'SELECT count(*) AS n FROM (SELECT DISTINCT region FROM {data}) UNION ALL SELECT 7 FROM {data} GROUP BY 1',
};

export const SHAPE_CASES = Object.entries(SHAPES).map(([name, sql]): CodeCase => ({
  name: `shape: ${name}`,
  tables: ['FEW_ORDERS'],
  plain: `data.sparkSession.sql(${JSON.stringify(sql)}, data=data)`,
  code(cluster) {
    const rows = resolved(
      sql.replaceAll('{data}', 'data'),
      { data: fieldsOf(TABLES.ORDERS) },
      cluster,
    );
    const outputNames = outputOf(rows).map((column) => column.name);
    const options = { outputNames, takenNames: new Set<string>(), knowsOrder: true };
    const lowered = lowerRewrite({ rows, labels: new Map(), caveats: [] }, inputsOf(rows), options);
    const draft = { ...lowered, title: name, about: [], caveats: [], userNames: [] };
    const program = programOf(planOf('aggregate', all(HASH)), cluster, draft);
    const [pyspark, scala, query] = [printPySpark, printScala, printSql].map((print) =>
      [...print(program).source, ''].join('\n'),
    );
    return { pyspark, scala, sql: query };
  },
}));
