// Which shuffles depend on something unknown or random. A UDF in a column that is only carried
// along spoils nothing; one in a filter spoils all that follows; one in a key, that shuffle.
import { isRandom } from '../query/builtins/index.js';
import type { AggregateCall, Attribute, Relation, TypedExpr } from '../query/relation.js';
import type { BlindSpot } from '../query/span.js';
import { argsOf, childrenOf, exprsOf, memoised, outputOf } from '../query/walk.js';
import type { Step } from './physical/step.js';
import type { QueryShuffle } from './planned-query.js';

type Cause = (BlindSpot & { readonly isDrawn?: boolean }) | undefined;

/** Where the trouble starts. */
interface Sources {
  ofExpr(expr: TypedExpr): Cause;
  ofCall(call: AggregateCall): Cause;
  /** In which rows there are, and in which task each lies. */
  ofRows(node: Relation): Cause;
  ofTasks(node: Relation): Cause;
}

interface Reach {
  readonly rows: Cause;
  readonly tasks: Cause;
  readonly columns: ReadonlyMap<number, BlindSpot>;
}

const first = (causes: readonly Cause[]): Cause => causes.find(Boolean);

class Dependence {
  readonly of: (node: Relation) => Reach = memoised((node) => this.reach(node));

  constructor(private readonly sources: Sources) {}

  inExprs(exprs: readonly TypedExpr[], columns: Reach['columns']): Cause {
    return first(
      exprs.map((expr) => {
        if (expr.kind === 'attribute') return columns.get(expr.id);
        const own = this.inExprs(argsOf(expr), columns) ?? this.sources.ofExpr(expr);
        if (own || expr.kind !== 'subquery') return own;
        const inner = this.of(expr.plan);
        return inner.rows ?? this.inExprs(outputOf(expr.plan), inner.columns);
      }),
    );
  }

  private reach(node: Relation): Reach {
    const below = childrenOf(node).map(this.of);
    const known = new Map(below.flatMap((each) => [...each.columns]));
    const inAny = (exprs: readonly TypedExpr[]): Cause => this.inExprs(exprs, known);
    const ofCall = (call: AggregateCall): Cause =>
      inAny([...call.args, ...(call.filter ? [call.filter] : [])]) ?? this.sources.ofCall(call);
    let rows = first([...below.map((each) => each.rows), this.sources.ofRows(node)]);
    let tasks = this.sources.ofTasks(node) ?? first(below.map((each) => each.tasks));
    let made: (readonly [Attribute, Cause])[] = [];
    switch (node.kind) {
      case 'project':
        made = node.columns.map(({ as, value }) => [as, inAny([value])]);
        break;
      case 'aggregate':
        rows ??= inAny(node.keys.map(({ value }) => value));
        made = node.aggregates.map((call) => [call.as, ofCall(call)]);
        break;
      case 'window': {
        const framing = inAny([...node.partitionBy, ...node.orderBy.map(({ value }) => value)]);
        made = node.functions.map((call) => [call.as, framing ?? ofCall(call)]);
        break;
      }
      case 'expand':
      case 'values': {
        const lists = node.kind === 'expand' ? node.projections : node.rows;
        made = node.output.map((as, at) => [as, inAny(lists.map((list) => list[at]!))]);
        break;
      }
      case 'union':
        made = node.output.map((as, at) => [
          as,
          inAny(node.children.map((child) => outputOf(child)[at]!)),
        ]);
        break;
      case 'exchange':
        tasks = inAny(exprsOf(node)) ?? this.sources.ofTasks(node);
        break;
      case 'limit':
        rows ??= inAny(orderOf(node.child) ?? []);
        break;
      case 'group limit':
        rows ??= inAny(exprsOf(node)) ?? tasks;
        break;
      case 'filter':
      case 'join':
      case 'generate':
        rows ??= inAny(exprsOf(node));
    }
    for (const [{ id }, cause] of made) if (cause) known.set(id, cause);
    return { rows, tasks, columns: known };
  }

  /** `countsTasks` when the rows that cross depend on how they lay in map tasks. */
  ofStep({ inputs, operator }: Step, countsTasks: boolean): Cause {
    const reaches = inputs.map(({ rows }) => this.of(rows));
    const residual = operator.kind === 'join' ? operator.choice?.residual : null;
    return first([
      ...reaches.map((each, at) => each.rows ?? this.inExprs(inputs[at]!.keys, each.columns)),
      countsTasks ? first(reaches.map(({ tasks }) => tasks)) : undefined,
      residual ? this.inExprs([residual], this.of(operator).columns) : undefined,
    ]);
  }
}

/** The values by which a plan's rows come sorted; null if they come in no order. */
function orderOf(node: Relation): TypedExpr[] | null {
  if (node.kind === 'sort') return node.isGlobal ? exprsOf(node) : null;
  return node.kind === 'project' ? orderOf(node.child) : null;
}

const unknown = new Dependence({
  ofExpr: (expr) => (expr.kind === 'opaque' ? { span: expr.span, reason: expr.reason } : undefined),
  ofCall: ({ blindSpot, span }) => blindSpot && { span, ...blindSpot },
  ofRows: (node) => (node.kind === 'opaque' ? { span: node.span, reason: node.reason } : undefined),
  ofTasks: () => undefined,
});

function varies({ fn, span }: { fn: string; span?: BlindSpot['span'] }): Cause {
  if (!isRandom(fn)) return undefined;
  return {
    span,
    reason: `${fn}() can give other values on Spark`,
    isDrawn: fn === 'rand' || fn === 'randn',
  };
}

const random = new Dependence({
  ofExpr: (expr) => (expr.kind === 'call' ? varies(expr) : undefined),
  ofCall: varies,
  ofRows(node) {
    // A limit with no span is the one that stands for EXISTS, and any row serves that.
    const isUnordered =
      (node.kind === 'limit' && node.span && !orderOf(node.child)) ||
      (node.kind === 'group limit' && node.orderBy.length === 0);
    return isUnordered
      ? { span: node.span, reason: 'a LIMIT with no ORDER BY can keep any rows' }
      : undefined;
  },
  ofTasks(node) {
    const kind = node.kind === 'exchange' && node.partitioning.kind;
    if (kind !== 'range' && kind !== 'round robin') return undefined;
    return { span: node.span, reason: 'Spark deals the rows to the tasks before it by chance' };
  },
});

/** Whether Spark can combine an unknown aggregate before the shuffle is not known either. */
export function blindSpotOf(step: Step): BlindSpot | null {
  const unknownCall = step.aggregates?.find(({ blindSpot }) => blindSpot);
  return (
    unknown.ofStep(step, true) ??
    (unknownCall ? { span: unknownCall.span, ...unknownCall.blindSpot! } : null)
  );
}

export function randomnessOf(step: Step): QueryShuffle['randomness'] {
  const own: Cause = step.doubt ? { span: step.operator.span, reason: step.doubt } : undefined;
  const found = random.ofStep(step, step.operator.kind === 'aggregate') ?? own;
  if (!found) return null;
  return { span: found.span, cause: found.reason, isDrawn: found.isDrawn ?? false };
}
