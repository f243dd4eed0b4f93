// The JSON of `skewdoc explain`.
import type { Operation } from './terms.js';

export interface ManualEntry {
  readonly kind: 'rule' | 'strategy';
  readonly id: string;
  readonly summary: string;
  readonly manual: string;
  /** For a strategy: the operations it helps, and from which Spark version. */
  readonly helps?: Partial<Record<Operation, string>>;
}
