import fc from 'fast-check';
import { expect, test } from 'vitest';
import { comment } from '../../src/codegen/layout.js';
import { printExpr, type Naming } from '../../src/codegen/spark/print-expr.js';
import { identifier } from '../../src/codegen/sql-text.js';
import { breakLines, oneLine } from '../../src/codegen/sql-words.js';
import { literalOf, newAttribute, predicate } from '../../src/query/build.js';
import type { TypedExpr } from '../../src/query/relation.js';
import { STRING } from '../../src/query/sql-type.js';
import { flat } from './plans.js';

const NAMING: Naming = { column: ({ name }) => identifier(name) };

const text = (expr: TypedExpr) => oneLine(printExpr(expr, NAMING));

test.each([
  ['customer_id', 'customer_id'],
  ['Order', '`Order`'],
  ['null', '`null`'],
  ['1d', '`1d`'],
  ['a.b', '`a.b`'],
  ['a`b', '`a``b`'],
  ['id\n', '`id\n`'],
  ['größe', '`größe`'],
])('the name %j is written %j', (name, written) => {
  expect(identifier(name)).toBe(written);
});

test.each([
  ['boolean', 'true', 'true'],
  ['byte', '-1', '-1Y'],
  ['short', '7', '7S'],
  ['int', '7', '7'],
  ['long', '-9223372036854775808', '-9223372036854775808L'],
  ['float', '0.1', "CAST('0.1' AS FLOAT)"],
  ['double', '0.1', '0.1D'],
  ['double', 'NaN', "CAST('NaN' AS DOUBLE)"],
  ['decimal(22,2)', '12345678901234567890.10', '12345678901234567890.10BD'],
  ['decimal(38,2)', '0.10', 'CAST(0.10BD AS DECIMAL(38,2))'],
  ['binary', '0x00ff', "X'00ff'"],
  ['date', '9999-12-31', "DATE '9999-12-31'"],
  ['timestamp', '2024-02-29 13:00:00.25', "TIMESTAMP '2024-02-29 13:00:00.25Z'"],
  ['timestamp_ntz', '2024-02-29 13:00:00', "TIMESTAMP_NTZ '2024-02-29 13:00:00'"],
  ['string', '007', "'007'"],
  ['string', "O'Hare\\", "'O\\'Hare\\\\'"],
  ['string', 'a\nb\u001b\u202e', "'a\\u000ab\\u001b\\u202e'"],
  ['string', '$5 ${env:HOME}', "'$5 \\u0024{env:HOME}'"],
  ['int', '1 OR true', "CAST('1 OR true' AS INT)"],
])('the %s %j is written %s', (type, value, written) => {
  expect(text(literalOf(value, flat(type)))).toBe(written);
});

const awkwardText = fc.string({ unit: fc.constantFrom(...'\'"`\\ \n\r${}u0a;', ' OR ', ' END') });

test('a long expression is broken only outside quotes', () => {
  const property = fc.property(awkwardText, awkwardText, (name, value) => {
    const [left, right] = [newAttribute(name, STRING), literalOf(value, STRING)];
    const lines = breakLines(printExpr(predicate('=', left, right), NAMING), 1);
    expect(lines.map((line) => line.trim())).toEqual([text(left), '=', text(right)]);
  });
  fc.assert(property, { seed: 1 });
});

test('no text leaves a comment', () => {
  const property = fc.property(awkwardText, (text) => {
    for (const line of comment('--', text)) expect(line).toMatch(/^-- (?!.*\$\{)[^\n\r\\]+$/);
  });
  fc.assert(property, { seed: 1 });
});
