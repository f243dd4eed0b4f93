import { describe, expect, it } from 'vitest';
import {
  MAX_DEPTH,
  MAX_JOINS,
  MAX_NESTING,
  MAX_SELECTS,
  MAX_SQL_LENGTH,
} from '../../../src/query/sql/limits.js';
import { outputOf } from '../../../src/query/walk.js';
import { faultOf, resolved } from './tables.js';

const each = (count: number, make: (at: number) => string, between: string) =>
  Array.from({ length: count }, (_, at) => make(at)).join(between);
const wrapped = (count: number, open: string, core: string, close: string) =>
  open.repeat(count) + core + close.repeat(count);
const ctes = (count: number, body: (previous: string) => string) =>
  `with c0 as (select id from t), ${each(count, (at) => `c${at + 1} as (${body(`c${at}`)})`, ', ')} select * from c${count}`;

describe('a large query within the limits is read', () => {
  it.each([
    ['OR', `select id from t where ${each(3000, (at) => `id = ${at}`, ' or ')}`],
    ['IN', `select id from t where id in (${each(10_000, String, ',')})`],
    ['||', `select ${each(3000, () => 's', ' || ')} from t`],
    ['+', `select ${each(MAX_DEPTH - 2, () => 'id', ' + ')} from t`],
    ['CASE', `select case id ${each(1000, (at) => `when ${at} then 1`, ' ')} end from t`],
    ['calls', `select ${wrapped(MAX_NESTING - 2, 'lower(', 's', ')')} from t`],
    ['parentheses', `select ${wrapped(MAX_NESTING - 2, '(', 's', ')')} from t`],
    ['subqueries in FROM', wrapped(MAX_NESTING - 2, 'select id from (', 'select id from t', ')')],
    ['scalar subqueries', wrapped(MAX_NESTING / 2 - 1, 'select (', 'select 1', ')')],
    ['CTEs', ctes(MAX_DEPTH - 4, (previous) => `select id from ${previous}`)],
    ['unions', each(MAX_SELECTS, () => 'select id from t', ' union ')],
    [
      'joins',
      `select t.id from t ${each(MAX_JOINS, (at) => `join u u${at} on u${at}.k = t.k`, ' ')}`,
    ],
  ])('%s', (_, sql) => {
    expect(outputOf(resolved(sql))).toHaveLength(1);
  });
});

describe('past a limit, the message names it', () => {
  it.each([
    ['length', `select 1${' '.repeat(MAX_SQL_LENGTH)}`, '1,000,000 characters'],
    ['variables that double', `set a=xx; ${'set a=${a}${a};'.repeat(40)} select 1`, 'characters'],
    ['parentheses', `select ${wrapped(5000, '(', '1', ')')}`, '100 levels'],
    ['open parentheses', '('.repeat(5000), '100 levels'],
    ['joins in parentheses', `select * from ${wrapped(5000, '(', 't', ')')}`, '100 levels'],
    ['IN', `select ${wrapped(5000, '1 in (', '1', ')')}`, '100 levels'],
    ['types', `select null::${wrapped(5000, 'array<', 'int', '>')}`, '100 levels'],
    [
      'grouping sets',
      `select 1 from t group by ${wrapped(5000, 'grouping sets(', 'k', ')')}`,
      '100 levels',
    ],
    ['+', `select ${each(10_000, () => '1', '+')}`, '200 levels'],
    ['NOT', `select ${'not '.repeat(10_000)} true`, '200 levels'],
    ['casts', `select 1${'::int'.repeat(10_000)}`, '200 levels'],
    ['members', `select z${'.p'.repeat(10_000)} from (select udf() z)`, '200 levels'],
    ['CTEs', ctes(1000, (previous) => `select id from ${previous}`), '200 levels'],
    [
      'CTEs that double',
      ctes(40, (previous) => `table ${previous} union all table ${previous}`),
      '2,000 SELECTs',
    ],
    ['joins', `select 1 from t ${', t'.repeat(MAX_JOINS + 1)}`, '400 joins'],
    ['EXCEPT', each(1000, () => 'select 1', ' except '), '600 operators'],
    [
      'lateral aliases',
      `select 1 a0, ${each(1000, (at) => `a${at} + 1 a${at + 1}`, ',')}`,
      '600 operators',
    ],
    [
      'aliases that double',
      `select sum(id) a0, ${each(60, (at) => `a${at} + a${at} a${at + 1}`, ',')} from t`,
      '200,000 expressions',
    ],
    [
      'BETWEEN, which repeats its value',
      `select ${wrapped(60, '(', 'b', ' between b and b)')} from t`,
      '200,000 expressions',
    ],
    [
      'stars that double',
      wrapped(40, 'select *, * from (', 'select 1', ')'),
      '200,000 expressions',
    ],
    [
      'structs that double',
      ctes(40, (previous) => `select struct(id a, id b) id from ${previous}`),
      '50,000 members',
    ],
    [
      'CUBE',
      `select 1 from t group by cube(${each(13, (at) => `id + ${at}`, ',')})`,
      '4,096 grouping sets',
    ],
  ])('%s', (_, sql, limit) => {
    expect(faultOf(sql).message).toContain(limit);
  });
});
