// That the functions give the right rows is tested on Spark, in test/integration/codegen.
import { describe, expect, test } from 'vitest';
import { emitFunction } from '../../src/codegen/emit.js';
import { InputError } from '../../src/errors.js';
import { DEFAULT_CLUSTER } from '../../src/spark/cluster.js';
import { all, field, plan, salted, shuffle, side } from './plans.js';
import { resolved, siteOf } from './sites.js';

const data = [field('k', 'long'), field('amount', 'decimal(10,2)')];
const other = [field('id', 'long'), field('${rate}', 'double')];
const JOIN = shuffle('join', side(data, ['k']), { how: 'inner', right: side(other, ['id']) });

describe.each(['pyspark', 'scala'] as const)('%s', (language) => {
  function emit(how: string, on: string): string {
    const root = resolved(
      `SELECT 1 FROM data ${how} JOIN other ON ${on}`,
      { data, other },
      DEFAULT_CLUSTER,
    );
    const remedy = plan(JOIN, all(salted([['42'], 8])));
    return emitFunction(siteOf(root, 'join'), remedy, language, DEFAULT_CLUSTER, {
      file: 'model.sql',
      line: 3,
    });
  }

  test('says which operation it replaces, and which columns it needs', () => {
    const source = emit('LEFT', 'k = id AND amount > 0.5');
    expect(source.split('\n')[0]).toContain(
      'Stands for the left join of data and other on data.k = other.id AND data.amount > 0.50BD.',
    );
    expect(source).toContain('line 3 of model.sql');
    expect(source).toContain('`data` must have the columns k BIGINT, amount DECIMAL(10,2).');
    expect(source).toContain('all columns of `data`, then all columns of `other`');
  });

  test('says so where it cannot let further columns through', () => {
    const source = emit('FULL', 'k = id');
    expect(source).toContain('those columns of `data`');
    expect(source).not.toContain('skewdoc_');
  });

  test('turns off substitution for a name that looks like a variable', () => {
    expect(emit('INNER', 'k = id')).toContain('"spark.sql.variable.substitute", "false"');
  });

  test('refuses a condition that it cannot write', () => {
    expect(() => emit('INNER', 'k = id AND my_udf(amount)')).toThrow(InputError);
  });
});
