import { describe, expect, it } from 'vitest';
import { QueryError } from '../../../src/query/span.js';
import { Grammar } from '../../../src/query/sql/grammar/statements.js';
import { caretMessage, positionOf } from '../../../src/query/sql/positions.js';
import { faultOf } from './tables.js';

it("passes chevrotain's checks for ambiguity and left recursion", () => {
  expect(() => new Grammar(true)).not.toThrow();
});

describe('a fault points at its text, and gives the next step', () => {
  it.each([
    ['select id form t', 't', 'Did you mean FROM for "form"?'],
    ['selct 1', 'selct', 'Did you mean SELECT'],
    ['select id from t group k', 'k', 'expected BY'],
    ['select id, from t', 'from', 'expected an expression'],
    ['select (id from t', 'from', 'expected ")"'],
    ['select id from t where', '', 'at the end of the statement'],
    ["select 'abc from t", "'", 'never closed'],
    ['select /* a /* b */ 1', '/*', 'never closed'],
    ['select “a”', '“', 'expected an expression'],
    ['select nme from u', 'nme', 'Did you mean "name"?'],
    ['select u.nme from t, u', 'u.nme', 'Did you mean "name"?'],
    ['select st.q.zz from n', 'zz', 'Did you mean "z"?'],
    ['select k from t, u', 'k', 'Write t.k or u.k.'],
    ['select * from t join u using (s)', 's', 'on the right of the join'],
    ['select k, s from t group by k', 's', 'Add it to GROUP BY'],
    ['select * from nowhere', 'nowhere', 'no table'],
    ['select 1 + lower(s, s) from t', 'lower(s, s)', 'lower'],
    ["select * from {{ ref('t') }}", '{{', 'Compile it first'],
    ["select * from t where d = '{{ ds }}'", '{{', 'Compile it first'],
    ['select ${hivevar:day}', '${hivevar:day}', '--var day=VALUE'],
    ['select ${env:HOME}', '${env:HOME}', 'has no value'],
    ['select :day', ':day', '--var day=VALUE'],
    ['select 1; select 2', 'select 2', 'second query'],
    ['delete from t', 'delete', 'not analysed'],
    ['from t |> where b', '|>', 'Pipe syntax'],
    ["select transform(id) using 'cat' from t", 'select', 'runs a script'],
    ['create table o as selct 1', 'selct', 'Did you mean SELECT'],
    ['create temp view v as select * from v', 'v', 'in terms of itself'],
    ["set time zone 'Mars'; select 1", "set time zone 'Mars'", 'Europe/Paris'],
  ])('%s', (sql, text, words) => {
    const { span, message } = faultOf(sql);
    expect(message).toContain(words);
    expect(sql.slice(span!.start, span!.end)).toBe(text);
  });

  it('has no span when there is no query', () => {
    const fault = faultOf('-- nothing\nset a=1;');
    expect(caretMessage('q.sql', '', fault)).toMatch(/^q\.sql: There is no query/);
  });
});

describe('the caret', () => {
  const shown = (text: string) => {
    const start = text.indexOf('bad');
    return caretMessage('q.sql', text, new QueryError('No.', { start, end: start + 3 })).split(
      '\n',
    );
  };

  it('counts lines of any ending, and columns in characters', () => {
    expect(positionOf('\ufeffa\r\nb\r😀c\nd', { start: 8, end: 11 })).toEqual({
      line: 3,
      column: 2,
      endLine: 4,
      endColumn: 2,
    });
    expect(positionOf('\ufeffa', { start: 1, end: 2 }).column).toBe(1);
  });

  it('stands under the fault after tabs, wide characters and accents', () => {
    expect(shown('x\r\n\t日本😀e\u0301 bad;\r\ny')).toEqual([
      'q.sql:2:8: No.',
      '  2 |     日本😀e\u0301 bad;',
      `    | ${' '.repeat(4 + 6 + 2)}^^^`,
    ]);
  });

  it('shows a window of a long line', () => {
    const [, line, carets] = shown(`${'a'.repeat(900)} bad ${'z'.repeat(900)}`);
    expect(line!.length).toBeLessThan(120);
    expect(carets!.indexOf('^')).toBe(line!.indexOf('bad'));
  });

  it('lets no control character through', () => {
    expect(shown('\x1b[2J\u202e bad')[1]).toBe('  1 | \ufffd[2J\ufffd bad');
  });
});
