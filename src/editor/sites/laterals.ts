// A side of a join gains a column by a LATERAL source, so its own names and stars stay as they are.
import { breakLines, sql, type Sql } from '../../codegen/sql-words.js';
import { unusedName } from '../../query/names.js';
import type { Attribute } from '../../query/relation.js';
import { Refusal } from '../../rewrites/rewriter.js';
import { isAtLeast } from '../../spark/cluster.js';
import { WIDTH } from '../source-text.js';
import type { WrittenQuery } from '../written-query.js';

/** Leaves room for the indent of the user's clause. */
const LATERAL_WIDTH = WIDTH - 4;

function expectLateral({ cluster }: WrittenQuery): void {
  if (isAtLeast(cluster, 3, 4)) return;
  throw new Refusal(
    'In SQL this remedy needs a LATERAL generator, which came with Spark 3.4. Use --emit pyspark or --emit scala.',
  );
}

/** A name for the one-column table that holds a new column. */
export function tableFor({ takenNames }: WrittenQuery, { name }: Attribute): string {
  return unusedName(name.replace(/(_\d+)?$/, 's$1'), (each) => takenNames.has(each));
}

export function lateralLines(query: WrittenQuery, source: Sql): string[] {
  expectLateral(query);
  return breakLines(sql`CROSS JOIN LATERAL ${source}`, LATERAL_WIDTH);
}

/** A row for each element of the array, which `column` holds. */
export function explodeLines(query: WrittenQuery, collection: Sql, column: Attribute): string[] {
  return lateralLines(
    query,
    sql`explode(${collection})\n${`AS ${tableFor(query, column)}(${column.name})`}`,
  );
}
