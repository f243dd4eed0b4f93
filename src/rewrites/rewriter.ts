// What every rewrite works with: typed expressions, new names, and the labels of its steps.
import { literalOf, newAttribute, passed, projected } from '../query/build.js';
import { resolveAggregate, resolveCall, resolveCast } from '../query/builtins/index.js';
import { dialectOf, type Dialect } from '../query/dialect.js';
import { unusedName } from '../query/names.js';
import type {
  AggregateCall,
  Attribute,
  Named,
  Relation,
  RelationOf,
  TypedExpr,
} from '../query/relation.js';
import { INT, type SqlType } from '../query/sql-type.js';
import { outputOf } from '../query/walk.js';
import type { Plan } from '../remedies/plan.js';
import type { Cluster } from '../spark/cluster.js';
import type { Site, SiteOperator } from './site.js';

/** What the code will run on. */
export interface Target {
  readonly cluster: Cluster;
  readonly canRepartitionById: boolean;
  /** The code stands in for work on whole rows, so it must keep them in the shuffle. */
  readonly isTimed: boolean;
}

/** A labelled relation is printed as a step of its own: a CTE, or a DataFrame variable. */
export interface Label {
  readonly name: string;
  /** Never holds a user's text. */
  readonly comment: string;
  /** It decides where rows go, so an excerpt should show it. */
  readonly routes: boolean;
}

export interface Rewrite {
  /**
   * Gives the operator's own attributes, in order, from the operator's own children. It is for
   * printing: a relation that is read twice is one node with two parents.
   */
  readonly rows: Relation;
  readonly labels: ReadonlyMap<Relation, Label>;
  /** What it cannot keep exactly, as whole sentences that say what the user can do. */
  readonly caveats: readonly string[];
}

/** A remedy that cannot keep the user's logic. Whole sentences: the cause, and what to do instead. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
}

export const int = (value: number): TypedExpr => literalOf(value, INT);

export class Rewriter<Operator extends SiteOperator = SiteOperator> {
  readonly dialect: Dialect;
  /** Starts the names of the steps of the branch that is being written. */
  prefix = '';

  constructor(
    readonly site: Site<Operator>,
    readonly plan: Plan,
    readonly target: Target,
    private readonly labels = new Map<Relation, Label>(),
    private readonly caveats = new Set<string>(),
  ) {
    this.dialect = dialectOf(target.cluster);
  }

  /** Goes on with another operator in the site's place, and adds to the same steps and caveats. */
  of<Other extends SiteOperator>(operator: Other): Rewriter<Other> {
    const { site, plan, target, labels, caveats } = this;
    return new Rewriter({ ...site, operator }, plan, target, labels, caveats);
  }

  call(fn: string, ...args: TypedExpr[]): TypedExpr {
    return resolveCall(fn, args, this.dialect);
  }

  cast(value: TypedExpr, type: SqlType): TypedExpr {
    return resolveCast(value, type, false, this.dialect);
  }

  /** Also for a window function, with a frame added. */
  aggregate(name: string, fn: string, ...args: TypedExpr[]): AggregateCall {
    const { type, ...call } = resolveAggregate(fn, args, this.dialect);
    return { ...call, as: this.column(name, type) };
  }

  /** A new column, whose name is none of the user's. */
  column(wanted: string, type: SqlType): Attribute {
    const name = unusedName(wanted, (each) => this.site.takenNames.has(each.toLowerCase()));
    return newAttribute(name, type);
  }

  named(wanted: string, value: TypedExpr): Named {
    return { as: this.column(wanted, value.type), value };
  }

  adding(child: Relation, ...columns: Named[]): Relation {
    return projected(child, [...outputOf(child).map(passed), ...columns]);
  }

  /** Each row once for each element of the array, which `as` holds. */
  copied(child: Relation, as: Attribute, collection: TypedExpr): RelationOf<'generate'> {
    return { kind: 'generate', child, fn: 'explode', collection, isOuter: false, generated: [as] };
  }

  step<Rows extends Relation>(name: string, comment: string, rows: Rows, routes = false): Rows {
    this.labels.set(rows, { name: this.prefix + name, comment, routes });
    return rows;
  }

  routingStep<Rows extends Relation>(name: string, comment: string, rows: Rows): Rows {
    return this.step(name, comment, rows, true);
  }

  warn(caveat: string): void {
    this.caveats.add(caveat);
  }

  finished(rows: Relation): Rewrite {
    return { rows, labels: this.labels, caveats: [...this.caveats] };
  }
}
