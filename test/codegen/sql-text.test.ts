import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fieldAccess } from '../../src/codegen/inputs.js';
import { comment } from '../../src/codegen/layout.js';
import { printExpr } from '../../src/codegen/print-expr.js';
import { identifier } from '../../src/codegen/sql-text.js';
import { breakLines, oneLine } from '../../src/codegen/sql-words.js';
import { and, binary, column, literal, or, string, type Expr } from '../../src/query/expr.js';
import { field, flat } from './plans.js';

const text = (expr: Expr) => oneLine(printExpr(expr));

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

test('a struct member is reached by its path, and a dotted name is not', () => {
  const member = (...path: string[]) =>
    text(fieldAccess({ ...field(path.join('.'), 'int'), path }));
  expect(member('user', 'home town')).toBe('`user`.`home town`');
  expect(member('data', 'id')).toBe("data['id']");
  expect(text(fieldAccess(field('a.b', 'int')))).toBe('`a.b`');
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
  ['decimal(38,2)', '12345678901234567890.10', '12345678901234567890.10BD'],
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
  expect(text(literal(value, flat(type)))).toBe(written);
});

const awkwardText = fc.string({ unit: fc.constantFrom(...'\'"`\\ \n\r${}u0a;', ' OR ', ' END') });

test('a long expression is broken only outside quotes', () => {
  const property = fc.property(awkwardText, awkwardText, (name, value) => {
    const [left, right] = [column(name), literal(value, flat('string'))];
    const lines = breakLines(printExpr(binary(left, '=', right)), 1);
    expect(lines.map((line) => line.trim())).toEqual([text(left), '=', text(right)]);
  });
  fc.assert(property, { seed: 1 });
});

test('brackets follow the tree, and never the words in a string', () => {
  const [a, b, c] = ['a', 'b', 'c'].map(column) as [Expr, Expr, Expr];
  expect(text(and([a, or([b, c])]))).toBe('a AND (b OR c)');
  expect(text(or([a, and([b, c])]))).toBe('a OR b AND c');
  expect(text(and([a, binary(b, '=', string('x OR y'))]))).toBe("a AND b = 'x OR y'");
  expect(text(binary(binary(a, '+', b), '*', c))).toBe('(a + b) * c');
  expect(text(binary(a, '-', binary(b, '-', c)))).toBe('a - (b - c)');
  expect(text(binary(binary(a, '-', b), '-', c))).toBe('a - b - c');
  expect(text({ kind: 'is null', value: or([a, b]) })).toBe('(a OR b) IS NULL');
});

test('no text leaves a comment', () => {
  const property = fc.property(awkwardText, (text) => {
    for (const line of comment('--', text)) expect(line).toMatch(/^-- (?!.*\$\{)[^\n\r\\]+$/);
  });
  fc.assert(property, { seed: 1 });
});
