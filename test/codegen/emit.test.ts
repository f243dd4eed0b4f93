import { describe, expect, test } from 'vitest';
import { emitCode } from '../../src/codegen/emit.js';
import type { JoinType, Setting } from '../../src/contract/terms.js';
import { InputError } from '../../src/errors.js';
import type { Plan, Routing } from '../../src/remedies/plan.js';
import { DEFAULT_CLUSTER } from '../../src/spark/cluster.js';
import type { Field } from '../../src/spark/types.js';
import {
  ADAPTIVE,
  all,
  field,
  HASH,
  isolated,
  NULLS_APART,
  plan,
  salted,
  shuffle,
  side,
  sliced,
} from './plans.js';

const left = side([field('k', 'long'), field('amount', 'double')], ['k']);
const group = shuffle('group', left, { aggregates: [{ fn: 'count', field: null, as: 'count' }] });
const join = (how: JoinType) => shuffle('join', left, { how, right: left });
const SALTS = salted([['42'], 16]);
const TABLE = all({ step: 'table', keys: [{ value: ['42'], partition: 199 }], hashed: 199 });

describe.each(['pyspark', 'scala', 'sql'] as const)('%s', (language) => {
  const emit = (one: Plan, cluster = DEFAULT_CLUSTER) => emitCode(one, language, cluster);
  const code = (one: Plan) => emit(one).source.replace(/^ *(#|\/\/|--).*\n/gm, '');

  test('salts by a hash of the other columns, in a column of its own', () => {
    const { excerpt } = emit(plan(group, all(SALTS)));
    expect(excerpt).toContain('xxhash64(amount)');
    expect(excerpt).toContain('IF(k = 42L, 16, 1)');
    expect(excerpt).not.toMatch(/rand\(|concat|import|sum\(/);
    expect(excerpt).toMatch(/\n\.\.\.$/);
  });

  test('says in its first line which operation it stands for', () => {
    const firstLine = (job: Plan['shuffle']) =>
      emit(plan(job))
        .source.split('\n')[0]!
        .replace(/^("""|\/\/ |-- )/, '');
    const amount = left.table.fields[1]!;
    const paid = { ...left, where: [{ field: amount, test: '>' as const, values: ['9'] }] };
    const right = side([field('customer id', 'long')], ['customer id']);
    const aggregates = [{ fn: 'count-distinct', field: amount, as: 'count_distinct_amount' }];
    expect(
      [
        shuffle('join', paid, { how: 'left', right }),
        shuffle('aggregate', left, { aggregates }),
        shuffle('window', left, { orderBy: [{ field: amount, descending: true }] }),
        shuffle('write', left),
        shuffle('apply', left, { aggregates }),
      ].map(firstLine),
    ).toEqual([
      'Stands for the left join of data (where amount > 9D) and other on data.k = other.`customer id`, with no further condition.',
      'Stands for count(DISTINCT amount) of data, grouped by k.',
      'Stands for row_number() of data, partitioned by k, ordered by amount DESC and then the other flat columns.',
      'Stands for a write of data, partitioned by k.',
      'Stands for your own function on whole groups of data, grouped by k.',
    ]);
  });

  test('a name cannot leave the first line', () => {
    const name = 'a"""\n\\u000a*/ ${x}';
    const [first, second] = emit(
      plan(shuffle('write', side([field(name, 'int')], [name]))),
    ).source.split('\n');
    expect(first).toMatch(/partitioned by `a.*x\}`\.$/);
    expect(first!.slice(3)).not.toMatch(language === 'pyspark' ? /"""/ : /\\|\$\{/);
    expect(second).toMatch(/^(|\/\/|--)$/);
  });

  test("keeps a hash of many columns out of a join's condition", () => {
    const wide = side(
      [...left.table.fields, ...[...'abcdef'].map((name) => field(name, 'int'))],
      ['k'],
    );
    const source = code(plan(shuffle('join', wide, { how: 'inner', right: left }), all(SALTS)));
    expect(source).toMatch(/explode\(\s*array\(\s*CAST\(pmod/);
    expect(source).toContain('l.k = r.k AND l.data_draw = r.salt');
  });

  test('says so when nothing tells the rows of a key apart', () => {
    const keyOnly = { ...group, left: { ...left, selected: left.key } };
    expect(emit(plan(keyOnly, all(SALTS))).source).toContain('No flat column tells the rows');
  });

  test("helper columns avoid the user's names, in any case", () => {
    const clashing = side(
      [...left.table.fields, field('SALT', 'int'), field('Salt_2', 'int')],
      ['k'],
    );
    expect(code(plan({ ...group, left: clashing }, all(SALTS)))).toContain('salt_3');
  });

  test('sets session settings, and only names those for spark-submit', () => {
    const settings: Setting[] = [
      { name: 'spark.sql.adaptive.enabled', value: 'true', scope: 'session', why: 'One.' },
      { name: 'spark.driver.maxResultSize', value: '4g', scope: 'submit', why: 'Two.' },
    ];
    const tuned = plan(group, all(HASH), { settings });
    expect(code(tuned)).toMatch(/(conf\.set\("|SET )spark\.sql\.adaptive\.enabled/);
    expect(code(tuned)).not.toContain('maxResultSize');
    expect(emit(tuned).source).toContain('--conf spark.driver.maxResultSize=4g');
    expect(emit(tuned).source).toMatch(/Databricks.*Fabric/s);
  });

  test("leaves the session's settings and its partition count alone", () => {
    const write = shuffle('write', left);
    for (const one of [
      plan(group, all(SALTS)),
      plan(join('inner'), all(HASH), { adaptive: ADAPTIVE }),
      plan(write, all({ step: 'range' })),
      plan(write, all(HASH), { adaptive: ADAPTIVE }),
    ]) {
      const { source } = emit({ ...one, partitions: 200 });
      expect(source).not.toMatch(/conf\.set|SET |200|EMR|Databricks|Fabric/);
    }
  });

  test('sets a new count only for the shuffles that take it from the session', () => {
    const count = 'spark.sql.shuffle.partitions';
    const initial = 'spark.sql.adaptive.coalescePartitions.initialPartitionNum';
    const named = (one: Plan, conf = {}) =>
      emit(one, { ...DEFAULT_CLUSTER, conf }).source.match(/(?<=SET |")spark\.sql\.[\w.]+/g) ?? [];
    expect(named(plan(group))).toEqual([]);
    expect(code(plan(group))).toMatch(/repartition\(2, /i);
    expect(named(plan(group, all(SALTS)))).toEqual([count]);
    expect(named(plan(join('inner')))).toEqual([count]);
    expect(named(plan(join('inner')), { [initial]: '200' })).toEqual([count, initial]);
    const unused = { [initial]: '200', 'spark.sql.adaptive.enabled': 'false' };
    expect(named(plan(join('inner')), unused)).toEqual([count]);
  });

  test('hints a write by what its plan routes on', () => {
    const hint = (routing: Routing) =>
      /REBALANCE[^*]*/.exec(
        code(plan(shuffle('write', left), all(routing), { adaptive: ADAPTIVE })),
      )![0];
    expect([HASH, SALTS, { step: 'round-robin' } as const].map(hint)).toEqual([
      'REBALANCE(k) ',
      'REBALANCE(k, salt) ',
      'REBALANCE ',
    ]);
  });

  test("leaves an apply's work to the user, and never splits a group", () => {
    const apply = { ...group, operation: 'apply' } as Plan['shuffle'];
    expect(code(plan(apply))).not.toMatch(/count\(/);
    expect(emit(plan(apply)).source).toMatch(/applyInPandas|flatMapGroups/);
    expect(() => emit(plan(apply, all(SALTS)))).toThrow(InputError);
  });

  test('turns off substitution for a struct member that looks like a variable', () => {
    const id = field('${id}', 'long');
    const user: Field = { name: 'user', type: { kind: 'struct', fields: [id] } };
    const member = { ...id, name: 'user.${id}', path: ['user', '${id}'] };
    const byMember = { ...group, left: side([user], [], { key: [member] }) };
    expect(code(plan(byMember))).toContain('spark.sql.variable.substitute');
    expect(code(plan(group))).not.toContain('spark.sql.variable.substitute');
  });

  test("never prints the user's --conf", () => {
    const cluster = { ...DEFAULT_CLUSTER, conf: { 'spark.hadoop.fs.s3a.secret.key': 'hunter2' } };
    expect(emit(plan(group), cluster).source).not.toMatch(/hunter2|secret/);
  });

  test('advises caching exactly the sides that are read twice', () => {
    const cached = (one: Plan) => /This reads (.*) more than once/.exec(emit(one).source)?.[1];
    expect(cached(plan(join('left'), all(SALTS)))).toBeUndefined();
    expect(cached(plan(join('left'), [NULLS_APART, ...all(HASH)]))).toBe('`data`');
    expect(cached(plan(join('left'), isolated([['42']], SALTS)))).toBe('`data` and `other`');
  });

  test('keeps the unmatched rows of a key that the plan saw on both sides', () => {
    const asInner = { rows: { kind: 'keys', keys: [['42']] } } as const;
    const antiJoins = (routing: Routing) =>
      code(plan(join('full'), [{ ...asInner, routing }, ...all(HASH)])).match(/left.anti/gi);
    // One for each side that is copied.
    expect(antiJoins(SALTS)).toHaveLength(1);
    expect(antiJoins(salted([['42'], 4, 2]))).toHaveLength(2);
  });

  test('names a partition directly only where Spark can', () => {
    const table = plan(group, TABLE, { partitions: 200 });
    const older = emit(table, { ...DEFAULT_CLUSTER, version: { major: 4, minor: 0 } }).source;
    expect(older).not.toContain('repartitionById');
    // Spark puts int 1 in partition 43 of 200.
    expect(/array\(([^)]*)\)/.exec(older)![1]!.split(',')[43]!.trim()).toBe('1');
    expect(code(table).includes('repartitionById')).toBe(language !== 'sql');
  });

  test('says when the Spark version is too old', () => {
    const old = { ...DEFAULT_CLUSTER, version: { major: 2, minor: 4 } };
    expect(emit(plan(group), old).source).toContain('needs Spark 3.0');
    expect(emit(plan(group)).source).not.toContain('needs Spark');
  });

  test('refuses a plan that would change the result', () => {
    const window = shuffle('window', left, {
      orderBy: [{ field: left.table.fields[1]!, descending: false }],
    });
    const leftBroadcast = all({ step: 'broadcast', side: 'left' });
    expect(() => emit(plan(window, all(SALTS)))).toThrow(InputError);
    expect(() => emit(plan(group, all({ step: 'round-robin' })))).toThrow(InputError);
    expect(() => emit(plan(join('inner'), all({ step: 'range' })))).toThrow(InputError);
    expect(() => emit(plan(join('semi'), leftBroadcast))).toThrow(InputError);
  });
});

describe('the excerpt', () => {
  const excerpt = (one: Plan) => emitCode(one, 'pyspark', DEFAULT_CLUSTER).excerpt;
  const narrow = side([...left.table.fields, field('note', 'string')], ['k'], {
    selected: left.table.fields,
  });
  const orderBy = [{ field: left.table.fields[1]!, descending: false }];
  const BROADCAST = { step: 'broadcast', side: 'right' } as const;

  test('of a short program is all of it', () => {
    expect(
      excerpt(plan(join('left'), [NULLS_APART, ...all(HASH)], { partitions: 200 })).split('\n'),
    ).toEqual([
      'null_data = data.where("k IS NULL")',
      'null_data_alone = null_data.selectExpr("*", "NULL AS amount")',
      'rest_data = data.where("k IS NOT NULL")',
      'rest_other = other.where("k IS NOT NULL")',
      'rest_joined = rest_data.join(rest_other, ["k"], "left")',
      'result = null_data_alone.union(rest_joined)',
    ]);
  });

  test.each([
    ['nulls', plan(join('full'), [NULLS_APART, ...all(HASH)])],
    ['isolate', plan(join('left'), isolated([['42']], BROADCAST))],
    ['a grid', plan(join('inner'), all(salted([['42'], 4, 2])))],
    ['salt after --select', plan({ ...group, left: narrow }, all(SALTS))],
    ['slices', plan(shuffle('window', left, { orderBy }), isolated([['42']], sliced([['42'], 4])))],
  ])('of %s uses no variable before it is defined', (_, one) => {
    const { source, excerpt } = emitCode(one, 'pyspark', DEFAULT_CLUSTER);
    const variables: string[] = source.match(/(?<=^ {4})\w+(?= = )/gm)!;
    const words = excerpt.replace(/"""[^]*?"""|".*?"/g, '').matchAll(/(\w+)( = )?/g);
    const defined = new Set<string>();
    for (const [, word, assigned] of words) {
      if (assigned) defined.add(word!);
      else if (variables.includes(word!)) expect([...defined]).toContain(word);
    }
    expect(defined.size).toBeGreaterThan(1);
  });
});
