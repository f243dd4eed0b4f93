import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { QueryError } from '../../../src/query/span.js';
import { caretMessage } from '../../../src/query/sql/positions.js';
import { outerReferences } from '../../../src/query/walk.js';
import { STATEMENTS } from './statements.js';
import { resolved } from './tables.js';

const SEED = 7;
const SCRIPTS = [
  "set a=1; use db; create temp view v (p) as select ${a} + :b; insert overwrite table o partition (p, q='x') select p, p from v",
  "create or replace table o using delta partitioned by (k) location 'x' as select * from t",
  "create temporary view t using parquet options (path 'p'); cache table c as select * from t; explain select * from c",
  'merge into t using u on t.id = u.id when matched and v > 1 then update set s = name when not matched then insert *',
];
const TOKENS = [...STATEMENTS, ...SCRIPTS].map((sql) => sql.match(/'[^']*'|\w+|[<>=!|:-]+|\S/g)!);
const WORDS = [...new Set(TOKENS.flat()), "'", '`', '/*', '/*+', '*/', '${a}', '😀', '\0'];

/** Either a tree in which every column is accounted for, or an error that points into the text. */
function expectTreeOrFault(sql: string) {
  try {
    expect(outerReferences(resolved(sql, { b: '2' }))).toEqual([]);
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    const { start, end } = error.span ?? { start: 0, end: 0 };
    expect(0 <= start && start <= end && end <= sql.length).toBe(true);
    expect(caretMessage('q.sql', sql, error)).not.toMatch(/undefined|\[object|[^\n\P{Cc}]/u);
  }
}

describe('any text gives a tree or a QueryError', () => {
  it('when tokens of a statement are dropped, added or exchanged', () => {
    const edit = fc.tuple(
      fc.nat(),
      fc.nat(2),
      fc.array(fc.constantFrom(...WORDS), { maxLength: 2 }),
    );
    const edits = fc.array(edit, { minLength: 1, maxLength: 2 });
    const property = fc.property(fc.constantFrom(...TOKENS), edits, (tokens, changes) => {
      const edited = changes.reduce(
        (now, [at, dropped, added]) => now.toSpliced(at % (now.length + 1), dropped, ...added),
        tokens,
      );
      expectTreeOrFault(edited.join(' '));
    });
    fc.assert(property, { seed: SEED, numRuns: 2000 });
  });

  it('when a name is exchanged for an expression, which mostly still parses', () => {
    const expressions = [
      'udf(id)',
      'udf(id).p',
      'sum(id)',
      'max(k) over ()',
      'explode(a)',
      'null',
      '*',
      'a',
      '(select max(v) from u)',
      'grouping(k)',
      'rand()',
      '(id, k)',
      '1',
    ];
    const property = fc.property(
      fc.constantFrom(...TOKENS),
      fc.nat(),
      fc.constantFrom(...expressions),
      (tokens, at, expression) => {
        const places = [...tokens.keys()].filter((place) => /^(id|[kasv1])$/.test(tokens[place]!));
        expectTreeOrFault(
          tokens.toSpliced(places[at % places.length] ?? 1, 1, expression).join(' '),
        );
      },
    );
    fc.assert(property, { seed: SEED, numRuns: 2000 });
  });

  it('when it is random', () => {
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string());
    const property = fc.property(fc.constantFrom('', 'select '), text, (start, rest) =>
      expectTreeOrFault(start + rest),
    );
    fc.assert(property, { seed: SEED, numRuns: 1000 });
  });
});
