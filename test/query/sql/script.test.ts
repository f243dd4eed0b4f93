import { describe, expect, it } from 'vitest';
import type { RelationOf } from '../../../src/query/relation.js';
import { parseScript } from '../../../src/query/sql/script.js';
import { outputOf } from '../../../src/query/walk.js';
import { DEFAULT_CLUSTER } from '../../../src/spark/cluster.js';
import { resolved } from './tables.js';

const parsed = (sql: string, variables = {}) => parseScript(sql, { variables, conf: {} });
const tablesOf = (sql: string) => parsed(sql).tables.map(({ name }) => name.join('.'));

function literals(...args: Parameters<typeof resolved>) {
  const { columns } = resolved(...args) as RelationOf<'project'>;
  return columns.map(({ value }) => value.kind === 'literal' && value.text);
}

describe('the tables of a script', () => {
  it('leave out CTEs and views, and what only unused ones read', () => {
    const sql = `create temp view v as select * from a; create temp view w as select * from unused;
      with b as (select * from b), c as (select * from unused) select * from v, b, Db.c`;
    expect(tablesOf(sql)).toEqual(['a', 'b', 'Db.c']);
  });

  it('include those of subqueries and the target of a MERGE, but no other target', () => {
    expect(tablesOf('insert into o select (select 1 from a) from b')).toEqual(['a', 'b']);
    expect(tablesOf('merge into a using b on true when matched then delete')).toEqual(['a', 'b']);
  });

  it('are in the database that USE chose', () => {
    expect(tablesOf('use db; select * from a, other.b')).toEqual(['db.a', 'other.b']);
  });

  it('may be paths', () => {
    const sql = `create temporary view v using csv options (path 'in/a.csv', header true);
      select * from v, PARQUET.\`in/b\`, delta.\`/c\`, json.events`;
    expect(parsed(sql).tables.map(({ path }) => path)).toEqual([
      { format: 'csv', path: 'in/a.csv' },
      { format: 'parquet', path: 'in/b' },
      { format: 'delta', path: '/c' },
      undefined,
    ]);
  });
});

describe('SET', () => {
  it('gives the settings in force at the query', () => {
    const sql = `-- tuning\nSET spark.a = 1 MB; set spark.b=2; reset spark.b; set hivevar:c=3; set -v;
      SET TIME ZONE 'Asia/Tokyo'; drop table if exists o; select 1; set spark.d=4;`;
    expect(parsed(sql).settings).toEqual({
      'spark.a': '1 MB',
      'spark.sql.session.timeZone': 'Asia/Tokyo',
    });
  });

  it('changes how later text is read', () => {
    expect(literals("set time zone '+02:00'; select timestamp '2024-01-01 12:00:00'")).toEqual([
      '2024-01-01 10:00:00',
    ]);
    const sql = 'set spark.sql.ansi.doubleQuotedIdentifiers=true; select "id" from t';
    expect(outputOf(resolved(sql))[0]!.type.kind).toBe('int');
  });
});

describe('variables', () => {
  it('come from --var before SET, and are filled into strings but not comments', () => {
    const sql = "set a=1; set hivevar:b=${a}2; set c=no; select ${var:b}, '${c};' -- ${unset}";
    expect(literals(sql, { c: 'yes' })).toEqual(['12', 'yes;']);
  });

  it('give a parameter a number or a string, and never SQL', () => {
    const variables = { a: '5', b: '007', c: "x' or 1", d: 't' };
    expect(literals('select :a, :b, :c from identifier(:d)', variables)).toEqual([
      '5',
      '007',
      "x' or 1",
    ]);
  });

  it("leave spans in the user's own text", () => {
    const sql = "\ufeffselect '😀',\r\n${a} + 1, /* é */ ${b}.k from ${b}";
    const { columns } = resolved(sql, { a: '100 * 100000', b: 't' }) as RelationOf<'project'>;
    const texts = columns.map(({ value: { span } }) => sql.slice(span!.start, span!.end));
    expect(texts).toEqual(["'😀'", '${a} + 1', '${b}.k']);
  });
});

describe('literals', () => {
  it('read a doubled quote as each version of Spark does', () => {
    const version = { major: 3, minor: 5 };
    expect(literals("select 'it''s', 'a' 'b'")).toEqual(["it's", 'ab']);
    expect(literals("select 'it''s'", {}, { ...DEFAULT_CLUSTER, version })).toEqual(['its']);
  });

  it('count an interval in months or microseconds', () => {
    const sql =
      "select interval '-1-2' year to month, interval 1 minute -1.5 seconds, interval '1 01' day to hour";
    expect(literals(sql)).toEqual(['-14', '58500000', '90000000000']);
  });
});
