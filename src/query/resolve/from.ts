import type {
  Call,
  From,
  FromStep,
  Hint,
  Join,
  LateralView,
  Name,
  Select,
  Source,
} from '../sql/syntax.js';
import { aliased, columnsOf, folded, rowsOf, type Rows } from './columns.js';
import { resolveGeneration } from './generators.js';
import { withJoinHint } from './join-hints.js';
import { resolveJoin } from './joins.js';
import type { WrittenFrom } from './outline.js';
import { resolvePivot, resolveUnpivot } from './pivots.js';
import { scopeOf, type Scope, type Session } from './scope.js';
import { oneRow, resolveRange, resolveTable, resolveValues, sampled } from './tables.js';
import { resolveCondition } from './typing.js';

export class FromResolver {
  constructor(
    private readonly session: Session,
    private readonly hints: readonly Hint[],
    private readonly outer: Scope | undefined,
    private readonly written: WrittenFrom,
  ) {}

  from({ first, steps }: From): Rows {
    return this.steps(this.source(first), steps);
  }

  steps(input: Rows, steps: readonly FromStep[]): Rows {
    return steps.reduce((rows, step) => {
      const next = this.step(rows, step);
      this.session.budget.stacked(next.relation, step.span);
      return next;
    }, input);
  }

  private step(rows: Rows, step: FromStep): Rows {
    if (step.kind === 'join') return this.join(rows, step);
    if (step.kind === 'lateral view') return this.generated(rows, step);
    const turned =
      step.kind === 'pivot'
        ? resolvePivot(this.session, rows, step)
        : resolveUnpivot(this.session, rows, step);
    return step.alias ? aliased(turned, step.alias) : turned;
  }

  private join(left: Rows, join: Join): Rows {
    const { session, outer } = this;
    const { body, alias } = join.right;
    if (body.kind !== 'function' || body.call.name === 'range' || !keepsEveryPair(join)) {
      const right = this.source(join.right, left);
      const rows = resolveJoin(session, left, right, join, outer);
      this.written.joins.push({ syntax: join, left, right, rows });
      return rows;
    }
    // A generator that is joined is a lateral view.
    const view = {
      call: body.call,
      isOuter: join.how === 'left',
      alias: alias?.name,
      columns: alias?.columns ?? [],
    };
    const rows = this.generated(left, view);
    if (!join.on || isTrue(join)) return rows;
    const condition = resolveCondition(join.on, scopeOf(session, 'ON', rows.columns, outer));
    return {
      ...rows,
      relation: { kind: 'filter', child: rows.relation, condition, span: join.span },
    };
  }

  private generated(
    input: Rows,
    { call, isOuter, alias, columns }: Omit<LateralView, 'kind' | 'span'>,
  ): Rows {
    const scope = scopeOf(this.session, 'a generator', input.columns, this.outer);
    const generation = resolveGeneration(call, columns, scope, isOuter);
    const added = columnsOf(generation.columns, alias ? [folded(alias.text)] : []);
    return { relation: generation.attach(input.relation), columns: [...input.columns, ...added] };
  }

  /** `left` is what stands before its comma or JOIN, which a LATERAL source can use. */
  source(source: Source, left?: Rows): Rows {
    const { body, sample, alias } = source;
    const rows = this.body(source, left);
    const named = alias ? aliased(rows, alias) : rows;
    const relation = sample ? sampled(this.session, rows.relation, sample) : rows.relation;
    const name: readonly Name[] = alias ? [alias.name] : body.kind === 'table' ? body.parts : [];
    const qualifier = name.map(({ text }) => folded(text));
    const hinted = { ...named, relation: withJoinHint(relation, this.hints, qualifier) };
    this.written.sources.push({ syntax: source, rows: hinted });
    return hinted;
  }

  private body({ body, alias, span }: Source, left: Rows | undefined): Rows {
    const { session, outer } = this;
    const beside = (): Scope | undefined =>
      left ? scopeOf(session, 'LATERAL', left.columns) : outer;
    switch (body.kind) {
      case 'table':
        return resolveTable(session, body);
      case 'derived':
        return rowsOf(session.query(body.query, body.isLateral ? beside() : outer));
      case 'values':
        return resolveValues(session, body.rows, outer, span);
      case 'nested':
        return new FromResolver(session, alias ? [] : this.hints, outer, this.written).from(
          body.from,
        );
      case 'function':
        return this.called(body.call, alias?.columns ?? [], beside());
    }
  }

  private called(call: Call, names: readonly Name[], outer: Scope | undefined): Rows {
    if (call.name === 'range') return resolveRange(this.session, call);
    return new FromResolver(this.session, [], outer, this.written).generated(oneRow(), {
      call,
      isOuter: false,
      columns: names,
    });
  }
}

function isTrue({ on }: Join): boolean {
  return on?.kind === 'literal' && on.text === 'true';
}

/** Whether the join does no more than a lateral view and a filter can. */
function keepsEveryPair(join: Join): boolean {
  return (
    !join.using && (join.how === 'inner' || (join.how === 'left' && (!join.on || isTrue(join))))
  );
}

export function resolveInput(
  session: Session,
  { from, hints, lateralViews }: Select,
  outer: Scope | undefined,
  written: WrittenFrom,
): Rows {
  const resolver = new FromResolver(session, hints, outer, written);
  return resolver.steps(from ? resolver.from(from) : oneRow(), lateralViews);
}
