// What the differential cases cannot show: the uses that skewdoc declines, and which SQL it picks.
import { describe, expect, it } from 'vitest';
import { dialectOf } from '../../../src/query/dialect.js';
import type { TypedExpr } from '../../../src/query/relation.js';
import { exprsOf } from '../../../src/query/walk.js';
import { DEFAULT_CLUSTER } from '../../../src/spark/cluster.js';
import type { Field } from '../../../src/spark/types.js';
import { exprSql, resolveCase } from '../differential/printed-case.js';

const FIELDS: Field[] = [
  { name: 's', type: { kind: 'string' } },
  { name: 'd', type: { kind: 'date' } },
];

function resolved(text: string, conf: Record<string, string> = {}): TypedExpr {
  return exprsOf(resolveCase(text, FIELDS, dialectOf({ ...DEFAULT_CLUSTER, conf })))[0]!;
}

const sqlOf = (text: string) => exprSql(resolved(text), dialectOf(DEFAULT_CLUSTER));
const blindSpot = (cause: string) => ({ kind: 'opaque', reason: expect.stringContaining(cause) });

describe('a use that cannot be matched', () => {
  it.each([
    ["s rlike 'a++'", 'regular expression'],
    ["s rlike '(?>a)'", 'regular expression'],
    ["s rlike '[a-z&&[^b]]'", 'regular expression'],
    ["s rlike '(?x)a b'", 'regular expression'],
    ["split(s, '(')", 'regular expression'],
    ["split(s, '*')", 'regular expression'],
    [`s rlike '${'('.repeat(5000)}'`, 'regular expression'],
    ["date_format(d, 'yyyy-ww')", 'pattern'],
    ['date_format(d, s)', 'argument 2 is a literal'],
    ["to_date(s, 'yyyy[-MM]')", 'pattern'],
    ["to_date(s, 'yyyyMd')", 'pattern'],
    ["to_timestamp(s, 'HH:mm a')", 'pattern'],
    ["format_string('%.2f', 1.5)", '%s and %d'],
    ["encode(s, 'UTF-16')", 'UTF-8'],
    ["from_json(s, 'a int', map('mode', 'FAILFAST'))", 'options'],
    ['array_sort(array(1), (a, b) -> b - a)', 'comparator'],
  ])('is a blind spot (%#)', (text, cause) => {
    expect(resolved(text)).toMatchObject(blindSpot(cause));
  });

  it.each([
    ["to_date(s, 'yyyy')", 'spark.sql.legacy.timeParserPolicy', 'legacy'],
    ['map(s, 1)', 'spark.sql.mapKeyDedupPolicy', 'LAST_WIN'],
  ])('names the setting that changes %s', (text, name, value) => {
    expect(resolved(text, { [name]: value })).toMatchObject(blindSpot(name));
  });
});

it.each([
  "s like '%green%'",
  'substring(s, 1, 2)',
  'year(d)',
  "s rlike '^[a-z]+\\\\d'",
  "regexp_replace(s, '[^0-9]', '')",
  "split(s, '\\\\|')",
  "to_date(s, 'yyyyMMdd')",
  "date_format(d, 'yyyy-MM')",
  'round(decimal(length(s)), -1)',
])('keeps %s out of JavaScript', (text) => {
  expect(sqlOf(text)).not.toContain('spark_');
});

it.each(['upper', 'lower', 'reverse', 'base64'])(
  'does not double the SQL at each nested %s',
  (fn) => {
    const nested = (depth: number) =>
      sqlOf(`${`${fn}(`.repeat(depth)}s${')'.repeat(depth)}`).length;
    expect(nested(12)).toBeLessThan(3 * nested(6));
  },
);
