// Grouping, in one phase or two. Over salts, avg(x) becomes sum(x) and count(x) for each salt, and
// then the sum of the sums over the sum of the counts.
import type { Routing } from '../remedies/plan.js';
import { MAX_DECIMAL_DIGITS, type Field } from '../spark/types.js';
import type { Aggregate } from '../spark/shuffle.js';
import { barrier } from './inputs.js';
import { addSalt, route, unsupported, withoutHelpers, type Routed } from './route.js';
import { cast, identifier } from './sql-text.js';
import { column, type NamedExpr, type View, type Script } from './steps.js';

// Spark's result types for decimals (Sum.scala, Average.scala).
const SUM_EXTRA_DIGITS = 10;
const AVERAGE_EXTRA_DIGITS = 4;
/** Spark averages in doubles while the result has at most this many digits (DecimalAggregates). */
const MAX_DOUBLE_DIGITS = 15;

function inOnePhase({ fn, field, as }: Aggregate): NamedExpr {
  const input = field ? identifier(field.name) : '*';
  if (fn === 'count-distinct') return { name: as, sql: `count(DISTINCT ${input})` };
  if (fn === 'collect') return { name: as, sql: `sort_array(collect_list(${input}))` };
  return { name: as, sql: `${fn}(${input})` };
}

interface Phases {
  readonly partials?: readonly NamedExpr[];
  readonly merge: string;
  /** A column whose distinct values pass through the first phase. */
  readonly distinct?: string;
  /** A column that goes around the first phase, as no merge would round as Spark does. */
  readonly unmerged?: NamedExpr;
}

function averagePhases({ name, type }: Field, nameFor: (part: string) => string): Phases {
  const input = identifier(name);
  const [sum, count, value] = [nameFor('sum'), nameFor('count'), nameFor('value')];
  const partials = (term: string): NamedExpr[] => [
    { name: sum, sql: `sum(CAST(${term} AS DOUBLE))` },
    { name: count, sql: `count(${input})` },
  ];
  const mean = `sum(${sum}) / sum(${count})`;
  if (type.kind !== 'decimal') return { partials: partials(input), merge: mean };
  const precision = type.precision + AVERAGE_EXTRA_DIGITS;
  if (precision > MAX_DOUBLE_DIGITS)
    return { merge: `avg(${value})`, unmerged: { name: value, sql: input } };
  const unit = 10 ** type.scale;
  const scale = type.scale + AVERAGE_EXTRA_DIGITS;
  const merge = cast(`${mean} / ${unit}`, { kind: 'decimal', precision, scale });
  return { partials: partials(`${input} * ${unit}`), merge };
}

function inTwoPhases(script: Script, aggregate: Aggregate, at: number): Phases {
  const { fn, field } = aggregate;
  const nameFor = (part: string): string => script.helper(`${part}_part${at + 1}`);
  const whole = inOnePhase(aggregate).sql;
  if (fn === 'count-distinct') return { merge: whole, distinct: field!.name };
  if (fn === 'avg') return averagePhases(field!, nameFor);
  const name = nameFor(fn);
  if (fn === 'collect') {
    const partials = [{ name, sql: `collect_list(${identifier(field!.name)})` }];
    return { partials, merge: `sort_array(flatten(collect_list(${name})))` };
  }
  const partials = [{ name, sql: whole }];
  const merge = `${fn === 'count' ? 'sum' : fn}(${name})`;
  if (fn !== 'sum' || field?.type.kind !== 'decimal') return { partials, merge };
  const precision = Math.min(MAX_DECIMAL_DIGITS, field.type.precision + SUM_EXTRA_DIGITS);
  return { partials, merge: cast(merge, { ...field.type, precision }) };
}

/** Puts the input's own rows beside the partial results, for aggregates that cannot be merged. */
function withRawRows(script: Script, partial: View, from: View, raw: NamedExpr[]): View {
  const nulls = (names: readonly string[]): NamedExpr[] =>
    names.map((name) => ({ name, sql: 'NULL' }));
  const padded = script.add('partial_padded', '', {
    kind: 'rows',
    from: partial,
    add: nulls(raw.map(({ name }) => name)),
  });
  const values = script.add(
    'unmerged',
    'An average of wide decimals loses digits when merged by hand, so Spark gets the values ' +
      'themselves and combines them before the shuffle.',
    {
      kind: 'rows',
      from,
      select: [
        ...script.keys.map(column),
        ...nulls(partial.columns.slice(script.keys.length)),
        ...raw,
      ],
    },
  );
  return script.add('mergeable', '', { kind: 'union', parts: [padded, values] });
}

function groupSalted(script: Script, from: View, { rows, helpers }: Routed): View {
  const { aggregates } = script.plan.shuffle;
  const phases = aggregates.map((aggregate, at) => inTwoPhases(script, aggregate, at));
  const partials = phases.flatMap((phase) => phase.partials ?? []);
  const distinct = phases.flatMap((phase) => phase.distinct ?? []);
  const partial = script.add(
    'partial',
    'Phase 1, for each salt. Your own work goes here, if it can be merged.',
    {
      kind: 'group',
      from: rows,
      by: [...new Set([...script.keys, ...helpers, ...distinct])],
      aggregates:
        partials.length > 0 ? partials : [{ name: script.helper('size'), sql: 'count(*)' }],
    },
  );
  const raw = phases.flatMap((phase) => phase.unmerged ?? []);
  return script.add('grouped', 'Phase 2: merge the salts of each key.', {
    kind: 'group',
    from: raw.length > 0 ? withRawRows(script, partial, from, raw) : partial,
    by: script.keys,
    aggregates: phases.map(({ merge }, at) => ({ name: aggregates[at]!.as, sql: merge })),
  });
}

function carried(script: Script, routed: Routed): Routed {
  if (!script.target.carriesColumns || script.plan.combine) return routed;
  const { rows: from, helpers } = routed;
  const comment = 'Always true: it keeps every column in the shuffle.';
  return {
    rows: script.add('carried', comment, { kind: 'rows', from, where: barrier(from) }),
    helpers,
  };
}

export function groupBranch(script: Script, from: View, routing: Routing): View {
  const { combine, shuffle } = script.plan;
  if (routing.step === 'round-robin') throw unsupported(script, routing);
  if (routing.step === 'salted') {
    return groupSalted(script, from, carried(script, addSalt(script, from, routing, !combine)));
  }
  const combines = combine && routing.step === 'hash';
  const { rows, helpers } = combines
    ? { rows: from, helpers: [] }
    : carried(script, route(script, from, routing));
  const comment = combines
    ? 'Each map task aggregates its own rows first, so a hot key sends few rows to the shuffle.'
    : 'Your own work for each key goes here.';
  const grouped = script.add('grouped', comment, {
    kind: 'group',
    from: rows,
    by: [...script.keys, ...helpers],
    aggregates: shuffle.aggregates.map(inOnePhase),
  });
  return withoutHelpers(script, 'totals', { rows: grouped, helpers });
}
