import type { QueryShuffle } from '../../planner/planned-query.js';

/** Clauses that Spark runs as a join or an aggregate, which the user knows by their own names. */
const CLAUSE = /^(?:except|minus|intersect|union|distribute\s+by|cluster\s+by|order\s+by|pivot)\b/i;

/** What the SQL asks for at a shuffle: "left join", "group by", "except". */
export function labelOf({ operator, span }: QueryShuffle, text: string): string {
  const written = span ? text.slice(span.start, span.end) : '';
  const clause = CLAUSE.exec(written)?.[0];
  if (clause) return clause.toLowerCase().replace(/\s+/, ' ');
  switch (operator.kind) {
    case 'join':
      if (/^using\b/i.test(written)) return 'merge';
      if (operator.how !== 'inner') return `${operator.how} join`;
      return operator.condition ? 'join' : 'cross join';
    case 'aggregate':
      if (operator.keys.length === 0) return 'aggregate';
      return /^(select\s+)?distinct\b/i.test(written) ? 'distinct' : 'group by';
    case 'repartition':
      if (operator.writer) return `${operator.writer} write`;
      return operator.method === 'rebalance' ? 'rebalance' : 'repartition';
    default:
      return operator.kind;
  }
}
