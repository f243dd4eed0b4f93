import type { Relation } from '../../query/relation.js';
import type { Cluster } from '../../spark/cluster.js';
import type { Settings } from '../../spark/settings.js';
import type { SizeEstimate } from '../facts/size.js';

export interface Planning {
  readonly cluster: Cluster;
  readonly settings: Settings;
  readonly sizeOf: SizeEstimate;
  /** Equal for plans that give the same rows. */
  readonly numberOf: (plan: Relation) => number;
  /** The whole optimizer, which a subquery passes through by itself. */
  readonly optimize: (plan: Relation) => Relation;
}

/** Gives the same rows in the same columns. It does not enter subqueries unless it says so. */
export type Rule = (plan: Relation, planning: Planning) => Relation;
