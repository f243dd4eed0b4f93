import { describe, expect, it } from 'vitest';
import { dialectOf } from '../../../src/query/dialect.js';
import type { Relation, RelationOf, TypedExpr } from '../../../src/query/relation.js';
import { resolveExprList } from '../../../src/query/resolve/resolve-flags.js';
import { childrenOf, listRelations, outputOf } from '../../../src/query/walk.js';
import { DEFAULT_CLUSTER } from '../../../src/spark/cluster.js';
import { resolved } from './tables.js';

function all<Kind extends Relation['kind']>(kind: Kind, sql: string) {
  return listRelations(resolved(sql)).filter((node) => node.kind === kind) as RelationOf<Kind>[];
}

/** The operators, without projects. */
function shape(relation: Relation): string {
  const children = childrenOf(relation).map(shape).join(', ');
  if (relation.kind === 'scan') return relation.table.name;
  if (relation.kind === 'project') return children;
  const detail =
    'how' in relation
      ? relation.how
      : 'hint' in relation
        ? relation.hint
        : 'operation' in relation
          ? relation.operation
          : relation.kind;
  return `${detail}(${children})`;
}

const nameOf = (expr: TypedExpr) => (expr.kind === 'attribute' ? expr.name : expr.kind);

describe("operators are stacked as in Spark's analysed plan", () => {
  const merge = (actions: string) => `merge into t using u on t.id = u.id ${actions}`;
  const [update, insert, remove] = [
    'when matched then update set s = name',
    'when not matched then insert (id) values (id)',
    'when not matched by source then delete',
  ];
  it.each([
    ['select 1 from t, u left join n on t.id = n.id', 'left(inner(t, u), n)'],
    [
      'set spark.sql.ansi.relationPrecedence=true; select 1 from t, u left join n on true',
      'inner(t, left(u, n))',
    ],
    [
      'select id from t except select id from u intersect select id from n',
      'except(t, intersect(u, n))',
    ],
    [
      'select k from t union select k from u union all select k from t',
      'union(aggregate(union(t, u)), t)',
    ],
    [
      'select distinct rank() over (order by k) from t where b group by k having k > 1 order by 1 limit 1',
      'limit(sort(aggregate(window(filter(aggregate(filter(t)))))))',
    ],
    ['select explode(a), count(*) over () from n', 'window(generate(n))'],
    ['select explode(collect_list(id) over ()) from n', 'generate(window(n))'],
    ['select id from t cluster by k', 'sort(repartition(t))'],
    [
      'select /*+ broadcast(z), merge(z, t), shuffle_hash(u) */ 1 from t, u z',
      'inner(merge(t), broadcast(u))',
    ],
    ['select /*+ broadcast(u) */ 1 from t, (select * from u)', 'inner(t, u)'],
    ['with z as (table u) select /*+ mapjoin(Z) */ 1 from t, z', 'inner(t, broadcast(u))'],
    [
      'select * from (select k, s, id from t) pivot (sum(id) for k in (1))',
      'aggregate(aggregate(t))',
    ],
    ['select * from (select k, s, id from t) pivot (max(s) for k in (1))', 'aggregate(t)'],
    ['select * from n, lateral (select explode(a) where id > 1)', 'generate(filter(n))'],
    [merge(update), 'write(inner(t, u))'],
    [merge(insert), 'write(anti(u, t))'],
    [merge(`${update} ${insert}`), 'write(right(t, u))'],
    [merge(`${update} ${remove}`), 'write(left(t, u))'],
    [merge(`${insert} ${remove}`), 'write(full(t, u))'],
    ['create temp view v as table t; create view w as select distinct k from v', 'aggregate(t)'],
  ])('%s', (sql, expected) => {
    expect(shape(resolved(sql))).toBe(expected);
  });

  it('puts the first window at the bottom, and equal windows together', () => {
    const sql = `select sum(x) over (partition by k), sum(x) over (partition by lower(s)),
      rank() over (partition by k order by x), max(x) over (partition by k) from t`;
    const windows = all('window', sql).reverse();
    expect(
      windows.map(({ partitionBy, functions }) => [
        partitionBy.map(nameOf).join(),
        functions.length,
      ]),
    ).toEqual([
      ['k', 2],
      ['lower(s)', 1],
      ['k', 1],
    ]);
  });

  it.each([
    ['s, K, s', ['s', 'K']],
    ['grouping sets ((s), (k, s))', ['s', 'k', 'spark_grouping_id']],
    ['k, s grouping sets (s, k)', ['k', 's', 'spark_grouping_id']],
    ['grouping sets (k, k)', ['k', 'spark_grouping_id', '_gen_grouping_pos']],
  ])('hashes GROUP BY %s by %j', (keys, expected) => {
    const [aggregate] = all('aggregate', `select 1 from t group by ${keys}`);
    expect(aggregate!.keys.map(({ as }) => as.name)).toEqual(expected);
  });
});

it('gives each use of a CTE columns of its own', () => {
  const [first, second] = outputOf(resolved('with z as (select id from t) select * from z, z y'));
  expect(first!.id).not.toBe(second!.id);
});

it('gives each operator the span of its clause', () => {
  const clauses = [
    'left join u on t.k = u.k',
    'group by s',
    'rank() over (order by s)',
    'order by 1',
  ];
  const sql = `select ${clauses[2]} from t ${clauses[0]} ${clauses[1]} ${clauses[3]}`;
  const spans = (['join', 'aggregate', 'window', 'sort'] as const).map(
    (kind) => all(kind, sql)[0]!.span!,
  );
  expect(spans.map(({ start, end }) => sql.slice(start, end))).toEqual(clauses);
});

describe('a write is partitioned by', () => {
  it.each([
    ['insert overwrite table o partition (y = 1, p, q) select id, k, s from t', ['k', 's']],
    ['insert into o partition (p) (p, z) select k, s from t', ['p']],
    ['with z as (table t) insert into o partition (k) by name select k, s from z', ['k']],
    [
      "create table if not exists o stored as parquet partitioned by (k) tblproperties ('a'='b') as table t",
      ['k'],
    ],
    ["create or replace table o using delta cluster by (k) comment 'x' as (table t)", []],
    ["insert overwrite directory 'x' using parquet select * from t", []],
  ])('%s', (sql, expected) => {
    expect(all('write', sql)[0]!.partitionBy.map(nameOf)).toEqual(expected);
  });
});

describe('what cannot be known is marked, and not guessed', () => {
  it.each(['udf(s)', 'udf(s).a[0]', 's collate utf8_lcase', 'cast(s as variant)', 'udf(a => 1)'])(
    '%s',
    (text) => {
      expect(all('project', `select ${text} from t`)[0]!.columns[0]!.value.kind).toBe('opaque');
    },
  );

  it('takes an unknown function of ungrouped columns as an aggregate, and of keys as a function', () => {
    const [aggregate] = all(
      'aggregate',
      'select udf(k), udaf(id) + 1, udf(sum(id)) from t group by k',
    );
    expect(aggregate!.aggregates.map(({ fn, blindSpot }) => [fn, Boolean(blindSpot)])).toEqual([
      ['sum', false],
      ['udaf', true],
    ]);
  });

  it.each([
    ['select * from t version as of 3', 8],
    ['with recursive z (p) as (select 1 union all select p + 1 from z) select * from z', 1],
    ['select * from u lateral view udtf(name) z as p, q', 6],

    ['create table o partitioned by (days(ts)) as table t', 8],
  ])('%s', (sql, columns) => {
    expect(all('opaque', sql).map(({ output }) => output.length)).toEqual([columns]);
  });
});

describe('the expressions of a flag', () => {
  const resolve = (text: string) =>
    resolveExprList(text, all('scan', 'table t')[0]!, dialectOf(DEFAULT_CLUSTER));

  it('are split at the outer commas', () => {
    const keys = resolve("K, concat(s, ',') , (id + 1) * 2");
    expect(keys.map(({ text, value }) => [text, value.type.kind])).toEqual([
      ['K', 'long'],
      ["concat(s, ',')", 'string'],
      ['(id + 1) * 2', 'int'],
    ]);
  });

  it.each(['sum(id)', '(select 1)', 'id; drop table t', ''])('refuse "%s"', (text) => {
    expect(() => resolve(text)).toThrow(/cannot|Syntax error/);
  });
});
